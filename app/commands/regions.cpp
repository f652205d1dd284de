#include <fmt/core.h>

#include "app/command.hpp"
#include "lib/model/load.hpp"
#include "lib/support/parallel.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"
#include "reports/figures.hpp"
#include "reports/model_reports.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

std::vector<double> parse_diffusion_numbers(const std::string& list) {
  std::vector<double> numbers;
  for (const std::string& text : split(list.empty() ? "0" : list, ',')) {
    if (numbers.emplace_back(parse_quantity(text, Quantity::Number)) < 0 || numbers.back() > 100)
      throw InputError("each must be from 0 to 100");
  }
  return numbers;
}

int run_regions(const Invocation& call) {
  const SchemeChoice choice = choose_schemes(call.settings(), "paper");
  if (call.operands().empty() == choice.settings.dt.has_value())
    throw InputError("a model's eigenvalues need both MODEL and --dt");
  const std::vector<double> numbers = call.parsed("diffusion-number", parse_diffusion_numbers);
  const std::vector<Scheme> drawn = with_their_methods(choice.schemes);
  std::vector<StabilityRegion> regions(drawn.size() * numbers.size());
  parallel_jobs(regions.size(), choice.settings.thread_count(), [&](std::size_t k) {
    regions[k] = stability_region(drawn[k / numbers.size()], numbers[k % numbers.size()]);
  });
  Report report = regions_report(regions);
  Figure figure = regions_figure(regions);
  std::optional<ScaledSpectrum> spectrum;
  if (!call.operands().empty()) {
    const Study study = prepare_study(read_model(call.operands()[0]), choice.settings);
    choice.settings.read("dt");
    spectrum = scaled_spectrum(study, choice.schemes, *choice.settings.dt);
    add_spectrum(report, study, *spectrum);
    overlay_spectrum(figure, study, *spectrum);
  }
  call.deliver(report);
  call.offer_arrays([&] { return region_arrays(regions, spectrum ? &*spectrum : nullptr); });
  call.plot([figure] { return figure; });
  return exit_done;
}

}  // namespace

Command regions_command() {
  Command command = model_command("regions", "Stability regions, alone or under a model's eigenvalues",
                                  {SettingGroup::Step}, run_regions);
  command.fewest_arguments = 0;
  command.options = {
      {"diffusion-number", "A,B", "Values of D dt / dx^2 at which to find the sawtooth mode's region (0)"}};
  command.plots = true;
  return command;
}

}  // namespace dtcrit
