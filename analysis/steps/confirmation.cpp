#include "analysis/steps/confirmation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "analysis/spectra/regions.hpp"
#include "analysis/steps/bearing.hpp"
#include "analysis/steps/comb.hpp"
#include "analysis/steps/confirmation_constants.hpp"
#include "analysis/steps/failure_reason.hpp"
#include "analysis/steps/search_bounds.hpp"
#include "lib/support/parallel.hpp"
#include "lib/support/rounding.hpp"

namespace dtcrit {

namespace {

using namespace confirmation;
using Cause = Limit::Cause;

class Search {
 public:
  Search(const ProvingGrounds& grounds, const Scheme& scheme, const SafeStep& guess, std::optional<double> asked)
      : grounds_(grounds),
        study_(grounds[0]->study()),
        scheme_(scheme),
        guess_(guess),
        asked_(asked),
        trials_(grounds, scheme, guess.place.time),
        resolution_(resolution_bound(grounds)),
        has_narrow_margin_(is_own_setup() && scheme.exponential == Exponential::None) {
    for (std::size_t k = 0; k < grounds.size(); ++k) {
      if (const auto theory = grounds[k]->theory(scheme)) theory_.lower_to(*theory, k);
    }
    if (const auto jump =
            grounds[0]->jump_limit(scheme, std::min(resolution_.limit.dt, sharp_margin * theory_.limit.dt)))
      resolution_.lower_to(*jump, 0);
    // Whether a run drains a store past zero is chance, so runs that pass do not lift this limit.
    if (guess.cause == Cause::Depletion) resolution_.lower_to(guess, 0);
    top_ = resolution_.limit.dt / wide_margin;
    if (scheme.explicit_diffusion && study_.domain.mesh() != nullptr)
      top_ = std::min(top_, real_axis_limit(scheme).value_or(HUGE_VAL) / fastest_rate_on_mesh(grounds));
    start_ = std::min({top_, theory_.limit.dt, guess.dt / wide_margin});
  }

  Confirmation run() {
    attempt(start_, Phase::AsGiven);
    settle();
    return conclude();
  }

  /// A store that all but empties can be immensely stiff for an instant, which a run may never meet. So where the
  /// theory's step is of no use, this starts from one that can be run whole. It is empty if that does not hold.
  std::optional<Confirmation> run_beyond_theory() {
    constexpr double room_for_ladder = 2;
    const double leap = room_for_ladder * trials_.least_step_beyond_theory();
    if (study_.end_time / start_ <= impractical_steps || leap <= start_ || leap >= top_) return std::nullopt;
    attempt(leap, Phase::AsGiven);
    while (survived() >= leap) {
      climb();
      narrow();
      if (holds_below()) return conclude();
    }
    return std::nullopt;
  }

 private:
  Confirmation conclude() {
    if (!holds_at_asked_step()) settle();
    if (is_own_setup()) try_stronger_stimulus();
    require_a_run_where_runs_failed();
    return {result(), std::move(warnings_)};
  }

  [[nodiscard]] bool is_own_setup() const {
    return grounds_.size() == 1 && study_.settings.gives_stimulus() && !study_.is_region;
  }
  [[nodiscard]] double failed() const { return setbacks_.empty() ? HUGE_VAL : setbacks_.begin()->first; }
  [[nodiscard]] double survived() const {
    const auto above = passes_.lower_bound(failed());
    return above == passes_.begin() ? 0 : *std::prev(above);
  }

  [[nodiscard]] bool theory_is_a_guide() const {
    const Limit& theory = theory_.limit;
    if (is_erratic_ || theory.dt == HUGE_VAL) return false;
    if (theory.cause == Cause::Diffusion) return true;
    const Role role = grounds_[theory_.ground]->study().model().states[theory.place.state].role;
    // The potential's own stiffness depends on the run's errors at large steps.
    if (role == Role::Potential) return !study_.trajectory.fires;
    // Just below the linear limit a state rings as hard as it is kicked. A gate's range bounds that kick in every
    // set-up, and nothing bounds another state's.
    return role == Role::Gate || failed() >= sharp_margin * theory.dt;
  }
  [[nodiscard]] double vouched_by_theory(double survived) const {
    const double theory = theory_.limit.dt;
    return theory_is_a_guide() && survived >= agreement * theory ? sharp_margin * std::min(survived, theory) : 0;
  }
  [[nodiscard]] double earned_by_runs(double survived) const {
    if (is_erratic_) return erratic_margin * survived;
    return (has_narrow_margin_ ? known_stimulus_margin : wide_margin) * survived;
  }
  [[nodiscard]] double safe_below(double survived) const {
    const double safe = std::min(resolution_.limit.dt, std::max(vouched_by_theory(survived), earned_by_runs(survived)));
    return rounded_down(safe * (1 + 1e-12), 4);
  }
  [[nodiscard]] bool is_sharp() const { return vouched_by_theory(survived()) > earned_by_runs(survived()); }

  bool note(double dt, const std::optional<Setback>& setback) {
    if (!setback) {
      passes_.insert(dt);
      return true;
    }
    const double highest_pass = passes_.empty() ? 0 : *passes_.rbegin();
    if (setback->outcome.failure && dt < erratic_below * highest_pass) is_erratic_ = true;
    setbacks_.insert_or_assign(dt, *setback);
    return false;
  }

  bool attempt(double dt, Phase phase, std::optional<std::size_t> thorough = std::nullopt) {
    if (study_.settings.progress) study_.settings.progress(fmt::format("{}: trying {:.4g} ms", scheme_.name, dt));
    return note(dt, trials_.attempt(dt, phase, thorough));
  }

  void settle() {
    do {
      descend();
      climb();
      narrow();
    } while (!holds_below());
  }

  /// No simulator delivers quite the same stimulus, and one more cell under it can lower a limit by a quarter.
  /// So the narrow margin stands only if it covers a stimulus that is as much stronger.
  void try_stronger_stimulus() {
    Stimulus stronger = study_.stimulus;
    stronger.amplitude /= known_stimulus_margin;
    for (Stimulus& other : stronger.others) other.amplitude /= known_stimulus_margin;
    const auto try_safe_step = [&] {
      return bears(study_, study_.domain, stronger, scheme_, safe_below(survived()), study_.end_time);
    };
    Bearing bearing = try_safe_step();
    if (bearing != Bearing::Holds && has_narrow_margin_) {
      has_narrow_margin_ = false;
      settle();
      bearing = try_safe_step();
    }
    if (bearing == Bearing::Fails) {
      warnings_.push_back(fmt::format(
          "{}: the limit falls steeply as the stimulus grows: dt_safe fails under one that is {:.0f}% stronger. "
          "Your simulator's stimulus may differ by that much, so try a stronger one here too",
          scheme_.name, 100 * (1 / known_stimulus_margin - 1)));
    }
  }

  void descend() {
    constexpr double deepest = 1.0 / 30;  // of the first guess; what still fails there does not fail for the step
    constexpr double first_cut = 0.04;    // a good guess fails only just
    for (double cut = first_cut; survived() == 0; cut = std::min(1.0, 2 * cut)) {
      if (failed() > deepest * start_ || !excuse_first_setback()) attempt(failed() / (1 + cut), Phase::AsGiven);
    }
  }

  /// Returns false for a divergence, below which the search goes on for a while.
  bool excuse_first_setback() {
    constexpr double hopeless = 1e-4;  // of the first guess
    const Setback setback = setbacks_.begin()->second;
    const std::string& name = grounds_[setback.ground]->situation().name;
    if (!trials_.excuse(setback)) {
      if (failed() > hopeless * start_) return false;
      throw SolverError(
          fmt::format("{}: no step is safe: {} diverges in the situation '{}' at every step tried, down to {:.3g} ms",
                      study_.model().file, scheme_.name, name, failed()));
    }
    warnings_.push_back(
        fmt::format("{}: in the situation '{}' every run down to {:.3g} ms is {}, so the step is not the cause, and "
                    "dt_safe does not "
                    "promise otherwise; check the stimulus and the spacing",
                    scheme_.name, name, failed(), name_of(setback.outcome.verdict)));
    setbacks_.clear();
    passes_.clear();
    is_erratic_ = false;
    attempt(start_, Phase::AsGiven);
    return true;
  }

  void climb() {
    constexpr double stride = 1.2;  // the ladder below the limit fills in what this steps over
    while (setbacks_.empty() && survived() < top_) attempt(std::min(top_, stride * survived()), Phase::AsGiven);
  }

  /// Only as far as it could change the answer.
  void narrow() {
    constexpr double precision = 0.03;  // of the safe step, which is less than its least margin
    constexpr double narrowest = 1.01;
    while (!setbacks_.empty() && safe_below(failed()) > (1 + precision) * safe_below(survived()) &&
           failed() > narrowest * survived())
      attempt(std::sqrt(failed() * survived()), Phase::AsGiven);
  }

  /// Passing is not monotone in the step, and depends on the phase. So this tries a ladder of smaller steps, in
  /// changing phases, and the safe step itself. Whatever windows had stood in for is then run whole.
  bool holds_below() {
    const double highest = survived();
    const double safe = safe_below(highest);
    const Ladder& ladder = is_erratic_ ? erratic_ladder : usual_ladder;
    const double lowest = ladder.lowest * safe;
    const double affordable = ladder.seconds / trials_.seconds_of_attempt(safe);
    const int rungs = is_sharp() ? 1 : static_cast<int>(std::clamp(affordable, ladder.fewest_rungs, ladder.most_rungs));
    for (int rung = 0; rung < rungs; ++rung) {
      const double dt =
          rung == 0 ? highest : highest * std::pow(lowest / highest, static_cast<double>(rung) / (rungs - 1));
      const auto turn = static_cast<std::size_t>(rung);
      if (!attempt(dt, shifted_phase(turn),
                   is_sharp() ? std::nullopt : std::optional((binding_ground() + turn) % grounds_.size())))
        return false;
    }
    return attempt(safe, Phase::AsGiven, 0) && note(highest, trials_.attempt_whole(highest, binding_ground())) &&
           holds_under_comb();
  }

  /// Even a sharp limit is combed, since the theory says nothing of how the steps meet an upstroke.
  bool holds_under_comb() {
    const Range steps{erratic_ladder.lowest * safe_below(survived()), survived()};
    const auto setback = trials_.attempt_briefly(comb(grounds_, scheme_, steps, binding_ground()));
    return !setback || note(setback->run.dt, setback);
  }

  /// The user's own step may lie in a band of failures that the search has missed. A pass changes nothing.
  bool holds_at_asked_step() {
    if (!asked_ || *asked_ > safe_below(survived())) return true;
    std::optional<Setback> setback = trials_.attempt(*asked_, Phase::AsGiven, 0);
    if (!setback && !is_sharp()) setback = trials_.attempt_whole(*asked_, 0);
    return !setback || !setback->outcome.failure || note(*asked_, setback);
  }

  /// Otherwise the search would end wherever the failing run became too costly to make.
  void require_a_run_where_runs_failed() const {
    const std::optional<std::size_t> ground = trials_.left_in_doubt(survived());
    if (!ground || setbacks_.empty()) return;
    throw SolverError(
        fmt::format("{}: no step was found safe: {} fails in the situation '{}' down to {:.3g} ms, and "
                    "runs at smaller steps are too long to try. The model itself may blow up there; "
                    "'dtcrit simulate' shows where",
                    study_.model().file, scheme_.name, grounds_[*ground]->situation().name, failed()));
  }

  [[nodiscard]] bool is_capped() const { return safe_below(survived()) >= rounded_down(resolution_.limit.dt, 4); }
  [[nodiscard]] bool is_bound_by_theory() const {
    return theory_.limit.dt != HUGE_VAL &&
           (is_sharp() || (setbacks_.empty() ? top_ < resolution_.limit.dt / wide_margin
                                             : !setbacks_.begin()->second.outcome.failure));
  }
  [[nodiscard]] std::size_t binding_ground() const {
    if (is_capped()) return resolution_.ground;
    if (is_bound_by_theory()) return theory_.ground;
    return setbacks_.empty() ? resolution_.ground : setbacks_.begin()->second.ground;
  }

  [[nodiscard]] SafeStep result() {
    const std::size_t ground = binding_ground();
    const bool is_bound_by_run = !is_capped() && !is_bound_by_theory() && !setbacks_.empty();
    const Failure failure = is_bound_by_run ? trials_.first_failure(setbacks_.begin()->second) : Failure{};
    SafeStep step(is_bound_by_run ? reason_for(failure, failed(), *grounds_[ground], scheme_, guess_)
                  : is_capped() || !is_bound_by_theory() ? resolution_.limit
                                                         : theory_.limit);
    step.dt = safe_below(survived());
    step.predicted = guess_.predicted;
    step.situation = grounds_[ground]->situation().name;
    for (std::size_t k = 0; k < grounds_.size(); ++k)
      step.situations.emplace_back(grounds_[k]->situation().name, trials_.evidence(k, survived()));
    step.evidence = step.situations[ground].second;
    // Large tissue is not run itself. Its limit is then seen on the pieces and cables that stand for it.
    for (std::size_t k = 1; step.evidence == Evidence::Predicted && k < grounds_.size(); ++k) {
      const bool stands_for_it =
          grounds_[k]->situation().kind == (study_.domain.mesh() != nullptr && step.cause == Cause::Diffusion
                                                ? Situation::Kind::Piece
                                                : Situation::Kind::Solved);
      if (stands_for_it && step.situations[k].second != Evidence::Predicted)
        std::tie(step.situation, step.evidence) = step.situations[k];
    }
    step.survived = survived();
    step.tissue = grounds_[ground]->study().domain.tissue;
    step.limited_by = is_bound_by_run && step.cause != Cause::WaveDies && step.cause != Cause::Diffusion
                          ? state_name(grounds_[ground]->study(), failure)
                          : limited_by(step, grounds_[ground]->study().model());
    for (const auto& [dt, setback] : setbacks_) {
      if (setback.outcome.failure && !step.failed) step.failed = dt;
    }
    step.is_erratic = is_erratic_;
    step.runs = trials_.runs();
    if (is_erratic_) {
      warnings_.push_back(fmt::format(
          "{}: the limit is erratic: a run failed at {:.4g} ms, although {:.4g} ms passed. dt_safe has a wider margin "
          "below that failure; confirm your own step with a run",
          scheme_.name, failed(), *passes_.rbegin()));
    }
    if (study_.end_time / step.dt > impractical_steps) {
      warnings_.push_back(fmt::format(
          "{}: no simulation could afford a step of {:.3g} ms, which the situation '{}' asks for. The model may have a "
          "fault there, or an instant of stiffness that runs seldom meet. Give your own stimulus and tissue, to see "
          "whether your set-up meets it",
          scheme_.name, step.dt, step.situation));
    }
    return step;
  }

  const ProvingGrounds& grounds_;
  const Study& study_;
  const Scheme& scheme_;
  const SafeStep& guess_;
  std::optional<double> asked_;
  Trials trials_;
  GroundLimit resolution_;
  bool has_narrow_margin_;
  GroundLimit theory_;
  double top_ = 0;  ///< no larger step is worth trying
  double start_ = 0;
  std::set<double> passes_;
  std::map<double, Setback> setbacks_;
  bool is_erratic_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace

ProvingGrounds prepare_grounds(std::vector<Situation> situations, std::span<const Scheme> schemes) {
  ProvingGrounds grounds(situations.size());
  parallel_jobs(grounds.size(), situations[0].study->threads(),
                [&](std::size_t k) { grounds[k] = std::make_unique<ProvingGround>(situations[k], schemes); });
  return grounds;
}

Confirmation confirm(const ProvingGrounds& grounds, const Scheme& scheme, const SafeStep& guess,
                     std::optional<double> asked) {
  Search search(grounds, scheme, guess, asked);
  if (auto confirmed = Search(search).run_beyond_theory()) return std::move(*confirmed);
  return search.run();
}

}  // namespace dtcrit
