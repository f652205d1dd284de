#include "verification/quantities.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/accuracy/convergence.hpp"
#include "analysis/spectra/inspection.hpp"
#include "analysis/steps/critical_steps.hpp"
#include "lib/model/load.hpp"
#include "lib/support/memo.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {

struct Measurer::Results {
  /// A reference keeps a pointer to its study.
  struct SharedReference {
    Study study;
    std::unique_ptr<std::mutex> mutex = std::make_unique<std::mutex>();
    std::optional<Reference> reference{};
  };

  Memo<std::string, Study> studies;
  Memo<std::string, Run> runs;
  Memo<std::string, SharedReference> references;
  Memo<std::string, Convergence> convergences;
};

namespace {

/// One case's view of the shared results.
class Context {
 public:
  Context(const SuiteCase& entry, std::size_t threads, Measurer::Results& results)
      : entry_(entry), results_(results), choice_(choose_schemes(entry.parsed_settings(), "fe")) {
    choice_.settings.threads = threads;
  }

  [[nodiscard]] Cell cell() const { return Cell(build_model(read_model(entry_.model), choice_.settings.model)); }

  /// The trajectory is shared by all cases with the same tissue; the other settings are this case's.
  [[nodiscard]] Study study(Purpose purpose = Purpose::Stability) const {
    const Settings& own = choice_.settings;
    Study shared =
        *results_.studies.get(key(SettingGroup::Tissue) + (purpose == Purpose::Accuracy ? "accuracy" : ""), [&] {
          return purpose == Purpose::Accuracy ? prepare_accuracy_study(read_model(entry_.model), own)
                                              : prepare_study(read_model(entry_.model), own);
        });
    shared.settings = apply_preset(own, is_builtin_model(entry_.model) ? lower_case(entry_.model) : "", purpose);
    return shared;
  }

  [[nodiscard]] SchemeSteps steps(bool bisected) const {
    const Study own = study();
    Analysis analysis = analyze(own, choice_.schemes);
    if (bisected) observe(own, choice_.schemes, analysis);
    return analysis.schemes[0];
  }

  [[nodiscard]] double largest_step() const {
    return largest_passing_step(study(), choice_.schemes[0], *steps(true).observed);
  }

  [[nodiscard]] const Run& run(Purpose purpose = Purpose::Stability) const {
    return *results_.runs.get(key(SettingGroup::Step) + (purpose == Purpose::Accuracy ? "accuracy" : ""), [&] {
      return simulate(study(purpose), choice_.schemes[0], *choice_.settings.dt, {.trace_failure = false});
    });
  }

  /// Each case gets the coarsest reference that is good enough for it, whatever others have needed.
  [[nodiscard]] std::optional<double> error(Metric metric) const {
    const auto shared = results_.references.get(
        key(SettingGroup::Tissue), [&] { return Measurer::Results::SharedReference{study(Purpose::Accuracy)}; });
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
        .get(key(SettingGroup::Advice),
             [&] {
               const Study own = study(Purpose::Accuracy);
               return converge(own, choice_.schemes, first_steps(own, choice_.schemes));
             })
        ->schemes[0]
        .order[metric];
  }

 private:
  /// The model, and the settings of every group up to this one.
  [[nodiscard]] std::string key(SettingGroup last) const {
    std::string text =
        fmt::format("{}\n{}\n", entry_.model, choice_.settings.mass ? name_of(*choice_.settings.mass) : "");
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
    {"lambda_min", Needs::Nothing, [](C c) -> Value { return analyze(c.study(), {}).lambda_min.value; }},
    {"lambda_min_rl", Needs::Nothing, [](C c) -> Value { return analyze(c.study(), {}).lambda_min_rl.value; }},
    {"dt_theory", Needs::Scheme,
     [](C c) {
       const auto theory = c.steps(false).theory;
       return theory ? Value(theory->dt) : std::nullopt;
     }},
    {"dt_safe", Needs::Scheme, [](C c) -> Value { return c.steps(false).safe.dt; }},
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
});

const Definition& definition_of(const std::string& quantity) {
  std::vector<std::string> names;
  for (const Definition& definition : definitions) {
    if (names.emplace_back(definition.name) == quantity) return definition;
  }
  const std::string nearest = suggestion(quantity, names);
  throw InputError(fmt::format("there is no quantity '{}'{}", quantity,
                               nearest.empty() ? "; the quantities are " + join(names, ", ") : nearest));
}

}  // namespace

bool is_verdict_name(const std::string& text) {
  constexpr std::array verdicts{Verdict::Intact, Verdict::Degraded, Verdict::NoWave, Verdict::Diverged};
  return text == name_of(Criterion::Bounded) ||
         std::any_of(verdicts.begin(), verdicts.end(), [&](Verdict verdict) { return text == name_of(verdict); });
}

void check_quantity(const SuiteCase& entry) {
  const Definition& definition = definition_of(entry.quantity);
  const Settings settings = entry.parsed_settings();
  if (definition.needs != Needs::Nothing) choose_one_scheme(settings);
  if (definition.needs == Needs::SchemeAndStep && !settings.dt)
    throw InputError(fmt::format("the quantity {} needs the setting dt", entry.quantity));
  const bool is_verdict = definition.measure == nullptr;
  if (is_verdict ? entry.expected || entry.minimum || entry.maximum : !entry.expected_verdict.empty()) {
    throw InputError(fmt::format("the quantity {} must be expected to be {}", entry.quantity,
                                 is_verdict ? "intact, degraded, bounded, no-wave or diverged" : "a number"));
  }
}

Measurer::Measurer(std::size_t threads) : threads_(threads), results_(std::make_unique<Results>()) {}
Measurer::~Measurer() = default;

Measured Measurer::measure(const SuiteCase& entry) {
  const Context context(entry, threads_, *results_);
  const Definition& definition = definition_of(entry.quantity);
  if (definition.measure == nullptr) return std::string(name_of(context.run().verdict));
  if (const auto value = definition.measure(context)) return *value;
  throw SolverError(
      fmt::format("{} has no value here: a run diverged, no wave reached the probes, nothing limits the step, or the "
                  "reference is too coarse",
                  entry.quantity));
}

}  // namespace dtcrit
