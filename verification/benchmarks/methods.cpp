#include <benchmark/benchmark.h>

#include <chrono>
#include <cstdlib>

#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/space/cable.hpp"
#include "solvers/run/stepper.hpp"

/// One step of Iyer 2004 on a cable, with each method for the 13 states of its sodium channel, on one core.
namespace dtcrit {
namespace {

void method_step(benchmark::State& state, Method method) {
  const char* corpus = std::getenv("DTCRIT_CORPUS");
  if (corpus == nullptr) return state.SkipWithError("DTCRIT_CORPUS is not set");
  constexpr std::size_t nodes = 1600;
  const Cell cell(build_model(read_model(std::string(corpus) + "/models/mmt/iyer-2004.mmt")));
  Scheme scheme = forward_backward_euler();
  MethodChoice::Group& channel = scheme.methods.groups.emplace_back(MethodChoice::Group{{}, method});
  for (const State& own : cell.model().states) {
    if (own.name.starts_with("ina.")) channel.states.push_back(own.name);
  }
  const Cable cable(0.02 * (nodes - 1), nodes - 1, 0.001);
  const Stimulus none;
  // The exponential's cost grows with the step, so it is one that only the implicit methods bear. Each step starts
  // afresh from a front, and that copy is not timed.
  Stepper stepper(cell, cable, none, cell.initial_state(), scheme, 0.01, 1);
  const Rows& states = stepper.state();
  std::fill_n(states[cell.model().potential], nodes / 3, 10);
  stepper.step();
  Field start(states.count, states.width);
  copy_rows(start.view(), states);
  while (state.KeepRunning()) {
    copy_rows(states, start.view());
    const auto before = std::chrono::steady_clock::now();
    stepper.step();
    state.SetIterationTime(std::chrono::duration<double>(std::chrono::steady_clock::now() - before).count());
  }
  state.counters["per"] = nodes;
}

// clang-format off
BENCHMARK_CAPTURE(method_step, fe, Method::ForwardEuler)->Repetitions(5)->MinTime(0.1)->UseManualTime();
BENCHMARK_CAPTURE(method_step, grl1, Method::GeneralisedRushLarsen)->Repetitions(5)->MinTime(0.1)->UseManualTime();
BENCHMARK_CAPTURE(method_step, rk2, Method::Midpoint)->Repetitions(5)->MinTime(0.1)->UseManualTime();
BENCHMARK_CAPTURE(method_step, rk4, Method::RungeKutta4)->Repetitions(5)->MinTime(0.1)->UseManualTime();
BENCHMARK_CAPTURE(method_step, grl2, Method::ExponentialMidpoint)->Repetitions(5)->MinTime(0.1)->UseManualTime();
BENCHMARK_CAPTURE(method_step, be, Method::BackwardEuler)->Repetitions(5)->MinTime(0.1)->UseManualTime();
BENCHMARK_CAPTURE(method_step, rosenbrock, Method::Rosenbrock)->Repetitions(5)->MinTime(0.1)->UseManualTime();
BENCHMARK_CAPTURE(method_step, expm, Method::MatrixExponential)->Repetitions(5)->MinTime(0.1)->UseManualTime();
BENCHMARK_CAPTURE(method_step, cvode, Method::Cvode)->Repetitions(5)->MinTime(0.1)->UseManualTime();
// clang-format on

}  // namespace
}  // namespace dtcrit
