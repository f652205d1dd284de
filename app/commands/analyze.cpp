#include <fmt/core.h>

#include <atomic>

#include "analysis/population/sweep.hpp"
#include "analysis/steps/groundwork.hpp"
#include "app/command.hpp"
#include "app/setup_operand.hpp"
#include "lib/model/load.hpp"
#include "lib/support/parallel.hpp"
#include "reports/figures.hpp"

namespace dtcrit {
namespace {

int analyze_many(const Invocation& call, const std::vector<std::string>& files, const SchemeChoice& choice) {
  if (call.has("plot")) throw InputError("--plot takes one model at a time");
  std::vector<BatchEntry> entries(files.size());
  std::atomic<int> status = exit_done;
  std::atomic<std::size_t> done = 0;
  parallel_jobs(files.size(), choice.settings.thread_count(), [&](std::size_t k) {
    try {
      const Study study = prepare_study(read_model(files[k]), choice.settings);
      entries[k] = batch_entry(files[k], study, analyze(study, choice.schemes));
    } catch (const std::runtime_error& error) {
      entries[k] = {files[k], error.what()};
      if (int clear = exit_done; dynamic_cast<const SolverError*>(&error) != nullptr)
        status.compare_exchange_strong(clear, exit_failed);
      else
        status = exit_bad_input;
    }
    call.progress(fmt::format("{} of {} models", ++done, files.size()));
  });
  call.deliver(batch_report(entries, choice.schemes, choice.settings.predict_only));
  for (const BatchEntry& entry : entries) {
    if (!entry.error.empty()) call.warn(entry.error);
  }
  return status;
}

int present(const Invocation& call, const Report& report, const std::shared_ptr<const Study>& study,
            const Analysis& analysis) {
  const std::size_t site = analysis.plotted_site;
  call.deliver(report);
  call.offer_arrays([&] { return trajectory_arrays(study, site); });
  call.plot([study, site, is_explicit = analysis.fastest_mode.damping > 0] {
    return with_element_limits(trajectory_figure(*study, site), *study, is_explicit);
  });
  return exit_done;
}

int run_analyze(const Invocation& call) {
  if (names_setup(call)) {
    const AnalysedSetup analysed = analyze_setup(call);
    return present(call, analysed.report, analysed.study, analysed.analysis);
  }
  const std::vector<std::string> files = expand_folders(call.operands());
  const bool is_single = files == call.operands() && files.size() == 1;
  const SchemeChoice choice = choose_schemes(call.settings(), is_single ? "unsplit" : "paper");
  if (!is_single) return analyze_many(call, files, choice);
  const auto study =
      std::make_shared<const Study>(prepare_study_for(read_model(files[0]), choice.settings, choice.schemes));
  const Analysis analysis = analyze(*study, choice.schemes);
  return present(call, analysis_report(*study, analysis), study, analysis);
}

}  // namespace

Command analyze_command() {
  Command command = model_command("analyze", "The safe and the theoretical step of each scheme",
                                  {SettingGroup::Accuracy}, run_analyze);
  command.argument_help += "; several, or a folder, give a row each";
  command.most_arguments = SIZE_MAX;
  command.plots = true;
  accept_setups(command);
  return command;
}

}  // namespace dtcrit
