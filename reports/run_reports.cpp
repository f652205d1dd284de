#include "reports/run_reports.hpp"

#include <fmt/format.h>

#include "analysis/steps/safety.hpp"
#include "lib/support/text.hpp"
#include "reports/search_reports.hpp"
#include "reports/step_fields.hpp"
#include "reports/wording.hpp"

namespace dtcrit {
namespace {

std::string key_of(Metric metric) { return replace_all(name_of(metric), "-", "_"); }

Json trial_json(const Trial& trial) {
  return Json::object({{"dt", trial.dt}, {"error", trial.error}, {"seconds", trial.seconds}});
}

std::string run_answer(const Study& study, const Scheme& scheme, const Run& run) {
  const std::string verdict = fmt::format("{} with dt = {:g} ms: {}", scheme.name, run.dt, name_of(run.verdict));
  if (run.failure) return fmt::format("{}; {}.", verdict, describe(study, *run.failure));
  std::string text = verdict + ".";
  if (run.measures.velocity) text += fmt::format(" The wave travels at {:.4g} cm/ms.", *run.measures.velocity);
  if (run.measures.duration) text += fmt::format(" The APD90 is {:.4g} ms.", *run.measures.duration);
  return text;
}

std::string convergence_answer(const Convergence& convergence) {
  std::vector<std::pair<std::string, std::optional<double>>> orders;
  for (const SchemeConvergence& scheme : convergence.schemes)
    orders.emplace_back(scheme.scheme, scheme.order[Metric::L2]);
  return describe_orders("dt", "the potential's L2 norm", orders);
}

}  // namespace

std::string describe_orders(std::string_view halved, std::string_view measure,
                            std::span<const std::pair<std::string, std::optional<double>>> orders) {
  std::vector<std::string> parts;
  for (const auto& [scheme, order] : orders)
    parts.push_back(fmt::format("{} for {}", order ? fmt::format("{:.2f}", *order) : "not measurable", scheme));
  return fmt::format("As {} is halved, the observed order in {} is {}.", halved, measure, join(parts, ", "));
}

Json to_json(const Errors& errors) {
  Json json = Json::object({});
  for (const Metric metric : all_metrics) json.add(key_of(metric), errors[metric]);
  return json;
}

std::string describe(Metric metric) {
  constexpr std::array names{"L2 norm", "H1 seminorm", "velocity", "activation time", "APD90"};
  return names[static_cast<std::size_t>(metric)];
}

Report run_report(const Study& study, const Scheme& scheme, const Run& run) {
  Report report = start_report(study);
  const Measures& measures = run.measures;
  report.answer = run_answer(study, scheme, run);
  report.table = {{{"scheme", ""},
                   {"dt", ""},
                   {"verdict", ""},
                   {"l2", "L2 norm"},
                   {"h1", "H1 seminorm"},
                   {"activation_time", "activation (ms)"},
                   {"velocity", "velocity (cm/ms)"},
                   {"apd", "APD90 (ms)"},
                   {"ns_per_node_step", "ns/node/step"}},
                  {{scheme.name,
                    run.dt,
                    name_of(run.verdict),
                    {run.l2, 7},
                    {run.h1, 7},
                    {measures.activation_time, 7},
                    {measures.velocity, 7},
                    {measures.duration, 6},
                    {run.ns_per_node_step, 3}}}};
  report.json.add_all(Json::object({{"scheme", scheme.name},
                                    {"dt", run.dt},
                                    {"verdict", name_of(run.verdict)},
                                    {"failure", to_json(study, run.failure, run.verdict)},
                                    {"l2", run.l2},
                                    {"h1", run.h1},
                                    {"activation_time", measures.activation_time},
                                    {"velocity", measures.velocity},
                                    {"apd", measures.duration},
                                    {"invariant_error", run.drift},
                                    {"steps", run.steps},
                                    {"seconds", run.seconds},
                                    {"ns_per_node_step", run.ns_per_node_step}}));
  if (run.verdict == Verdict::Degraded || run.verdict == Verdict::NoWave)
    report.warnings.push_back(fmt::format("the run is {}, so its numbers should not be trusted", name_of(run.verdict)));
  if (run.verdict == Verdict::Intact && study.trajectory.propagates && !measures.velocity)
    report.notes.emplace_back("A value is missing where the wave has not passed its probe by the end time.");
  return report;
}

Report convergence_report(const Study& study, const Convergence& convergence) {
  Report report = start_report(study);
  report.answer = convergence_answer(convergence);
  report.lead.emplace_back("Absolute errors against the reference, and the observed orders:");
  report.table.columns = {{"scheme", "scheme"}, {"dt", "dt (ms)"}};
  const bool has_apd = convergence.reference_error[Metric::Apd].has_value();
  for (const Metric metric : all_metrics)
    report.table.columns.push_back({key_of(metric), metric != Metric::Apd || has_apd ? describe(metric) : ""});
  const auto add_row = [&](const std::string& name, const Entry& step, const Errors& values, int digits) {
    std::vector<Entry>& row = report.table.rows.emplace_back(std::vector<Entry>{name, step});
    for (const Metric metric : all_metrics) row.emplace_back(values[metric], digits);
  };
  for (const SchemeConvergence& scheme : convergence.schemes) {
    for (const ConvergenceLevel& level : scheme.levels) add_row(scheme.scheme, level.dt, level.errors, 4);
    add_row(scheme.scheme, "order", scheme.order, 3);
  }
  add_row("reference", convergence.reference_dt, convergence.reference_error, 2);
  report.notes.emplace_back(
      "The reference is cn-rk4 extrapolated to dt = 0 on the same nodes. Its row estimates its own error.");
  const auto level_json = [](const ConvergenceLevel& level) {
    return Json::object({{"dt", level.dt},
                         {"verdict", name_of(level.verdict)},
                         {"error", to_json(level.errors)},
                         {"seconds", level.seconds}});
  };
  report.json.add("reference",
                  Json::object({{"dt", convergence.reference_dt}, {"error", to_json(convergence.reference_error)}}));
  report.json.add("schemes", Json::array(convergence.schemes, [&](const SchemeConvergence& scheme) {
                    return Json::object({{"scheme", scheme.scheme},
                                         {"expected_order", scheme.expected_order},
                                         {"order", to_json(scheme.order)},
                                         {"levels", Json::array(scheme.levels, level_json)}});
                  }));
  report.warnings.insert(report.warnings.end(), convergence.warnings.begin(), convergence.warnings.end());
  return report;
}

Report advice_report(const Study& study, const Advice& advice) {
  Report report = start_report(study);
  const Settings& settings = study.settings;
  const SchemeAdvice& winner = advice.schemes[0];
  const auto bound_by = [](const SchemeAdvice& scheme) { return scheme.bound_by_stability ? "stability" : "accuracy"; };
  const std::string lead = advice.schemes.size() < 2 || !advice.schemes[1].conserves
                               ? ""
                               : fmt::format(", and {} costs {:.2f} times as much", advice.schemes[1].scheme,
                                             advice.schemes[1].best.seconds / winner.best.seconds);
  const Judgement judgement = judge(winner.safe, winner.best.dt);
  const std::string step = fmt::format("{} with dt = {:g} ms", winner.scheme, winner.best.dt);
  const std::string merit = fmt::format("is the cheapest within {:g}% in the {}{}", 100 * settings.tolerance,
                                        describe(settings.metric), lead);
  const std::string sentence =
      !winner.conserves
          ? fmt::format("{} {}, but it does not conserve a sum that the model does. Choose among other schemes.", step,
                        merit)
      : judgement.verdict == Safety::Safe
          ? fmt::format("Use {}: it {}.", step, merit)
          : fmt::format("{} {}. That step is {}.", step, merit,
                        judgement.verdict == Safety::Unsafe ? "above dt_safe" : "not known to be safe");
  report.notes = describe(judgement.open_questions);
  report.answer = sentence;
  report.table.columns = {{"scheme", "scheme"},
                          {"dt", "dt (ms)"},
                          {"error", ""},
                          {"", "error (%)"},
                          {"seconds", "seconds"},
                          {"bound_by", "bound by"},
                          {"confirmed", "confirmed"},
                          {"dt_safe", "dt_safe (ms)"},
                          {"velocity_error", "speed there", true},
                          {"dt_accurate", "dt_accurate (ms)", true}};
  for (const SchemeAdvice& scheme : advice.schemes) {
    report.table.rows.push_back({scheme.scheme,
                                 scheme.best.dt,
                                 scheme.best.error,
                                 {100 * scheme.best.error.value_or(0), 2},
                                 {scheme.best.seconds, 3},
                                 bound_by(scheme),
                                 scheme.is_confirmed ? "yes" : "no",
                                 scheme.safe.dt,
                                 percent_entry(scheme.safe.errors.velocity),
                                 scheme.safe.accurate});
  }
  report.notes.emplace_back(
      "Errors are those of the time-step alone, on these nodes; the spacing adds its own. Seconds are dtcrit's on this "
      "machine.");
  report.json.add_all(Json::object({{"tolerance", settings.tolerance},
                                    {"metric", name_of(settings.metric)},
                                    {"recommendation", sentence},
                                    {"reference_error", advice.reference_error}}));
  report.json.add("schemes", Json::array(advice.schemes, [&](const SchemeAdvice& scheme) {
                    Json json = Json::object({{"scheme", scheme.scheme}});
                    json.add_all(trial_json(scheme.best));
                    json.add("dt_safe", scheme.safe.dt);
                    json.add_all(step_fields_json(scheme.safe));
                    json.add_all(Json::object({{"bound_by", bound_by(scheme)},
                                               {"confirmed", scheme.is_confirmed},
                                               {"trials", Json::array(scheme.trials, trial_json)}}));
                    return json;
                  }));
  report.warnings.insert(report.warnings.end(), advice.warnings.begin(), advice.warnings.end());
  return report;
}

std::string trace_csv(const Study& study, const Traces& trace, std::vector<std::string> names) {
  if (names.empty()) names = {study.model().states[study.model().potential].name};
  std::vector<Entry> header{"time_ms"};
  for (const std::string& name : names) {
    for (const std::size_t node : study.traced_probes()) {
      const Point at = study.space().position(node);
      const Tissue tissue = study.domain.tissue;
      header.emplace_back(name + (tissue == Tissue::Cell    ? ""
                                  : tissue == Tissue::Cable ? fmt::format(" at {:g}", at[0])
                                                            : fmt::format(" at {:g}:{:g}:{:g}", at[0], at[1], at[2])));
    }
  }
  std::string text = csv_line(header);
  for (std::size_t k = 0; k < trace.times.size(); ++k) {
    text += fmt::format("{:.12g}", trace.times[k]);
    for (const std::vector<double>& potentials : trace.potentials) text += fmt::format(",{:.10g}", potentials[k]);
    text += '\n';
  }
  return text;
}

}  // namespace dtcrit
