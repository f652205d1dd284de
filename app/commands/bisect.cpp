#include <fmt/core.h>

#include "app/command.hpp"
#include "lib/model/load.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"
#include "reports/figures.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

AtSpacing bisect_at(const Invocation& call, const ModelSource& source, const SchemeChoice& choice,
                    std::optional<double> dx) {
  Settings settings = choice.settings;
  if (dx) settings.dx = dx;
  const Study study = prepare_study(source, settings);
  Analysis analysis = analyze(study, choice.schemes);
  call.warn_if_long(
      study, choice.schemes, [&](std::size_t k) { return analysis.schemes[k].safe.dt; }, 8);
  observe(study, choice.schemes, analysis, [&](const std::string& scheme, const Bracket& bracket) {
    call.progress(fmt::format("{}: {} runs, passes at {:.5g}{}", scheme, bracket.runs, bracket.stable,
                              bracket.failed ? fmt::format(", fails at {:.5g}", *bracket.failed) : ""));
  });
  return {study.space().spacing(), bisection_report(study, analysis), analysis};
}

int run(const Invocation& call) {
  const SchemeChoice choice = choose_schemes(call.settings(), "paper");
  const ModelSource source = read_model(call.operands()[0]);
  if (!call.has("against-dx") && !call.has("plot")) {
    call.deliver(bisect_at(call, source, choice, std::nullopt).report);
    return exit_done;
  }
  if (choice.settings.tissue == Tissue::Cell ||
      (!choice.settings.mesh.empty() && !is_generated_mesh(choice.settings.mesh))) {
    throw InputError("--plot and --against-dx vary dx, so they need a cable or a built-in mesh");
  }
  std::vector<double> spacings;
  if (call.has("against-dx")) {
    call.parsed("against-dx", [&](const std::string& list) {
      for (const std::string& text : split(list, ',')) spacings.push_back(parse_positive(text, Quantity::Length));
    });
  }
  std::vector<AtSpacing> results;
  if (spacings.empty()) {
    const double dx = results.emplace_back(bisect_at(call, source, choice, std::nullopt)).dx;
    spacings = {dx / 2, dx / 4};
  }
  for (const double dx : spacings) results.push_back(bisect_at(call, source, choice, dx));
  call.deliver(spacing_report(results));
  call.plot([&] { return spacing_figure(source.name, results); });
  return exit_done;
}

}  // namespace

Command bisect_command() {
  Command command = model_command("bisect", "The observed critical step, found by running each scheme",
                                  {SettingGroup::Bisection}, run);
  command.options = {{"against-dx", "A,B,C", "Repeat at these spacings (with --plot: dx, its half and its quarter)"}};
  command.plots = true;
  return command;
}

}  // namespace dtcrit
