/// A program for release 1.0, with the includes and names of that release. It must build and pass unchanged.

#include <cmath>
#include <dtcrit/dtcrit.hpp>
#include <iostream>

#include "analysis/check.hpp"
#include "analysis/simulators.hpp"
#include "solvers/bisection.hpp"
#include "solvers/settings.hpp"

namespace {

int failures = 0;

void expect(bool holds, const char* what) {
  if (!holds) std::cerr << "failed: " << what << '\n';
  failures += holds ? 0 : 1;
}

dtcrit::ModelSource nagumo_front() {
  dtcrit::ModelBuilder model("front");
  const auto u = model.potential("u", 0, false);
  const auto w = model.state("w", 0);
  model.set_derivative(u, model.parameter("rate", 8) * u * (u - 0.1) * (1 - u) - w);
  model.set_derivative(w, 0.02 * (u - 0.2 * w));
  return model.source();
}

void use_steps() {
  dtcrit::Settings settings;
  settings.set("simulator", "chaste");
  settings.end_time = 25;
  const auto [schemes, chosen] = dtcrit::choose_schemes(settings, "fe");
  const dtcrit::Study study = dtcrit::prepare_study(dtcrit::read_model("beeler-reuter"), chosen);
  dtcrit::Analysis analysis = dtcrit::analyze(study, schemes);
  dtcrit::observe(study, schemes, analysis);
  const auto& [name, theory, safe, observed] = analysis.schemes[0];
  expect(name == "godunov-fe-be" && theory && observed, "the steps are there");
  expect(analysis.lambda_min.value < -80 && safe.dt <= observed->stable, "the safe step is below the observed one");
  expect(dtcrit::check_step(study, schemes[0], safe.dt / 2).is_safe, "half of it is safe");
  const dtcrit::Run run = dtcrit::simulate(study, schemes[0], safe.dt);
  expect(run.verdict == dtcrit::Verdict::Intact && run.measures.velocity > 0.03, "a run at it carries a wave");
}

void use_accuracy() {
  dtcrit::SchemeCatalogue catalogue;
  catalogue.add({.name = "own-euler", .description = "", .citation = "", .step = [](const dtcrit::Step& step) {
                   imex_euler_step(step, dtcrit::Exponential::None);
                 }});
  const auto schemes = catalogue.select("own-euler");
  expect(std::abs(*dtcrit::real_axis_limit(schemes[0]) - 2) < 1e-6, "its limit is 2");
  expect(std::abs(dtcrit::growth_factor(schemes[0], {-3, 0}) - 2) < 1e-12, "it doubles at -3");
  expect(!dtcrit::stability_region(schemes[0]).boundary.empty(), "its region has a boundary");
  const dtcrit::Study study = dtcrit::prepare_accuracy_study(nagumo_front(), {});
  const auto convergence = dtcrit::converge(study, schemes, dtcrit::first_steps(study, schemes));
  expect(std::abs(convergence.schemes[0].order[dtcrit::Metric::L2].value_or(0) - 1) < 0.1, "its order is 1");
  expect(dtcrit::recommend(study, schemes, dtcrit::analyze(study, schemes)).schemes.size() == 1, "it gets advice");
}

}  // namespace

int main() try {
  use_steps();
  use_accuracy();
  try {
    dtcrit::Settings().set("dx", "-1");
    expect(false, "a negative spacing is refused");
  } catch (const dtcrit::InputError&) {
    return failures;
  }
  return failures;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
