#include "solvers/run/bisection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

// Factors of the step. They are small, as a wide stride could step over a band of failures.
constexpr double first_stride = 1.07;  // the limit usually lies within the start's margin
constexpr double stride = 1.1;
constexpr double fine_stride = 1.02;
constexpr double descent = 0.8;
// Failures close under the bracket are the likely ones; the starting step has passed further down.
constexpr double just_below = 0.985;
constexpr double below_start = 0.9;

class Search {
 public:
  Search(const Study& study, const Scheme& scheme, const BisectionOptions& options)
      : study_(study),
        scheme_(scheme),
        options_(options),
        largest_(std::min(study.end_time, study.settings.max_dt.value_or(study.end_time / 10))) {
    study.settings.read("criterion precision max-dt");
  }

  Bracket run() {
    const double start = std::min(options_.start, largest_);
    attempt({start, std::min(start * first_stride, largest_)});
    for (int round = 0; round < 4; ++round) {
      descend();
      climb();
      narrow();
      const double found = bracket_.stable;
      attempt({just_below * found, std::sqrt(below_start * start * found)});
      if (bracket_.stable == found) break;
      bracket_.irregular = true;
    }
    descend();
    if (options_.suspect && *options_.suspect < bracket_.stable) recheck_below(*options_.suspect);
    if (bracket_.failed && bracket_.verdict != Verdict::NoWave)
      bracket_.failure = simulate(study_, scheme_, *bracket_.failed, {study_.settings.criterion}).failure;
    return bracket_;
  }

 private:
  /// Runs two steps at once. When only one thread is free, a failure of the first spares the second; its
  /// result could not have mattered.
  void attempt(std::array<double, 2> steps) {
    std::sort(steps.begin(), steps.end());
    std::array<std::optional<Run>, 2> runs;
    const auto run = [&](std::size_t k) {
      if (!outcomes_.contains(steps[k]) && (k == 0 || steps[1] != steps[0]))
        runs[k] = simulate(study_, scheme_, steps[k], {.criterion = study_.settings.criterion, .trace_failure = false});
    };
    const auto first_failed = [&] { return runs[0] && !meets(runs[0]->verdict, study_.settings.criterion); };
    if (study_.concurrent_runs() > 1) {
      parallel_jobs(2, study_.threads(), run);
    } else {
      run(0);
      if (!first_failed()) run(1);
    }
    if (first_failed()) runs[1].reset();
    for (const std::optional<Run>& done : runs) {
      if (done) outcomes_[done->dt] = {done->verdict, done->failure};
    }
    update_bracket();
  }

  void recheck_below(double suspect) {
    const double found = bracket_.stable;
    attempt({suspect, suspect});
    double tried = options_.start;
    while (options_.is_suspect_close && tried * fine_stride < bracket_.stable) {
      const double next = tried * fine_stride;
      tried = std::min(next * fine_stride, bracket_.stable);
      attempt({next, tried});
    }
    if (bracket_.stable == found) return;
    bracket_.irregular = true;
    descend();
    narrow();
  }

  void update_bracket() {
    bracket_.stable = 0;
    bracket_.runs = outcomes_.size();
    for (const auto& [dt, outcome] : outcomes_) {
      if (meets(outcome.first, study_.settings.criterion)) {
        bracket_.stable = dt;
        continue;
      }
      bracket_.failed = dt;
      std::tie(bracket_.verdict, bracket_.failure) = outcome;
      break;
    }
    if (options_.progress) options_.progress(bracket_);
  }

  void descend() {
    while (bracket_.stable == 0) {
      if (*bracket_.failed < std::min(options_.start, largest_) / 100) {
        throw SolverError(
            fmt::format("{} is {} at every step tried, down to {:.3g} ms, so the step is not the cause; check the "
                        "stimulus and the mesh",
                        scheme_.name, name_of(bracket_.verdict), *bracket_.failed));
      }
      const double next = descent * *bracket_.failed;
      attempt({next, next});
    }
  }

  void climb() {
    while (!bracket_.failed && bracket_.stable < largest_)
      attempt({std::min(bracket_.stable * stride, largest_), std::min(bracket_.stable * stride * stride, largest_)});
  }

  void narrow() {
    while (bracket_.failed && *bracket_.failed / bracket_.stable - 1 > study_.settings.precision) {
      const double third = (*bracket_.failed - bracket_.stable) / 3;
      attempt({bracket_.stable + third, bracket_.stable + 2 * third});
    }
  }

  const Study& study_;
  const Scheme& scheme_;
  const BisectionOptions& options_;
  double largest_;
  std::map<double, std::pair<Verdict, std::optional<Failure>>> outcomes_;
  Bracket bracket_;
};

}  // namespace

Bracket bisect(const Study& study, const Scheme& scheme, const BisectionOptions& options) {
  if (!(options.start > 0)) throw InputError("a bisection needs a positive step to start from");
  return Search(study, scheme, options).run();
}

double largest_passing_step(const Study& study, const Scheme& scheme, const Bracket& bracket) {
  const Criterion criterion = study.settings.criterion;
  for (double dt = stride * bracket.stable; bracket.failed && dt > *bracket.failed;
       dt /= 1 + study.settings.precision) {
    if (meets(simulate(study, scheme, dt, {.criterion = criterion, .trace_failure = false}).verdict, criterion))
      return dt;
  }
  return bracket.stable;
}

}  // namespace dtcrit
