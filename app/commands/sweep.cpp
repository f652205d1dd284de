#include "app/commands/sweep.hpp"

#include <fmt/format.h>

#include "app/cluster.hpp"
#include "lib/support/files.hpp"
#include "reports/sweep_file.hpp"
#include "reports/sweep_reports.hpp"

namespace dtcrit {
namespace {

Population population_of(const Invocation& call) {
  Population population;
  if (call.has("table")) {
    const std::string bytes = read_bytes(call.value("table"));
    if (const auto doubt = encoding_doubt(bytes, call.value("table"))) call.warn(*doubt);
    population.add_table(decode_text(bytes), call.value("table"));
    for (const std::string& warning : population.warnings()) call.warn(warning);
  }
  if (call.has("sample") != call.has("samples")) throw InputError("--sample and --samples go together");
  if (call.has("sample")) {
    const std::size_t count =
        call.parsed("samples", [](const std::string& text) { return parse_count(text, limits::sweep_cases); });
    const std::size_t seed = call.parsed("seed", [](const std::string& text) {
      return text == "0" ? 0 : parse_count(text.empty() ? "1" : text, UINT32_MAX);
    });
    call.parsed("sample", [&](const std::string&) { population.add_sample(call.values("sample"), count, seed); });
  }
  for (const std::string& grid : call.values("grid"))
    call.parsed("grid", [&](const std::string&) { population.add_grid(grid); });
  return population;
}

int run_sweep(const Invocation& call) {
  const Sweep sweep(expand_folders(call.operands()), population_of(call),
                    choose_schemes(call.settings(), "fe,fbe,rl-fe,rl-fbe"), call.is_on("bisect"));
  const auto summary = execute_sweep(call, sweep, false);
  if (!summary) return exit_done;
  // When the rows have standard output, they must stay plain CSV.
  if (call.has("output"))
    call.print(sweep_report(sweep, *summary));
  else
    call.remark(sweep_report(sweep, *summary));
  return summary->failed == 0 ? exit_done : exit_failed;
}

}  // namespace

std::optional<SweepSummary> execute_sweep(const Invocation& call, const Sweep& sweep, bool is_survey) {
  sweep.check_inputs();
  // The rows of release 1.0 were predicted and had no errors, so they suit a sweep with or without these options.
  const SweepRows rows(sweep, call.settings_text(), call.settings_text({"predict-only", "tolerance"}));
  const auto compute = [&](std::size_t index) { return rows.line(sweep.run(index)); };
  const Cluster cluster = call.has_host() ? Cluster(Cluster::Alone()) : Cluster();
  if (!cluster.is_root()) {
    Cluster::follow(compute);
    call.vouch_for_settings();
    static_cast<void>(call.values("output"));  // the first process writes it
    return std::nullopt;
  }

  SweepSummary summary;
  std::optional<SweepFile> file;
  if (call.has("output"))
    file.emplace(call.value("output"), rows, [&](const CaseResult& result) { summary.add(result, is_survey); });
  else if (!is_survey)
    call.write(rows.header());
  const std::size_t resumed = summary.cases;
  // Other processes, or an earlier one, may have run every case.
  if (resumed == sweep.size() || cluster.ranks() > 1) call.vouch_for_settings();
  if (resumed > 0)
    call.warn(
        fmt::format("{} already holds {} of {} cases, which are kept", call.value("output"), resumed, sweep.size()));

  if (file && file->first_format() == 1)
    call.warn(
        fmt::format("{} was written by dtcrit 1.0, and is now of format {}. Its rows are marked as predicted. That "
                    "release did not record meshes or imported files, so they are taken to be unchanged",
                    call.value("output"), sweep_format));
  const std::size_t threads =
      cluster.ranks() > 1 ? call.settings().threads.value_or(1) : call.settings().thread_count();
  cluster.lead(resumed, sweep.size(), threads, compute, [&](const std::string& line) {
    if (file)
      file->append(line);
    else if (!is_survey)
      call.write(line);
    summary.add(rows.parse(line, {}), is_survey);
    call.progress(summary.cases, sweep.size(), "cases", resumed);
  });
  return summary;
}

Command sweep_command() {
  Command command = model_command("sweep", "Critical steps over a population of parameter values or models",
                                  {SettingGroup::Accuracy, SettingGroup::Bisection}, run_sweep);
  command.most_arguments = SIZE_MAX;
  command.shortcut = "--scheme with fewer names, or --predict-only,";
  command.options = {
      {"grid", "NAME=VALUES", "A,B,C or LOW:HIGH:COUNT. NAME is a variable, scale:VARIABLE, dx, length or diffusion"},
      {"sample", "NAME=RANGE", "Draw at random from LOW:HIGH, LOW:HIGH:log or MEAN:SD:normal"},
      {"samples", "N", "How many members to draw"},
      {"seed", "N", "Of the draws (1)"},
      {"table", "FILE", "A CSV file with a column for each name and a row for each member"},
      {"bisect", "", "Add the observed steps"},
      {"output", "FILE", "The rows, as CSV. The same command resumes an unfinished file", "Output"}};
  return command;
}

}  // namespace dtcrit
