#include <benchmark/benchmark.h>

#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/support/text.hpp"
#include "solvers/run/simulation.hpp"
#include "solvers/run/tissue_block.hpp"

/// Runs with a travelling wave, on one core.
namespace dtcrit {
namespace {

/// A usual step, and one so large that the monitor inspects the state after each.
constexpr double usual_step = 0.02;

Study study_with(const char* model, const std::string& options) {
  Settings settings;
  const std::vector<std::string> parts = words("threads 1 " + options);
  for (std::size_t k = 0; k + 1 < parts.size(); k += 2) settings.set(parts[k], parts[k + 1]);
  return prepare_study(read_model(model), settings);
}

void cable_run(benchmark::State& state, const char* model, const char* tissue, bool is_judged) {
  const Study study = study_with(model, tissue);
  const Scheme scheme = rush_larsen_fe();
  compile_step(study.cell, scheme, Lanes::Widest);
  while (state.KeepRunning()) {
    if (is_judged) {
      if (simulate(study, scheme, usual_step).verdict != Verdict::Intact) return state.SkipWithError("not intact");
    } else {
      Stepper stepper(cell_ranges(study), study.space(), study.stimulus, scheme, usual_step, 1);
      while (stepper.time() < study.end_time) stepper.step();
    }
  }
}

void mesh_step(benchmark::State& state, const char* mesh, const char* scheme_name, const char* mass) {
  constexpr double wave_is_under_way = 4;  // ms
  const Study study = study_with("ten-tusscher-2006", std::string("end-time 10 mesh ") + mesh + " mass " + mass);
  const Scheme scheme = SchemeCatalogue().find(scheme_name);
  Stepper stepper(cell_ranges(study), study.space(), study.stimulus, scheme, usual_step, 1);
  while (stepper.time() < wave_is_under_way) stepper.step();
  while (state.KeepRunning()) stepper.step();
  state.counters["per"] = static_cast<double>(study.space().nodes());
}

// clang-format off
#define DTCRIT_RUN(name, model, tissue)                                                            \
  BENCHMARK_CAPTURE(cable_run, name##_judged, model, tissue, true)->Iterations(1)->Repetitions(15); \
  BENCHMARK_CAPTURE(cable_run, name##_steps, model, tissue, false)->Iterations(1)->Repetitions(15)
#define DTCRIT_STEP(name, mesh, scheme, mass) \
  BENCHMARK_CAPTURE(mesh_step, name, mesh, scheme, mass)->Iterations(100)->Repetitions(4)

DTCRIT_RUN(beeler_reuter_51, "beeler-reuter", "end-time 1000");
DTCRIT_RUN(beeler_reuter_1601, "beeler-reuter", "length 32 end-time 100");
DTCRIT_RUN(ten_tusscher_51, "ten-tusscher-2006", "end-time 1000");
DTCRIT_RUN(ten_tusscher_1601, "ten-tusscher-2006", "length 32 end-time 100");
DTCRIT_STEP(sheet/explicit, "rectangle:3.98x3.98", "rl-fe", "lumped");
DTCRIT_STEP(sheet/lumped, "rectangle:3.98x3.98", "godunov-rl-cn", "lumped");
DTCRIT_STEP(sheet/consistent, "rectangle:3.98x3.98", "godunov-rl-cn", "consistent");
DTCRIT_STEP(slab/explicit, "box:0.98x0.78x0.38", "rl-fe", "lumped");
DTCRIT_STEP(slab/lumped, "box:0.98x0.78x0.38", "godunov-rl-cn", "lumped");
DTCRIT_STEP(slab/consistent, "box:0.98x0.78x0.38", "godunov-rl-cn", "consistent");
// clang-format on

}  // namespace
}  // namespace dtcrit
