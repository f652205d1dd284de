#include "verification/quantities.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/accuracy/convergence.hpp"
#include "analysis/accuracy/error_estimator.hpp"
#include "analysis/accuracy/period_estimator.hpp"
#include "analysis/spectra/inspection.hpp"
#include "analysis/steps/check.hpp"
#include "analysis/steps/critical_steps.hpp"
#include "analysis/theory/prediction.hpp"
#include "lib/model/load.hpp"
#include "lib/support/memo.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"
#include "verification/earlier_method.hpp"
#include "verification/solver_quantities.hpp"

namespace dtcrit {

struct Measurer::Results {
  /// A reference keeps a pointer to its study.
  struct SharedReference {
    Study study;
    std::unique_ptr<std::mutex> mutex = std::make_unique<std::mutex>();
    std::optional<Reference> reference{};
  };

  explicit Results(std::optional<SolverProblem> solver) : traced(std::move(solver)) {}

  TracedMeasurer traced;
  Memo<std::string, Study> studies;
  Memo<std::string, Run> runs;
  Memo<std::string, Analysis> analyses;
  Memo<std::string, EarlierStep> earlier_steps;
  Memo<std::string, StepCheck> checks;
  Memo<std::string, SharedReference> references;
  Memo<std::string, Convergence> convergences;
};

namespace {

/// One case's view of the shared results.
class Context {
 public:
  Context(const SuiteCase& entry, std::size_t threads, std::function<void()> checkpoint, Measurer::Results& results)
      : entry_(entry), results_(results), choice_(choose_schemes(entry.parsed_settings(), "fe")) {
    if (entry.quantity == "order_apd") choice_.settings.metric = Metric::Apd;
    choice_.settings.threads = threads;
    choice_.settings.checkpoint = std::move(checkpoint);
  }

  [[nodiscard]] Cell cell() const { return Cell(build_model(read_model(entry_.model), choice_.settings.model)); }

  /// The trajectory is shared by all cases with the same tissue; the other settings are this case's.
  [[nodiscard]] Study study(Purpose purpose = Purpose::Stability) const {
    const Settings& own = choice_.settings;
    Study shared = *results_.studies.get(key(SettingGroup::Tissue, purpose), [&] {
      return purpose == Purpose::Accuracy ? prepare_accuracy_study(read_model(entry_.model), own)
                                          : prepare_study(read_model(entry_.model), own);
    });
    std::vector<Question> questions = std::move(shared.settings.questions);
    shared.settings = apply_preset(own, is_builtin_model(entry_.model) ? lower_case(entry_.model) : "", purpose);
    shared.settings.questions = std::move(questions);
    note(shared.warnings);
    return shared;
  }

  [[nodiscard]] const SafeStep& safe_step() const {
    if (earlier_) return earlier_->step;
    const Analysis& analysis = *results_.analyses.get(key(SettingGroup::Accuracy, Purpose::Stability),
                                                      [&] { return analyze(study(), choice_.schemes); });
    note(analysis.warnings);
    blame(analysis.schemes[0].safe);
    return analysis.schemes[0].safe;
  }

  [[nodiscard]] std::optional<StimulusLimit> strongest_stimulus() const {
    const double dt = *choice_.settings.dt;
    if (earlier_)
      return dt <= earlier_->spread.high * earlier_->step.dt ? largest_stimulus(study(), choice_.schemes[0], dt)
                                                             : std::nullopt;
    const StepCheck& check = *results_.checks.get(key(SettingGroup::Accuracy, Purpose::Stability),
                                                  [&] { return check_step(study(), choice_.schemes[0], dt); });
    note(check.analysis.warnings);
    return check.largest_stimulus;
  }

  /// From now on the safe step is that of release 1.1. Returns its spread.
  Range go_back_to_1_1() {
    earlier_ = results_.earlier_steps.get(key(SettingGroup::Accuracy, Purpose::Stability),
                                          [&] { return step_as_in_1_1(study(), choice_.schemes[0]); });
    return earlier_->spread;
  }

  [[nodiscard]] double fastest_rate(Extreme Analysis::*which) const {
    const Extreme extreme = analyze(study(), {}).*which;
    blame(extreme);
    return extreme.value;
  }

  [[nodiscard]] double fires() const {
    const bool fires = study().trajectory.fires;
    if (!fires) cause_ = "the model does not fire with this stimulus";
    return fires ? 1 : 0;
  }

  [[nodiscard]] std::optional<double> theory_step() const {
    const std::optional<Limit> theory = steps(false).theory;
    if (!theory) return std::nullopt;
    blame_limit(*theory);
    return theory->dt;
  }

  [[nodiscard]] const CaseCause& cause() const { return cause_; }
  [[nodiscard]] int scheme_order() const { return choice_.schemes[0].order; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// At the case's step if it has one, and otherwise at dt_safe.
  [[nodiscard]] WaveErrors errors() const {
    if (!choice_.settings.dt) return safe_step().errors;
    const auto gauge = ErrorEstimator::of(study());
    return gauge ? gauge->errors(choice_.schemes[0], *choice_.settings.dt, ErrorEstimator::Apd::IfPossible)
                 : WaveErrors{};
  }

  [[nodiscard]] std::optional<double> period_error() const {
    if (!choice_.settings.dt) return safe_step().errors.period;
    const auto estimator = PeriodEstimator::of(study());
    MeasuredRuns runs;
    return estimator ? estimator->error(choice_.schemes[0], *choice_.settings.dt, runs) : std::nullopt;
  }

  [[nodiscard]] std::optional<double> predicted_step() const {
    const std::optional<Limit> predicted = steps(false).safe.predicted;
    if (predicted) blame_limit(*predicted);
    return predicted ? std::optional(predicted->dt) : std::nullopt;
  }

  [[nodiscard]] bool is_of_format_1() const { return entry_.format == 1; }

  /// A bisection starts from the predicted step, so that a recorded one does not move with the confirming runs.
  [[nodiscard]] SchemeSteps steps(bool bisected) const {
    const Study own = study();
    Analysis analysis = predict(own, choice_.schemes);
    if (bisected) observe(own, choice_.schemes, analysis);
    if (bisected && analysis.schemes[0].observed->failure) blame(*analysis.schemes[0].observed->failure);
    return analysis.schemes[0];
  }

  [[nodiscard]] double largest_step() const {
    return largest_passing_step(study(), choice_.schemes[0], *steps(true).observed);
  }

  [[nodiscard]] const Run& run(Purpose purpose = Purpose::Stability) const {
    const Study own = study(purpose);
    const Run& done = *results_.runs.get(key(SettingGroup::Step, purpose),
                                         [&] { return simulate(own, choice_.schemes[0], *choice_.settings.dt); });
    if (done.failure) cause_ = Finding{std::make_shared<Study>(own), *done.failure};
    if (done.verdict != Verdict::Intact && entry_.quantity != "verdict")
      note({fmt::format("the run is {}, so its numbers should not be trusted", name_of(done.verdict))});
    return done;
  }

  /// Each case gets the coarsest reference that is good enough for it, whatever others have needed.
  [[nodiscard]] std::optional<double> error(Metric metric) const {
    const auto shared = results_.references.get(key(SettingGroup::Tissue, Purpose::Accuracy), [&] {
      return Measurer::Results::SharedReference{study(Purpose::Accuracy)};
    });
    const Run& own = run(Purpose::Accuracy);
    std::unique_lock lock(*shared->mutex);
    if (!shared->reference) shared->reference.emplace(shared->study, HUGE_VAL);
    Reference reference = *shared->reference;
    lock.unlock();
    for (int round = 0; round < 2; ++round)
      reference.refine_until(metric, reference.errors_of(own)[metric].value_or(HUGE_VAL) / 50,
                             choice_.settings.max_seconds);
    return reference.errors_of(own)[metric];
  }

  [[nodiscard]] std::optional<double> order(Metric metric) const {
    return results_.convergences
        .get(key(SettingGroup::Advice, Purpose::Accuracy),
             [&] {
               const Study own = study(Purpose::Accuracy);
               return converge(own, choice_.schemes, first_steps(own, choice_.schemes));
             })
        ->schemes[0]
        .order[metric];
  }

 private:
  void blame(decltype(Finding::what) what) const {
    cause_ = Finding{std::make_shared<Study>(study()), std::move(what)};
  }

  void blame_limit(const Limit& limit) const {
    SafeStep step(limit);
    step.limited_by = limited_by(limit, study().model());
    step.tissue = study().domain.tissue;
    blame(std::move(step));
  }

  void note(const std::vector<std::string>& warnings) const {
    for (const std::string& warning : warnings) {
      if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(warning);
    }
  }

  /// All that a shared result depends on: the settings of every group up to this one, what a simulator implies for the
  /// model and the tissue, and the metric, which sets the end time of a study of accuracy.
  [[nodiscard]] std::string key(SettingGroup last, Purpose purpose) const {
    const Settings& own = choice_.settings;
    std::string text =
        fmt::format("{}\n{}\n{}\n{}\n", entry_.model, own.mass ? name_of(*own.mass) : "",
                    own.simulator + ":" + own.simulator_model, purpose == Purpose::Accuracy ? name_of(own.metric) : "");
    for (const SettingKey& setting : setting_keys()) {
      for (const auto& [name, value] : entry_.settings) {
        if (name == setting.name && setting.group <= last) text += fmt::format("{}={}\n", name, value);
      }
    }
    return text;
  }

  const SuiteCase& entry_;
  Measurer::Results& results_;
  SchemeChoice choice_;
  std::shared_ptr<const EarlierStep> earlier_;
  mutable std::vector<std::string> warnings_;
  mutable CaseCause cause_;
};

enum class Needs { Nothing, Scheme, SchemeAndStep };

struct Definition {
  std::string_view name;
  Needs needs;
  std::optional<double> (*measure)(const Context&);
};

using Value = std::optional<double>;
using C = const Context&;
constexpr auto definitions = std::to_array<Definition>({
    {"lambda_min_initial", Needs::Nothing, [](C c) -> Value { return inspect(c.cell()).lambda_min; }},
    {"lambda_min", Needs::Nothing, [](C c) -> Value { return c.fastest_rate(&Analysis::lambda_min); }},
    {"lambda_min_rl", Needs::Nothing, [](C c) -> Value { return c.fastest_rate(&Analysis::lambda_min_rl); }},
    {"fires", Needs::Nothing, [](C c) -> Value { return c.fires(); }},
    {"dt_theory", Needs::Scheme, [](C c) { return c.theory_step(); }},
    {"dt_predicted", Needs::Scheme, [](C c) { return c.predicted_step(); }},
    {"dt_safe", Needs::Scheme, [](C c) { return c.is_of_format_1() ? c.predicted_step() : c.safe_step().dt; }},
    {"dt_accurate", Needs::Scheme, [](C c) { return c.safe_step().accurate; }},
    {"velocity_error", Needs::Scheme, [](C c) { return c.errors().velocity; }},
    {"apd_error", Needs::Scheme, [](C c) { return c.errors().apd; }},
    {"upstroke_error", Needs::Scheme, [](C c) { return c.errors().upstroke; }},
    {"period_error", Needs::Scheme, [](C c) { return c.period_error(); }},
    {"spacing_error", Needs::Nothing,
     [](C c) {
       const auto errors = spacing_errors(c.study());
       return errors ? Value(errors->overall) : std::nullopt;
     }},
    {"largest_stimulus", Needs::SchemeAndStep,
     [](C c) {
       const auto largest = c.strongest_stimulus();
       return largest ? Value(largest->stimulus.amplitude) : std::nullopt;
     }},
    {"dt_empirical", Needs::Scheme, [](C c) -> Value { return c.steps(true).observed->stable; }},
    {"dt_largest", Needs::Scheme, [](C c) -> Value { return c.largest_step(); }},
    {"verdict", Needs::SchemeAndStep, nullptr},
    {"l2", Needs::SchemeAndStep, [](C c) { return c.run().l2; }},
    {"h1", Needs::SchemeAndStep, [](C c) { return c.run().h1; }},
    {"activation_time", Needs::SchemeAndStep, [](C c) { return c.run().measures.activation_time; }},
    {"velocity", Needs::SchemeAndStep, [](C c) { return c.run().measures.velocity; }},
    {"apd", Needs::SchemeAndStep, [](C c) { return c.run().measures.duration; }},
    {"error_l2", Needs::SchemeAndStep, [](C c) { return c.error(Metric::L2); }},
    {"error_h1", Needs::SchemeAndStep, [](C c) { return c.error(Metric::H1); }},
    {"order_l2", Needs::Scheme, [](C c) { return c.order(Metric::L2); }},
    {"order_h1", Needs::Scheme, [](C c) { return c.order(Metric::H1); }},
    {"order_velocity", Needs::Scheme, [](C c) { return c.order(Metric::Velocity); }},
    {"order_activation_time", Needs::Scheme, [](C c) { return c.order(Metric::ActivationTime); }},
    {"order_apd", Needs::Scheme, [](C c) { return c.order(Metric::Apd); }},
});

const Definition& definition_of(const std::string& quantity) {
  std::vector<std::string> names;
  for (const Definition& definition : definitions) {
    if (names.emplace_back(definition.name) == quantity) return definition;
  }
  names.emplace_back("order_dx");
  const std::string nearest = suggestion(quantity, names);
  throw InputError(fmt::format("there is no quantity '{}'{}", quantity,
                               nearest.empty() ? "; the quantities are " + join(names, ", ") : nearest));
}

bool is_error_of_the_step(const std::string& quantity) {
  return quantity.ends_with("_error") && quantity != "spacing_error";
}

Measured value_of(const SuiteCase& entry, const Context& context) {
  const Definition& definition = definition_of(entry.quantity);
  if (definition.measure == nullptr) return std::string(name_of(context.run().verdict));
  if (const auto value = definition.measure(context)) return *value;
  throw SolverError(
      fmt::format("{} has no value here: a run diverged, no wave reached the probes, nothing limits the step, or the "
                  "reference is too coarse",
                  entry.quantity));
}

}  // namespace

bool is_verdict_name(const std::string& text) {
  constexpr std::array verdicts{Verdict::Intact, Verdict::Degraded, Verdict::NoWave, Verdict::Diverged};
  return text == name_of(Criterion::Bounded) ||
         std::any_of(verdicts.begin(), verdicts.end(), [&](Verdict verdict) { return text == name_of(verdict); });
}

void check_quantity(const SuiteCase& entry) {
  if (is_traced(entry)) {
    check_traced_quantity(entry);
  } else {
    const Definition& definition = definition_of(entry.quantity);
    const Settings settings = entry.parsed_settings();
    if (definition.needs != Needs::Nothing) choose_one_scheme(settings);
    if (definition.needs == Needs::SchemeAndStep && !settings.dt)
      throw InputError(fmt::format("the quantity {} needs the setting dt", entry.quantity));
  }
  const bool is_verdict = entry.quantity == "verdict";
  if (is_verdict ? entry.expected || entry.minimum || entry.maximum : !entry.expected_verdict.empty()) {
    throw InputError(fmt::format("the quantity {} must be expected to be {}", entry.quantity,
                                 is_verdict ? "intact, degraded, bounded, no-wave or diverged" : "a number"));
  }
}

Measurer::Measurer(std::size_t threads, std::function<void()> checkpoint, std::optional<SolverProblem> solver)
    : threads_(threads), checkpoint_(std::move(checkpoint)), results_(std::make_unique<Results>(std::move(solver))) {}
Measurer::~Measurer() = default;

bool depends_on_search(const SuiteCase& entry) {
  const std::string& quantity = entry.quantity;
  if (is_traced(entry)) return false;
  if (quantity == "dt_safe") return entry.format > 1;
  if (quantity == "dt_accurate" || quantity == "largest_stimulus") return true;
  return is_error_of_the_step(quantity) && !entry.parsed_settings().dt;
}

Measurement Measurer::measure(const SuiteCase& entry) {
  if (is_traced(entry)) {
    Settings settings = entry.parsed_settings();
    settings.threads = threads_;
    settings.checkpoint = checkpoint_;
    return results_->traced.measure(entry, settings);
  }
  const Context context(entry, threads_, checkpoint_, *results_);
  Measured value = value_of(entry, context);
  return {std::move(value), context.warnings(), context.cause()};
}

Measurement Measurer::measure_as_in_1_1(const SuiteCase& entry) {
  Context context(entry, threads_, checkpoint_, *results_);
  const Range spread = context.go_back_to_1_1();
  const int power = is_error_of_the_step(entry.quantity) ? context.scheme_order() : 1;
  return {value_of(entry, context), {}, {}, {std::pow(spread.low, power), std::pow(spread.high, power)}};
}

}  // namespace dtcrit
