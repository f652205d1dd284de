#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <cstdlib>
#include <fstream>

#include "lib/space/mesh.hpp"
#include "lib/support/files.hpp"
#include "lib/support/process.hpp"
#include "lib/support/text.hpp"

/// Whole commands, from the start of the process to its end, with their peak memory.
namespace dtcrit {
namespace {

void command(benchmark::State& state, const char* text) {
  const char* corpus = std::getenv("DTCRIT_CORPUS");
  if (corpus == nullptr && std::string_view(text).find("CORPUS") != std::string_view::npos)
    return state.SkipWithError("DTCRIT_CORPUS is not set");
  while (state.KeepRunning()) {
    const TemporaryFolder folder;
    // GNU time forks afresh; a child of this process would report this process's peak memory as its own.
    const std::filesystem::path memory = folder.path() / "memory";
    std::vector<std::string> arguments{"time", "--format=%M", "--output=" + memory.string(), DTCRIT_PROGRAM};
    for (const std::string& word : words(text))
      arguments.push_back(corpus == nullptr ? word
                                            : replace_all(word, "CORPUS", std::filesystem::absolute(corpus).string()));
    run_program(arguments, "time");
    state.counters["MB"] = parse_number(read_text(memory)).value_or(0) / 1024;
  }
}

/// An openCARP mesh of a cube, in micrometres.
void write_cube(const std::filesystem::path& stem, const std::string& box) {
  const Mesh mesh = load_mesh(box, std::nullopt, 0.02);
  std::ofstream points(stem.string() + ".pts");
  points << mesh.points.size() << '\n';
  for (const auto& [x, y, z] : mesh.points) points << 1e4 * x << ' ' << 1e4 * y << ' ' << 1e4 * z << '\n';
  std::ofstream elements(stem.string() + ".elem");
  elements << mesh.elements() << '\n';
  for (std::size_t element = 0; element < mesh.elements(); ++element) {
    elements << "Tt";
    for (const std::uint32_t node : mesh.element(element)) elements << ' ' << node;
    elements << " 0\n";
  }
}

void mesh_file(benchmark::State& state, const char* box) {
  const TemporaryFolder folder;
  write_cube(folder.path() / "cube", box);
  command(
      state,
      ("check ten-tusscher-2006 --simulator opencarp --dt 0.02 --mesh " + (folder.path() / "cube").string()).c_str());
}

/// A chain of states, closed to a ring, that each exchange with their two neighbours and pull at the potential.
void sparse_model(benchmark::State& state, std::size_t links) {
  std::string initial = "[[model]]\nc.V = -80\n";
  std::string equations = "[c]\nt = 0 in [ms] bind time\npulse = 0 bind pace\nrate = exp(V / 40)\n";
  std::string total = "0";
  for (std::size_t k = 0; k < links; ++k) {
    initial += fmt::format("c.x{} = 0.1\n", k);
    equations += fmt::format("dot(x{0}) = rate * (x{1} + x{2} - 2 * x{0}) + 0.01 * ({3} / 7 - x{0})\n", k,
                             (k + 1) % links, (k + links - 1) % links, k % 7);
    total += fmt::format(" + x{}", k);
  }
  const TemporaryFolder folder;
  write_file(folder.path() / "ring.mmt", fmt::format("{}{}dot(V) = -0.1 * (V + 80) + 40 * pulse - 0.001 * ({}) label "
                                                     "membrane_potential\n[[protocol]]\n1 1 2 0 0\n",
                                                     initial, equations, total));
  command(state, ("analyze --tissue cell --scheme fe --end-time 100 " + (folder.path() / "ring.mmt").string()).c_str());
}

BENCHMARK_CAPTURE(sparse_model, 90, 90)->Iterations(1)->Repetitions(2)->UseRealTime();
BENCHMARK_CAPTURE(sparse_model, 900, 900)->Iterations(1)->Repetitions(2)->UseRealTime();
BENCHMARK_CAPTURE(mesh_file, small, "box:0.92x0.92x0.92")->Iterations(1)->UseRealTime();
BENCHMARK_CAPTURE(mesh_file, large, "box:2x2x2")->Iterations(1)->UseRealTime();

#define DTCRIT_COMMAND(name, repetitions, text) \
  BENCHMARK_CAPTURE(command, name, text)->Iterations(1)->Repetitions(repetitions)->UseRealTime()
#define BISECT "bisect beeler-reuter --preset paper --length 30 --end-time 100"
#define SWEEP "sweep ten-tusscher-2004 --sample scale:gKr=0:2 --tissue cell --predict-only"
#define MESH "simulate ten-tusscher-2006 --mesh box:1x1x0.3 --dx 0.0125 --end-time 4 --scheme rl-cnab --dt 0.01"

// clang-format off
DTCRIT_COMMAND(cell-beeler-reuter, 5, "analyze CORPUS/models/cellml/beeler_reuter_model_1977.cellml --tissue cell --predict-only");
DTCRIT_COMMAND(cell-ten-tusscher, 5, "analyze CORPUS/models/cellml/ten_tusscher_model_2004_epi.cellml --tissue cell --predict-only");
DTCRIT_COMMAND(cell-ohara-rudy, 5, "analyze CORPUS/models/cellml/ohara_rudy_2011_endo.cellml --tissue cell --predict-only");
DTCRIT_COMMAND(cable-ohara-rudy, 3, "analyze CORPUS/models/cellml/ohara_rudy_2011_endo.cellml --predict-only");
DTCRIT_COMMAND(check-ten-tusscher, 3, "check ten-tusscher-2006 --simulator opencarp --dt 0.02");
DTCRIT_COMMAND(check-ohara-rudy, 3, "check ohara-rudy-2011 --simulator opencarp --dt 0.02");
DTCRIT_COMMAND(analyze-ten-tusscher, 3, "analyze ten-tusscher-2006");
DTCRIT_COMMAND(analyze-ohara-rudy, 3, "analyze ohara-rudy-2011");
DTCRIT_COMMAND(explain-ohara-rudy, 3, "explain ohara-rudy-2011");
DTCRIT_COMMAND(analyze-iyer, 1, "analyze CORPUS/models/cellml/iyer_2004.cellml");
DTCRIT_COMMAND(explain-iyer, 1, "explain CORPUS/models/cellml/iyer_2004.cellml");
DTCRIT_COMMAND(check-ten-tusscher-1, 3, "check ten-tusscher-2006 --simulator opencarp --dt 0.02 --threads 1");
DTCRIT_COMMAND(analyze-ten-tusscher-1, 3, "analyze ten-tusscher-2006 --threads 1");
DTCRIT_COMMAND(bisect-1, 2, BISECT " --threads 1");
DTCRIT_COMMAND(bisect-2, 2, BISECT " --threads 2");
DTCRIT_COMMAND(bisect-one-scheme-1, 2, BISECT " --scheme fbe --threads 1");
DTCRIT_COMMAND(bisect-one-scheme-2, 2, BISECT " --scheme fbe --threads 2");
DTCRIT_COMMAND(sweep-1, 2, SWEEP " --samples 60 --threads 1");
DTCRIT_COMMAND(sweep-2, 2, SWEEP " --samples 60 --threads 2");
DTCRIT_COMMAND(sweep-long, 1, SWEEP " --samples 600 --threads 2");
DTCRIT_COMMAND(mesh-run-1, 2, MESH " --threads 1");
DTCRIT_COMMAND(mesh-run-2, 2, MESH " --threads 2");
DTCRIT_COMMAND(steps-few, 1, "simulate beeler-reuter --scheme fbe --dt 0.02");
DTCRIT_COMMAND(steps-many, 1, "simulate beeler-reuter --scheme fbe --dt 0.001");
DTCRIT_COMMAND(limit-lumped-small, 1, "analyze beeler-reuter --scheme fe --mesh box:0.92x0.92x0.92 --mass lumped --predict-only");
DTCRIT_COMMAND(limit-lumped-large, 1, "analyze beeler-reuter --scheme fe --mesh box:2x2x2 --mass lumped --predict-only");
DTCRIT_COMMAND(limit-consistent-small, 1, "analyze beeler-reuter --scheme fe --mesh box:0.92x0.92x0.92 --predict-only");
DTCRIT_COMMAND(limit-consistent-large, 1, "analyze beeler-reuter --scheme fe --mesh box:2x2x2 --predict-only");
// clang-format on

}  // namespace
}  // namespace dtcrit
