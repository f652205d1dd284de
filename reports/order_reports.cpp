#include "reports/order_reports.hpp"

#include <fmt/format.h>

#include "reports/figures.hpp"
#include "reports/run_reports.hpp"

namespace dtcrit {

namespace {

std::optional<double> value_of(const std::optional<Sampled>& sampled) {
  return sampled ? std::optional(sampled->value) : std::nullopt;
}

Json refined_run_json(const RefinedRun& level) {
  const TraceMeasures& measures = level.run.measures;
  return Json::object({{"dt", level.run.dt},
                       {"dx", level.dx},
                       {"verdict", name_of(level.run.verdict)},
                       {"transit_time", value_of(measures.transit)},
                       {"velocity", level.velocity},
                       {"activation_time", value_of(measures.activation)},
                       {"apd", value_of(measures.duration)},
                       {"error", to_json(level.errors)},
                       {"seconds", level.run.seconds}});
}

Json exact_errors_json(const exact::Level& level) {
  return Json::object({{"l2", level.l2}, {"h1", level.h1}, {"probes", level.at_probes}});
}

}  // namespace

Report trace_convergence_report(Report start, std::span<const TraceConvergence> results) {
  Report report = std::move(start);
  const bool is_in_space = results[0].refinement == Refinement::Spacing;
  const bool has_errors = results[0].levels[0].errors[Metric::Velocity].has_value();
  // One cell has no transit time.
  const bool has_transit = results[0].levels[0].run.measures.transit.has_value();
  std::vector<std::pair<std::string, std::optional<double>>> orders;
  for (const TraceConvergence& result : results)
    orders.emplace_back(result.scheme, result.order[has_transit ? Metric::Velocity : Metric::ActivationTime]);
  report.answer =
      describe_orders(is_in_space ? "dx" : "dt", has_transit ? "the wave's speed" : "the activation time", orders);
  report.table.columns = {{"scheme", "scheme"},
                          {"dt", "dt (ms)"},
                          {"dx", is_in_space ? "dx (cm)" : ""},
                          {"transit_time", "transit (ms)"},
                          {"activation_time", "activation (ms)"},
                          {"apd", "APD90 (ms)"},
                          {"velocity_error", has_errors ? "velocity error (cm/ms)" : ""}};
  for (const TraceConvergence& result : results) {
    for (const auto& [run, dx, velocity, errors] : result.levels)
      report.table.rows.push_back({result.scheme,
                                   run.dt,
                                   dx,
                                   {value_of(run.measures.transit), 8},
                                   {value_of(run.measures.activation), 8},
                                   {value_of(run.measures.duration), 8},
                                   {errors[Metric::Velocity], 3}});
    report.table.rows.push_back({result.scheme,
                                 "order",
                                 {},
                                 {result.order[Metric::Velocity], 3},
                                 {result.order[Metric::ActivationTime], 3},
                                 {result.order[Metric::Apd], 3},
                                 {}});
    report.warnings.insert(report.warnings.end(), result.warnings.begin(), result.warnings.end());
  }
  report.details.emplace_back(
      "An order comes from the differences of three runs. The transit time between two probes has the velocity's "
      "order, and is "
      "the steadiest: the activation time also feels how the steps and the nodes meet the stimulus.");
  report.json.add("in", is_in_space ? "dx" : "dt");
  report.json.add("schemes", Json::array(results, [](const TraceConvergence& result) {
                    return Json::object({{"scheme", result.scheme},
                                         {"order", to_json(result.order)},
                                         {"levels", Json::array(result.levels, refined_run_json)}});
                  }));
  return report;
}

Figure trace_convergence_figure(std::span<const TraceConvergence> results) {
  const bool is_in_space = results[0].refinement == Refinement::Spacing;
  Figure figure{is_in_space ? "Convergence in space" : "Convergence in time", {}};
  for (const auto& [name, member] :
       {std::pair{"transit time", &TraceMeasures::transit}, std::pair{"activation time", &TraceMeasures::activation},
        std::pair{"APD90", &TraceMeasures::duration}}) {
    Panel panel{Axis{is_in_space ? spacing_label() : step_label(), true},
                Axis{fmt::format("change in {} (ms)", name), true}};
    for (const TraceConvergence& result : results) {
      Series series{figure.panels.empty() ? result.scheme : "", Series::Style::LineWithMarkers,
                    static_cast<std::size_t>(&result - results.data())};
      for (std::size_t k = 1; k < result.levels.size(); ++k) {
        const RefinedRun& coarser = result.levels[k - 1];
        const std::optional<Sampled>& before = coarser.run.measures.*member;
        const std::optional<Sampled>& after = result.levels[k].run.measures.*member;
        if (before && after && before->value != after->value)
          series.rows.push_back({coarser.dx.value_or(coarser.run.dt), std::abs(after->value - before->value)});
      }
      if (!series.rows.empty()) panel.series.push_back(series);
    }
    if (!panel.series.empty()) figure.panels.push_back(fitted(panel));
  }
  if (figure.panels.empty()) throw InputError("there is nothing to plot: no wave reaches a probe");
  figure.columns = std::min<std::size_t>(2, figure.panels.size());
  return figure;
}

Report exact_convergence_report(std::size_t dimension, std::span<const exact::Convergence> results) {
  Report report{{fmt::format("The exact solution of Pathmanathan and Gray (2014) in {}D, with dt = 10 dx^2", dimension),
                 "Errors of the potential, and the observed orders:"},
                {{{"scheme", "scheme"},
                  {"dx", "dx"},
                  {"dt", "dt"},
                  {"l2", "L2 norm"},
                  {"h1", "H1 norm"},
                  {"probes", "at the probes"}}}};
  for (const exact::Convergence& result : results) {
    for (const exact::Level& level : result.levels)
      report.table.rows.push_back(
          {result.scheme, level.dx, level.dt, {level.l2, 4}, {level.h1, 4}, {level.at_probes, 4}});
    report.table.rows.push_back(
        {result.scheme, "order", {}, {result.order.l2, 3}, {result.order.h1, 3}, {result.order.at_probes, 3}});
  }
  std::vector<std::pair<std::string, std::optional<double>>> orders;
  for (const exact::Convergence& result : results) orders.emplace_back(result.scheme, result.order.at_probes);
  report.answer = describe_orders("dx", "the potential at the probes", orders);
  report.notes.emplace_back("Linear elements and centred differences have order 2, and 1 in the H1 norm.");
  const auto level_json = [](const exact::Level& level) {
    return Json::object({{"dx", level.dx}, {"dt", level.dt}, {"error", exact_errors_json(level)}});
  };
  report.json = Json::object({{"model", fmt::format("exact-{}d", dimension)}, {"in", "dx"}});
  report.json.add("schemes", Json::array(results, [&](const exact::Convergence& result) {
                    return Json::object({{"scheme", result.scheme},
                                         {"order", exact_errors_json(result.order)},
                                         {"levels", Json::array(result.levels, level_json)}});
                  }));
  return report;
}

Figure exact_convergence_figure(std::size_t dimension, std::span<const exact::Convergence> results) {
  Panel panel{Axis{Label::formula(R"($\Delta x$)"), true}, Axis{"error at the probes", true}};
  for (const exact::Convergence& result : results) {
    Series series{result.scheme, Series::Style::LineWithMarkers, panel.series.size()};
    for (const exact::Level& level : result.levels) series.rows.push_back({level.dx, level.at_probes});
    panel.series.push_back(series);
  }
  return {fmt::format("The exact solution in {}D: convergence in space", dimension), {fitted(panel)}};
}

}  // namespace dtcrit
