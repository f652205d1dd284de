#include <benchmark/benchmark.h>

#include "lib/model/arithmetic.hpp"
#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/space/cable.hpp"
#include "solvers/run/stepper.hpp"
#include "verification/benchmarks/plain_models.hpp"

/// One forward-backward Euler step of a cable, on one core.
namespace dtcrit {
namespace {

constexpr double dt = 0.001;

Cable cable_of(std::size_t nodes) { return {0.02 * static_cast<double>(nodes - 1), nodes - 1, 0.001}; }

/// A third of the nodes start depolarised, so that both sides of every branch are taken.
template <class PotentialAt>
void depolarise(std::size_t nodes, PotentialAt potential_at) {
  for (std::size_t node = 0; node < nodes / 3; ++node) potential_at(node) = 10;
}

void count_nodes(benchmark::State& state, std::size_t nodes) { state.counters["per"] = static_cast<double>(nodes); }

void compiled_step(benchmark::State& state, const char* model, std::size_t nodes) {
  const Cell cell(build_model(read_model(model)));
  const Cable cable = cable_of(nodes);
  const Scheme scheme = forward_backward_euler();
  const Stimulus none;
  Stepper stepper(cell, cable, none, cell.initial_state(), scheme, dt, 1);
  depolarise(nodes, [&](std::size_t node) -> double& { return stepper.state()[0][node]; });
  while (state.KeepRunning()) stepper.step();
  count_nodes(state, nodes);
}

void plain_step(benchmark::State& state, const char* model) {
  constexpr std::size_t nodes = 1600;
  const Cell cell(build_model(read_model(model)));
  const Cable cable = cable_of(nodes);
  const Scheme scheme = forward_backward_euler();
  const Stimulus none;
  Stepper stepper(cell, cable, none, cell.initial_state(), scheme, dt, 1);
  PlainCable plain(model, cell.initial_state(), nodes, dt, dt * cable.coupling());
  depolarise(nodes, [&](std::size_t node) -> double& { return stepper.state()[0][node]; });
  depolarise(nodes, [&](std::size_t node) -> double& { return plain.potential(node); });
  for (int step = 0; step < 200; ++step) {
    stepper.step();
    plain.step();
  }
  for (std::size_t node = 0; node < nodes; ++node) {
    if (!(std::abs(plain.potential(node) - stepper.state()[0][node]) < 1e-8))
      return state.SkipWithError("the plain loop solves other equations");
  }
  while (state.KeepRunning()) plain.step();
  count_nodes(state, nodes);
}

/// As many independent exponentials, logarithms and divisions as the compiled step has, and nothing else.
void costly_operations(benchmark::State& state, const char* model) {
  const Cell cell(build_model(read_model(model)));
  Graph graph;
  std::vector<NodeId> outputs;
  for (const Op op : {Op::Exp, Op::Log, Op::Sqrt, Op::Divide}) {
    const std::size_t count = cell.kernel(Exponential::None).count(op);
    for (std::size_t k = 0; k < count; ++k)
      outputs.push_back(graph.make(op, graph.input(k).id(), graph.input(k + 1).id()).id());
    state.counters[op == Op::Exp    ? "exp"
                   : op == Op::Log  ? "log"
                   : op == Op::Sqrt ? "sqrt"
                                    : "div"] = static_cast<double>(count);
  }
  constexpr std::size_t nodes = 32;
  Field in(outputs.size() + 1, nodes);
  Field out(outputs.size(), nodes);
  assign(in.view(), [] { return 1.3; });
  const Kernel kernel(graph, outputs, outputs.size() + 1);
  while (state.KeepRunning()) kernel.run(in.view(), {}, out.view());
  count_nodes(state, nodes);
}

// clang-format off
BENCHMARK_CAPTURE(plain_step, beeler-reuter, "beeler-reuter")->Repetitions(7)->MinTime(0.1);
BENCHMARK_CAPTURE(compiled_step, beeler-reuter, "beeler-reuter", 1600)->Repetitions(7)->MinTime(0.1);
BENCHMARK_CAPTURE(compiled_step, beeler-reuter-long, "beeler-reuter", 160'000)->Repetitions(7)->MinTime(0.1);
BENCHMARK_CAPTURE(costly_operations, beeler-reuter, "beeler-reuter")->Repetitions(7)->MinTime(0.1);
BENCHMARK_CAPTURE(plain_step, ten-tusscher-2004, "ten-tusscher-2004")->Repetitions(7)->MinTime(0.1);
BENCHMARK_CAPTURE(compiled_step, ten-tusscher-2004, "ten-tusscher-2004", 1600)->Repetitions(7)->MinTime(0.1);
BENCHMARK_CAPTURE(compiled_step, ten-tusscher-2004-long, "ten-tusscher-2004", 160'000)->Repetitions(7)->MinTime(0.1);
BENCHMARK_CAPTURE(costly_operations, ten-tusscher-2004, "ten-tusscher-2004")->Repetitions(7)->MinTime(0.1);
// clang-format on

}  // namespace
}  // namespace dtcrit
