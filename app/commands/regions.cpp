#include <fmt/format.h>

#include "app/command.hpp"
#include "lib/support/parallel.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"
#include "reports/region_figures.hpp"
#include "reports/region_reports.hpp"
#include "reports/spectrum_figures.hpp"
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

enum class Picture { Plane, Joint, OrderStar, WaveNumber, Map, Spectrum };

Picture parse_picture(const std::string& name) {
  const std::vector<std::string> names{"plane", "joint", "order-star", "wavenumber", "map", "spectrum"};
  const auto found = std::ranges::find(names, name.empty() ? "plane" : name);
  if (found == names.end()) throw InputError("'" + name + "' is none of " + join(names, ", "));
  return static_cast<Picture>(found - names.begin());
}

void require_operands(const Invocation& call, Picture picture) {
  const bool has_model = !call.operands().empty();
  const bool has_step = call.has("dt");
  const std::string kind = "--kind " + call.value("kind");
  if (picture == Picture::Joint || picture == Picture::OrderStar) {
    if (has_model || has_step)
      throw InputError(kind + " is a picture of the schemes alone, and takes no MODEL and no --dt");
  } else if (picture == Picture::Map) {
    if (!has_model || has_step) throw InputError(kind + " needs MODEL, and chooses the steps itself");
  } else if (has_model != has_step || (picture != Picture::Plane && !has_model)) {
    throw InputError("a model's eigenvalues need both MODEL and --dt");
  }
  if (call.has("diffusion-number") && picture != Picture::Plane)
    throw InputError(kind + " takes no --diffusion-number");
}

void show_model_at_step(const Invocation& call, const SchemeChoice& choice, Picture picture,
                        const std::vector<StabilityRegion>& regions) {
  const std::vector<Scheme>& schemes = choice.schemes;
  const Study study = prepare_study(*call.model(call.operands()[0]), choice.settings);
  choice.settings.read("dt");
  const double dt = *choice.settings.dt;
  const std::vector<ScaledSpectrum> spectra = scaled_spectra(study, schemes, dt, [&](const Viewport& own) {
    return picture == Picture::Plane ? reframed(own, call.framing()) : own;
  });
  const Overlay overlay{study, schemes, spectra};
  Report report = regions_report(regions, &overlay);
  if (std::ranges::any_of(regions, [](const StabilityRegion& region) { return region.diffusion_number != 0; }))
    report.warnings.emplace_back(
        "--diffusion-number applies to the table; the eigenvalues are held against the regions without diffusion");
  std::vector<WaveNumberGrowth> growths;
  if (picture == Picture::WaveNumber) {
    for (const Scheme& scheme : schemes) growths.push_back(growth_by_wave_number(study, scheme, dt));
    add_wave_numbers(report, growths);
  }
  call.deliver(report);
  call.offer_arrays([&] { return region_arrays(regions, spectra); });
  call.plot([=, framing = call.framing()] {
    if (picture == Picture::Spectrum) return spectrum_figure(study, find_modes(study), schemes, dt);
    if (picture == Picture::WaveNumber) return wave_number_figure(study.model().name, growths, dt);
    return overlay_figure(study.model().name, schemes, spectra, framing);
  });
}

int run_regions(const Invocation& call) {
  const Picture picture = call.parsed("kind", parse_picture);
  const SchemeChoice choice = choose_schemes(call.settings(), picture == Picture::Map ? "fe,fbe,rl-fbe" : "paper");
  require_operands(call, picture);
  const std::vector<double> numbers = call.parsed("diffusion-number", parse_diffusion_numbers);
  const std::vector<Scheme> drawn = with_their_methods(choice.schemes);
  const std::size_t threads = choice.settings.thread_count();
  std::vector<StabilityRegion> regions(drawn.size() * numbers.size());
  parallel_jobs(regions.size(), threads, [&](std::size_t k) {
    const Scheme& scheme = drawn[k / numbers.size()];
    const double number = numbers[k % numbers.size()];
    const Viewport own = window_for(scheme, number);
    regions[k] = stability_region(scheme, number, picture == Picture::Plane ? reframed(own, call.framing()) : own);
  });
  if (choice.settings.dt) {
    show_model_at_step(call, choice, picture, regions);
    return exit_done;
  }
  Report report = regions_report(regions);
  std::function<Figure()> figure = [=, framing = call.framing()] {
    if (picture == Picture::Joint) return joint_figure(drawn, framing, threads);
    return picture == Picture::OrderStar ? order_star_figure(drawn, framing, threads) : regions_figure(regions);
  };
  if (picture == Picture::Map) {
    const auto source = call.model(call.operands()[0]);
    const std::vector<StepMap> maps = step_maps(*source, choice.settings, choice.schemes);
    add_maps(report, maps);
    figure = [name = source->name, maps] { return map_figure(name, maps); };
  }
  call.deliver(report);
  call.offer_arrays([&] { return region_arrays(regions, {}); });
  call.plot(figure);
  return exit_done;
}

}  // namespace

Command regions_command() {
  Command command = model_command("regions", "Stability regions, alone or under a model's eigenvalues",
                                  {SettingGroup::Step}, run_regions);
  command.fewest_arguments = 0;
  command.options = {
      {"kind", "KIND", "The picture: plane, joint, order-star, wavenumber, map or spectrum (plane)"},
      {"diffusion-number", "A,B", "Values of D dt / dx^2 at which to find the sawtooth mode's region (0)"}};
  command.plots = true;
  return command;
}

}  // namespace dtcrit
