/// A program for release 1.1, with the includes and names of that release. It must build and pass unchanged.

#include <dtcrit/dtcrit.hpp>
#include <iostream>

#include "analysis/accuracy/wave_gauge.hpp"
#include "analysis/steps/limit.hpp"
#include "solvers/trajectory/accurate.hpp"

int main() try {
  dtcrit::Setup setup = dtcrit::parse_setup(
      "format = 1\nmodel = 'beeler-reuter'\nscheme = 'rl-fe'\nend-time = 20\nstimulus-amplitude = 40\n", "a.toml");
  const auto [schemes, settings] = dtcrit::choose_schemes(setup.settings, "");
  setup.settings = settings;
  const dtcrit::PreparedSetup prepared = dtcrit::prepare_setup(setup, schemes);
  const auto [steps, check] = dtcrit::check_step(prepared, schemes[0], 0.05);
  const dtcrit::SafeStep safe = dtcrit::analyze(prepared, schemes).overall.schemes[0].safe;
  const std::shared_ptr<const dtcrit::WaveGauge> gauge = steps.overall.gauge;
  const bool holds = check.is_safe && check.margin == safe.dt / 0.05 && safe.evidence == dtcrit::Evidence::Run &&
                     safe.cause == dtcrit::Limit::Cause::Diffusion && !safe.is_erratic && safe.survived > safe.dt &&
                     safe.situation == safe.situations[0].first &&
                     gauge->errors(schemes[0], 0.05).velocity == check.errors.velocity;
  return holds ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
