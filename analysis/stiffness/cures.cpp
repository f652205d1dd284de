#include "analysis/stiffness/cures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>

#include "analysis/accuracy/error_estimator.hpp"
#include "analysis/stiffness/beat.hpp"
#include "analysis/theory/conservation.hpp"
#include "lib/model/load.hpp"
#include "lib/model/mmt/writer.hpp"
#include "lib/model/passes/reductions.hpp"
#include "lib/support/parallel.hpp"
#include "lib/support/rounding.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {

namespace {

constexpr double worthwhile_gain = 1.2;
constexpr double largest_change = 0.1;  // of the wave's speed or APD, beyond which it is another model

Settings with_options(Settings settings, const Options& options) {
  settings.progress = nullptr;
  for (const auto& [key, text] : options) {
    if (key == "scheme") settings.schemes.clear();
    settings.set(key, text);
  }
  return settings;
}

class Proposals {
 public:
  Proposals(const Study& study, const Scheme& scheme, const std::vector<Rung>& ladder) : study_(study) {
    const bool may_choose = study.settings.simulator.empty();
    const bool has_gates = !study.cell.rows(Exponential::Gates).empty();
    const bool breaks_sums = broken_invariant(study, scheme) != nullptr;
    if (may_choose && scheme.order > 1 && scheme.exponential == Exponential::None && has_gates)
      all_.push_back({{"scheme", "rl-cnab"}});
    if (!may_choose || (scheme.takes_methods && !breaks_sums))
      climb(may_choose ? Options{{"scheme", scheme.name}} : Options{}, ladder,
            scheme.exponential == Exponential::Gates || !has_gates || !may_choose);
    if (!may_choose ||
        (scheme.takes_methods && scheme.exponential == Exponential::Gates && !scheme.explicit_diffusion) ||
        scheme.solves_cells_accurately)
      return;
    const std::string diffusion = scheme.implicit_diffusion == ImplicitDiffusion::CrankNicolson ? "cn" : "be";
    const Options other{{"scheme", scheme.with_options ? "godunov-rl-" + diffusion : "rl-fbe"}};
    all_.push_back(other);
    climb(other, climb_ladder(study, choose_one_scheme(with_options(study.settings, other)).schemes[0]),
          scheme.exponential != Exponential::Gates);
  }

  [[nodiscard]] const std::vector<Options>& all() const { return all_; }

 private:
  /// The first `count` rungs are dealt with by methods, wherever that gains on the last such count. Beyond an ample
  /// step, the stimulus and the upstroke set the limit.
  void climb(const Options& scheme, const std::vector<Rung>& ladder, bool also_by_the_model) {
    constexpr double ample = 0.4;  // ms
    const auto step_after = [&](std::size_t count) { return std::min(ample, ladder[count].dt.value_or(ample)); };
    std::vector<std::size_t> counts;
    for (std::size_t count = 1, last = 0; count < ladder.size(); ++count) {
      if (step_after(count) > worthwhile_gain * step_after(last)) counts.push_back(last = count);
    }
    if (counts.size() > 3) counts.erase(counts.begin() + 1, counts.end() - 2);
    if (!also_by_the_model && counts.size() > 1) counts.erase(counts.begin(), counts.end() - 1);
    for (const std::size_t count : counts)
      add(scheme, std::span(ladder).first(count), [](const Rung&) { return Options{}; });
    if (counts.empty() || !also_by_the_model) return;
    const std::span<const Rung> rungs = std::span(ladder).first(counts.back());
    const double floor = rounded_down(step_after(counts.back()) / (*ladder[0].dt * -ladder[0].mode.value) * 1.1, 2);
    add(scheme, rungs, [&](const Rung& rung) { return if_possible(rung, {"steady-state", leader_of(rung)}); });
    add(scheme, rungs, [&](const Rung& rung) {
      return rung.states.size() > 1 ? Options{}
                                    : if_possible(rung, {"min-tau", fmt::format("{}={:g}", leader_of(rung), floor)});
    });
  }

  [[nodiscard]] std::string leader_of(const Rung& rung) const { return study_.model().states[rung.states[0]].name; }

  /// Neither change keeps a conserved sum, and a chain has no one state to change.
  [[nodiscard]] Options if_possible(const Rung& rung, const std::pair<std::string, std::string>& option) const {
    const auto holds_it = [&](const Invariant& sum) { return std::ranges::count(sum.states, rung.states[0]) > 0; };
    if (rung.states.size() > 2 || std::ranges::any_of(study_.invariants, holds_it)) return {};
    try {
      static_cast<void>(with_reductions(*study_.source, with_options(study_.settings, {option}).model));
      return {option};
    } catch (const InputError&) {
      return {};
    }
  }

  /// `change_of` gives the change to the model that deals with a rung; without one, a method does.
  void add(Options options, std::span<const Rung> rungs, const std::function<Options(const Rung&)>& change_of) {
    std::vector<Rung> by_methods;
    std::vector<std::size_t> changed;
    for (const Rung& rung : rungs) {
      const Options change = change_of(rung);
      options.insert(options.end(), change.begin(), change.end());
      if (change.empty()) by_methods.push_back(rung);
      if (!change.empty() && change[0].first == "steady-state") changed.push_back(rung.states[0]);
    }
    for (Rung& rung : by_methods)
      std::erase_if(rung.states, [&](std::size_t state) { return std::ranges::count(changed, state) > 0; });
    for (const MethodChoice::Group& group : methods_for(study_, by_methods))
      options.emplace_back("method", fmt::format("{}={}", join(group.states, ","), name_of(group.method)));
    if (std::ranges::count(all_, options) == 0) all_.push_back(std::move(options));
  }

  const Study& study_;
  std::vector<Options> all_;
};

std::vector<std::string> equations_of(const Study& study, const Settings& settings, const Options& options) {
  const ModelSource changed = with_reductions(*study.source, settings.model);
  std::vector<std::string> equations;
  for (const auto& [key, text] : options) {
    if (key != "steady-state" && key != "min-tau") continue;
    const std::size_t state = changed.find(text.substr(0, text.find('=')));
    const std::string in_words =
        key == "min-tau"
            ? "divide the equation of {0} by max(1, T r), where T is the floor, and r is minus its slope in {0}"
            : "put in the place of {0} the value at which its equation is zero";
    equations.push_back(
        changed.variables[state].where.text() + ": " +
        equation_text(changed, state).value_or(replace_all(in_words, "{0}", changed.variables[state].name)));
  }
  return equations;
}

/// The run's wave differs from the old one by the model's change and by the two schemes' errors.
std::optional<double> change_of_wave(std::optional<double> of_model, std::optional<double> old_error,
                                     std::optional<double> new_error) {
  return of_model && old_error && new_error ? std::optional((1 + *of_model) * (1 + *new_error) / (1 + *old_error) - 1)
                                            : std::nullopt;
}

Cure tried(const Study& study, const Analysis& without, const WaveErrors& old_errors, const Options& options) {
  const SafeStep& old = without.schemes[0].safe;
  Cure cure{options};
  try {
    const SchemeChoice choice = choose_one_scheme(with_options(study.settings, options));
    cure.equations = equations_of(study, choice.settings, options);
    Study own = cure.changes_model() ? prepare_study(Cell(build_model(*study.source, choice.settings.model)),
                                                     choice.settings, study.domain)
                                     : study;
    if (!cure.changes_model()) own.settings = choice.settings;
    own.source = study.source;
    const Analysis analysis = analyze(own, choice.schemes);
    cure.step = analysis.schemes[0].safe;
    std::ranges::copy_if(analysis.warnings, std::back_inserter(cure.warnings),
                         [&](const std::string& text) { return std::ranges::count(without.warnings, text) == 0; });
    const WaveErrors errors = analysis.gauge ? analysis.gauge->errors(choice.schemes[0], std::min(old.dt, cure.step.dt),
                                                                      ErrorEstimator::Apd::IfPossible)
                                             : WaveErrors{};
    const BeatSummary before = summarise_beat(study);
    const BeatSummary after = summarise_beat(own);
    const WaveErrors of_model{relative_change(before.velocity, after.velocity), relative_change(before.apd, after.apd)};
    cure.velocity_change = change_of_wave(of_model.velocity, old_errors.velocity, errors.velocity);
    cure.apd_change = change_of_wave(of_model.apd, old_errors.apd, errors.apd);
    // At a step too small to run, only the model's own change is left.
    if (cure.changes_model() && !cure.velocity_change) cure.velocity_change = of_model.velocity;
    if (cure.changes_model() && !cure.apd_change) cure.apd_change = of_model.apd;

    if (own.has_wave() != study.has_wave() || before.apd.has_value() != after.apd.has_value())
      cure.objection = "it changes whether the model fires and recovers";
    else if (broken_invariant(own, choice.schemes[0]) != nullptr)
      cure.objection = "it breaks a conserved sum";
    else if (std::abs(of_model.worst().value_or(0)) > largest_change)
      cure.objection = fmt::format("it changes the beat by {:.0f}%", 100 * std::abs(*of_model.worst()));
    else if (cure.step.dt < worthwhile_gain * old.dt)
      cure.objection = fmt::format("its safe step is {:g} ms", cure.step.dt);
  } catch (const std::runtime_error& error) {
    cure.objection = error.what();
  }
  return cure;
}

}  // namespace

std::vector<Cure> try_cures(const Study& study, const Scheme& scheme, const Analysis& analysis,
                            const std::vector<Rung>& ladder) {
  const std::vector<Options> proposals = Proposals(study, scheme, ladder).all();
  if (proposals.empty()) return {};
  const SafeStep& old = analysis.schemes[0].safe;
  const WaveErrors old_errors =
      analysis.gauge ? analysis.gauge->errors(scheme, old.dt, ErrorEstimator::Apd::IfPossible) : WaveErrors{};
  std::vector<Cure> cures(proposals.size());
  std::atomic<std::size_t> begun = 0;
  parallel_jobs(cures.size(), study.threads(), [&](std::size_t k) {
    if (study.settings.progress) study.settings.progress(fmt::format("trying remedy {} of {}", ++begun, cures.size()));
    cures[k] = tried(study, analysis, old_errors, proposals[k]);
  });
  std::ranges::stable_sort(cures, {}, [](const Cure& cure) {
    return std::tuple(!cure.objection.empty(), cure.changes_model(), -cure.step.dt);
  });
  return cures;
}

}  // namespace dtcrit
