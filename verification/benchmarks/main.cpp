#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <map>

namespace {

struct Result {
  double seconds = 0;
  std::map<std::string, double> counters;
};

/// Keeps the fastest repetition of each benchmark, which is the one least disturbed by other work.
class Collector : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.error_occurred) fmt::print(stderr, "{} is skipped: {}\n", run.run_name.function_name, run.error_message);
      if (run.run_type != Run::RT_Iteration || run.error_occurred) continue;
      Result result{run.real_accumulated_time / static_cast<double>(run.iterations),
                    {run.counters.begin(), run.counters.end()}};
      if (result.counters.contains("per")) result.seconds /= result.counters["per"];
      Result& best = results_.try_emplace(run.run_name.function_name, result).first->second;
      if (result.seconds < best.seconds) best = result;
    }
  }

  /// Calls `print` with the named results, if all of them were run.
  template <class Print, class... Names>
  void with(Print print, const Names&... names) const {
    if ((results_.contains(names) && ...)) print(results_.at(names)...);
  }

 private:
  std::map<std::string, Result> results_;
};

using R = const Result&;

void print_steps(const Collector& results) {
  for (const std::string model : {"beeler-reuter", "ten-tusscher-2004"}) {
    const std::string compiled = "compiled_step/" + model;
    results.with(
        [&](R plain, R own) {
          fmt::print("{}: {:.1f} times the plain loop ({:.1f} against {:.0f} ns a node and step)\n", model,
                     plain.seconds / own.seconds, 1e9 * own.seconds, 1e9 * plain.seconds);
        },
        "plain_step/" + model, compiled);
    results.with(
        [&](R floor, R own) {
          fmt::print("{}: {:.2f} times the cost of its {} exp, {} log and {} divisions alone\n", model,
                     own.seconds / floor.seconds, floor.counters.at("exp"), floor.counters.at("log"),
                     floor.counters.at("div"));
        },
        "costly_operations/" + model, compiled);
    results.with(
        [&](R small, R large) {
          fmt::print("{}: {:.2f} times the time a node at 160,000 nodes as at 1,600\n", model,
                     large.seconds / small.seconds);
        },
        compiled, compiled + "-long");
  }
}

void print_methods(const Collector& results) {
  for (const std::string method : {"grl1", "rk2", "rk4", "grl2", "be", "rosenbrock", "expm", "cvode"}) {
    results.with(
        [&](R own, R plain) {
          fmt::print("{} on Iyer's sodium channel: {:.2f} explicit steps of {:.0f} ns a node\n", method,
                     own.seconds / plain.seconds, 1e9 * plain.seconds);
        },
        "method_step/" + method, "method_step/fe");
  }
}

void print_runs(const Collector& results) {
  for (const std::string name : {"beeler_reuter_51", "beeler_reuter_1601", "ten_tusscher_51", "ten_tusscher_1601"}) {
    results.with(
        [&](R judged, R steps) {
          fmt::print("a judged run, {} nodes: {:.2f} times its steps\n", name, judged.seconds / steps.seconds);
        },
        "cable_run/" + name + "_judged", "cable_run/" + name + "_steps");
  }
  for (const std::string mesh : {"sheet", "slab"}) {
    for (const char* mass : {"lumped", "consistent"}) {
      results.with(
          [&](R implicit, R plain) {
            fmt::print(
                "Crank-Nicolson, {} mass, {} of 40,000 nodes: {:.2f} times an explicit step of {:.0f} ns a node\n",
                mass, mesh, implicit.seconds / plain.seconds, 1e9 * plain.seconds);
          },
          "mesh_step/" + mesh + "/" + mass, "mesh_step/" + mesh + "/explicit");
    }
  }
}

void print_analyses(const Collector& results) {
  results.with(
      [](R few, R many) {
        fmt::print("ten times the states of a sparse model: {:.1f} times the time ({:.1f} s)\n",
                   many.seconds / few.seconds, many.seconds);
      },
      "sparse_model/90", "sparse_model/900");
  for (const std::string model : {"ohara-rudy", "iyer"}) {
    results.with(
        [&](R explain, R analyze) {
          fmt::print("explain, {}: {:.2f} times the time of analyze\n", model, explain.seconds / analyze.seconds);
        },
        "command/explain-" + model, "command/analyze-" + model);
  }
  for (const std::string name : {"check", "analyze"}) {
    results.with(
        [&](R one, R all) {
          fmt::print("all threads, {}: {:.2f} times as fast as one\n", name, one.seconds / all.seconds);
        },
        "command/" + name + "-ten-tusscher-1", "command/" + name + "-ten-tusscher");
  }
}

void print_commands(const Collector& results) {
  for (const std::string name :
       {"cell-beeler-reuter", "cell-ten-tusscher", "cell-ohara-rudy", "cable-ohara-rudy", "check-ten-tusscher",
        "check-ohara-rudy", "analyze-ten-tusscher", "analyze-ohara-rudy"}) {
    results.with(
        [&](R run) {
          fmt::print("file to answer, {}: {:.2f} s, {:.0f} MB\n", name, run.seconds, run.counters.at("MB"));
        },
        "command/" + name);
  }
  for (const std::string name : {"bisect", "bisect-one-scheme", "sweep", "mesh-run"}) {
    results.with(
        [&](R one, R two) {
          fmt::print("two threads, {}: {:.2f} times as fast ({:.1f} s on one)\n", name, one.seconds / two.seconds,
                     one.seconds);
        },
        "command/" + name + "-1", "command/" + name + "-2");
  }
  results.with(
      [](R few, R many) {
        fmt::print("memory with 20 times the steps: {:.2f} times\n", many.counters.at("MB") / few.counters.at("MB"));
      },
      "command/steps-few", "command/steps-many");
  results.with(
      [](R few, R many) {
        fmt::print("memory with 10 times the cases: {:.2f} times\n", many.counters.at("MB") / few.counters.at("MB"));
      },
      "command/sweep-2", "command/sweep-long");
  results.with(
      [](R small, R large) {
        fmt::print(
            "check on a file of 1,030,301 nodes: {:.1f} s and {:.0f} MB, which is {:.1f} times the time of 103,823 "
            "nodes\n",
            large.seconds, large.counters.at("MB"), large.seconds / small.seconds);
      },
      "mesh_file/small", "mesh_file/large");
  for (const std::string mass : {"lumped", "consistent"}) {
    results.with(
        [&](R small, R large) {
          fmt::print(
              "explicit limit, {} mass, 1,030,301 nodes: {:.1f} s and {:.0f} MB, which is {:.1f} and {:.1f} times that "
              "of 103,823 nodes\n",
              mass, large.seconds, large.counters.at("MB"), large.seconds / small.seconds,
              large.counters.at("MB") / small.counters.at("MB"));
        },
        "command/limit-" + mass + "-small", "command/limit-" + mass + "-large");
  }
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  Collector results;
  benchmark::RunSpecifiedBenchmarks(&results);
  print_steps(results);
  print_methods(results);
  print_runs(results);
  print_analyses(results);
  print_commands(results);
}
