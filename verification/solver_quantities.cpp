#include "verification/solver_quantities.hpp"

#include <fmt/format.h>

#include "analysis/external/exact_solution.hpp"
#include "lib/model/load.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {

namespace {

constexpr std::string_view of_any_solver =
    "dt_empirical dt_safe verdict activation_time apd order_velocity order_activation_time order_apd order_dx";
constexpr std::string_view of_solver_with_model = "velocity velocity_error apd_error upstroke_error";
constexpr std::string_view of_exact_solution = "error_l2 error_h1 order_dx";

bool is_among(const std::string& quantity, std::string_view names) {
  return std::ranges::count(words(names), quantity) > 0;
}

bool is_of_one_run(const std::string& quantity) {
  return !quantity.starts_with("dt_") && !quantity.starts_with("order_");
}

Measurement known(std::optional<double> value, const std::string& quantity, const std::string& cause) {
  if (!value)
    throw SolverError(fmt::format("{} has no value here: {}", quantity,
                                  cause.empty() ? "no wave passes the probes, or its beat does not end" : cause));
  return {.value = *value, .cause = cause};
}

Measurement of_limit(SolverRuns& runs, const std::string& quantity) {
  const SolverLimit limit = find_solver_limit(runs);
  return known(quantity == "dt_safe" ? limit.dt_safe : limit.stable, quantity,
               limit.failure ? fmt::format("at dt = {:.4g} ms the run is {}: {}", limit.failure->dt,
                                           name_of(limit.failure->verdict), limit.failure->why)
                             : "no step fails");
}

/// The wave's speed does not depend on how it was started, so the two orders tell the stimulus from the rest.
std::string where_order_is_lost(const TraceConvergence& result, Metric metric) {
  const std::optional<double> own = result.order[metric];
  const std::optional<double> velocity = result.order[Metric::Velocity];
  if (!own) return join(result.warnings, "; ");
  if (metric == Metric::ActivationTime && velocity && *velocity > *own + 0.5)
    return fmt::format(
        "the velocity has order {:.2f}, so the order is lost as the wave starts: look at the times at which the "
        "stimulus is taken",
        *velocity);
  if (metric == Metric::ActivationTime) return "";
  return result.refinement == Refinement::Spacing
             ? "this is the order of the travelling wave: look at the diffusion stencil"
             : "this is the order of the travelling wave, whatever the stimulus: look at the splitting, and at the "
               "order of each of its parts";
}

Measurement of_order(SolverRuns& runs, const std::string& quantity) {
  const TraceConvergence result = quantity == "order_dx" ? converge_in_spacing(runs) : converge_in_step(runs);
  const Metric metric = quantity == "order_apd"               ? Metric::Apd
                        : quantity == "order_activation_time" ? Metric::ActivationTime
                                                              : Metric::Velocity;
  Measurement measurement = known(result.order[metric], quantity, where_order_is_lost(result, metric));
  for (const std::string& warning : result.warnings) {
    if (warning.find("the order in") == std::string::npos || warning.find(name_of(metric)) != std::string::npos)
      measurement.warnings.push_back(warning);
  }
  return measurement;
}

/// An error that stays as the step is halved is not the step's.
std::string where_error_arises(SolverRuns& runs, const SolverRun& run, std::optional<double> WaveErrors::*kind) {
  const std::optional<double> error = runs.errors(run).*kind;
  const std::optional<double> halved = error ? runs.errors(runs.at(run.dt / 2)).*kind : std::nullopt;
  if (!halved) return "";
  const std::string figures =
      fmt::format("against the reference solution it is off by {:+.2g}%, and by {:+.2g}% at half the step",
                  100 * *error, 100 * *halved);
  if (std::abs(*halved) < 0.75 * std::abs(*error)) return figures + ", so the error is the time-step's";
  if (kind != &WaveErrors::velocity)
    return figures + ", so the solver's equations differ: look at the cell model's coefficients";
  return figures + fmt::format(
                       ", so the solver's equations differ: look at the diffusion coefficient (a factor of {:.2f} "
                       "would explain it), the mass matrix and the upstroke's current",
                       std::pow(1 + *halved, 2));
}

Measurement of_run(SolverRuns& runs, const std::string& quantity) {
  const double dt = *runs.settings().dt;
  const SolverRun& run = runs.study() != nullptr ? runs.at(dt) : runs.start_at(dt);
  if (quantity == "verdict") return {.value = std::string(name_of(run.verdict)), .cause = run.why};
  if (run.verdict != Verdict::Intact)
    throw SolverError(fmt::format("the solver's run is {}: {}", name_of(run.verdict), run.why));
  const auto value = [](const std::optional<Sampled>& sampled) {
    return sampled ? std::optional(sampled->value) : std::nullopt;
  };
  if (quantity == "activation_time") return known(value(run.measures.activation), quantity, "");
  const auto kind = quantity.starts_with("velocity") ? &WaveErrors::velocity
                    : quantity.starts_with("apd")    ? &WaveErrors::apd
                                                     : &WaveErrors::upstroke;
  return known(quantity == "velocity" ? runs.velocity(run.measures)
               : quantity == "apd"    ? value(run.measures.duration)
                                      : runs.errors(run).*kind,
               quantity, where_error_arises(runs, run, kind));
}

}  // namespace

bool is_traced(const SuiteCase& entry) {
  return entry.of_solver || exact::dimension_of(entry.model) != 0 || entry.quantity == "order_dx";
}

void check_traced_quantity(const SuiteCase& entry) {
  const std::string& quantity = entry.quantity;
  const Settings settings = entry.parsed_settings();
  if (exact::dimension_of(entry.model) != 0) {
    exact::refuse_other_settings(entry.settings, entry.of_solver);
    if (entry.of_solver ? quantity != "order_dx" : !is_among(quantity, of_exact_solution))
      throw InputError(fmt::format("the exact solution gives {}, and for a solver order_dx alone",
                                   join(words(of_exact_solution), ", ")));
  } else if (entry.of_solver && !is_among(quantity, of_any_solver) &&
             (entry.model.empty() || !is_among(quantity, of_solver_with_model))) {
    throw InputError(fmt::format("a solver's traces do not give {}. They give {}; and with a model, {}", quantity,
                                 join(words(of_any_solver), ", "), join(words(of_solver_with_model), ", ")));
  } else if (!settings.dt && (entry.model.empty() || is_of_one_run(quantity))) {
    throw InputError(fmt::format("the quantity {} needs the setting dt", quantity));
  }
  if (!entry.of_solver) choose_one_scheme(settings);
}

Measurement TracedMeasurer::on_exact_solution(const SuiteCase& entry, const Settings& settings) const {
  const std::size_t dimension = exact::dimension_of(entry.model);
  if (entry.of_solver) {
    SolverProblem problem = *solver_;
    problem.settings = settings;
    const exact::Convergence result = exact::converge(dimension, problem);
    return known(
        result.order.at_probes, entry.quantity,
        fmt::format(
            "the error is {:.2g} at dx = {:g}: look at the diffusion stencil, at the ends too, and at its coefficient",
            result.levels.back().at_probes, result.levels.back().dx));
  }
  const SchemeChoice choice = choose_one_scheme(settings);
  if (entry.quantity == "order_dx") return {*exact::converge(dimension, choice.schemes[0], choice.settings).order.l2};
  const exact::Level level =
      exact::solve(dimension, settings.dx.value_or(exact::coarsest_dx), choice.schemes[0], choice.settings);
  return {entry.quantity == "error_l2" ? *level.l2 : *level.h1};
}

SolverRuns& TracedMeasurer::runs_for(const SuiteCase& entry, const Settings& settings) {
  // A limit depends on the runs that were made before it was sought, so it has its own.
  std::string key = fmt::format("{}\n{}\n{}\n", entry.model, entry.of_solver,
                                entry.quantity.starts_with("dt_") ? entry.quantity : "");
  for (const auto& [name, value] : entry.settings) key += fmt::format("{}={}\n", name, value);
  if (const auto shared = runs_.find(key); shared != runs_.end()) return shared->second;
  if (!entry.of_solver) {
    const SchemeChoice choice = choose_one_scheme(settings);
    const auto study = std::make_shared<const Study>(prepare_accuracy_study(read_model(entry.model), choice.settings));
    return runs_.emplace(key, scheme_problem(choice.schemes[0], study)).first->second;
  }
  SolverProblem problem = *solver_;
  problem.settings = settings;
  if (!entry.model.empty())
    problem.study = prepare_solver_study(read_model(entry.model), settings,
                                         entry.quantity.starts_with("dt_") ? Purpose::Stability : Purpose::Accuracy);
  return runs_.emplace(key, problem).first->second;
}

Measurement TracedMeasurer::measure(const SuiteCase& entry, const Settings& settings) {
  if (exact::dimension_of(entry.model) != 0 && !entry.of_solver) return on_exact_solution(entry, settings);
  const std::scoped_lock lock(turn_);
  if (exact::dimension_of(entry.model) != 0) return on_exact_solution(entry, settings);
  SolverRuns& runs = runs_for(entry, settings);
  Measurement measurement = is_of_one_run(entry.quantity)       ? of_run(runs, entry.quantity)
                            : entry.quantity.starts_with("dt_") ? of_limit(runs, entry.quantity)
                                                                : of_order(runs, entry.quantity);
  if (entry.of_solver)
    measurement.warnings.insert(measurement.warnings.end(), runs.warnings().begin(), runs.warnings().end());
  return measurement;
}

}  // namespace dtcrit
