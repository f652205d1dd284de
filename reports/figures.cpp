#include "reports/figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "lib/support/text.hpp"
#include "reports/wording.hpp"

namespace dtcrit {
namespace {

using Style = Series::Style;

Axis potential_axis(const Model& model) { return {model.potential_has_units ? "potential (mV)" : "potential"}; }

Mesh as_triangles(const Mesh& mesh) {
  Mesh triangles{mesh.name, 2, mesh.points, {}, {}, {}, {}};
  for (std::size_t e = 0; e < mesh.elements(); ++e) {
    const auto corners = mesh.element(e);
    for (std::size_t k = 2; k < corners.size(); ++k)
      triangles.corners.insert(triangles.corners.end(), {corners[0], corners[k - 1], corners[k]});
  }
  return triangles;
}

/// Linear interpolation onto pixels; those outside the mesh or never activated stay NaN, and so blank.
Series rasterised(const Mesh& mesh, std::span<const double> values, const Point& low, const Point& high) {
  constexpr double longest_side = 300;
  const double pixel = std::max(high[0] - low[0], high[1] - low[1]) / longest_side;
  const auto index = [&](double position, std::size_t axis) {
    return static_cast<std::size_t>((position - low[axis]) / pixel);
  };
  const std::size_t columns = index(high[0], 0) + 1;
  Series image{"", Style::Image};
  for (std::size_t k = 0; k < columns * (index(high[1], 1) + 1); ++k) {
    const std::size_t row = k / columns;
    image.rows.push_back({low[0] + pixel * (static_cast<double>(k % columns) + 0.5),
                          low[1] + pixel * (static_cast<double>(row) + 0.5), std::nan("")});
  }
  for (std::size_t e = 0; e < mesh.elements(); ++e) {
    const auto corners = mesh.element(e);
    const Simplex simplex = simplex_of(mesh, e);
    const Point& origin = mesh.points[corners[0]];
    const auto [from, to] = bounds_of(3, [&](std::size_t k) { return mesh.points[corners[k]]; });
    for (std::size_t j = index(from[1], 1); j <= index(to[1], 1); ++j) {
      for (std::size_t i = index(from[0], 0); i <= index(to[0], 0); ++i) {
        std::vector<double>& at = image.rows[j * columns + i];
        const Point offset{at[0] - origin[0], at[1] - origin[1], 0};
        const double second = dot(simplex.gradients[1], offset);
        const double third = dot(simplex.gradients[2], offset);
        if (std::min({second, third, 1 - second - third}) > -1e-9)
          at[2] = (1 - second - third) * values[corners[0]] + second * values[corners[1]] + third * values[corners[2]];
      }
    }
  }
  return image;
}

void add_slope_guides(Panel& panel, const std::set<int>& orders, const Convergence& convergence, Metric metric,
                      bool titled) {
  for (const int order : orders) {
    // Each guide runs a little below the lowest curve of its order.
    Series guide{titled ? fmt::format("order {}", order) : "", Style::Guide, static_cast<std::size_t>(order)};
    double constant = HUGE_VAL;
    for (const SchemeConvergence& scheme : convergence.schemes) {
      const ConvergenceLevel& last = scheme.levels.back();
      if (scheme.expected_order != order || !(last.errors[metric] > 0) ||
          *last.errors[metric] / std::pow(last.dt, order) >= constant)
        continue;
      constant = *last.errors[metric] / std::pow(last.dt, order);
      guide.rows = {{last.dt, constant * std::pow(last.dt, order) / 3},
                    {scheme.levels[0].dt, constant * std::pow(scheme.levels[0].dt, order) / 3}};
    }
    panel.series.push_back(guide);
  }
}

}  // namespace

Figure trajectory_figure(const Study& study, std::size_t site) {
  const History& history = study.trajectory.sites[site];
  const Axis time{"time (ms)", false, {{-0.015 * study.end_time, study.end_time}}};
  Panel potential{time, potential_axis(study.model()), {{"", Style::Line, 6}}};
  for (std::size_t k = 0; k < history.times.size(); ++k)
    potential.series[0].rows.push_back({history.times[k], history.state(k)[study.model().potential]});

  std::vector<Snapshot> samples = snapshots(study, site, Exponential::None, 500);
  // The peak may be too narrow for these samples, and the plot must show the figure that the text gives.
  if (const Extreme peak = Spectra(study, {{}}).extreme({}); peak.site == site) {
    const auto later =
        std::ranges::find_if(samples, [&](const Snapshot& sample) { return sample.place.time > peak.place.time; });
    samples.insert(later, {peak.place, {peak.value}});
  }
  std::map<std::size_t, double> peaks;
  for (const Snapshot& sample : samples)
    peaks[sample.place.state] = std::min(peaks[sample.place.state], sample.eigenvalues[0].real());
  std::vector<std::size_t> named;
  named.reserve(peaks.size());
  for (const auto& entry : peaks) named.push_back(entry.first);
  std::sort(named.begin(), named.end(), [&](std::size_t a, std::size_t b) { return peaks[a] < peaks[b]; });
  named.resize(std::min<std::size_t>(named.size(), 5));
  Panel stiffness{time, Axis{Label::formula(R"($\lambda_{\mathrm{min}}$ (1/ms))")}, {{"", Style::Guide}}};
  for (std::size_t k = 0; k <= named.size(); ++k)
    stiffness.series.push_back(
        {k < named.size() ? state_label(study.model().states[named[k]].name) : "other states", Style::Dots, k});
  for (const Snapshot& sample : samples) {
    const auto rank =
        static_cast<std::size_t>(std::find(named.begin(), named.end(), sample.place.state) - named.begin());
    for (const std::size_t series : {std::size_t{0}, rank + 1})
      stiffness.series[series].rows.push_back({sample.place.time, sample.eigenvalues[0].real()});
  }
  return {study.model().name +
              (study.domain.tissue == Tissue::Cell ? ", one cell" : fmt::format(", x = {:.3g} cm", history.position)),
          {potential, stiffness}};
}

Figure with_element_limits(Figure figure, const Study& study, bool has_explicit_diffusion) {
  const auto* elements = dynamic_cast<const FiniteElements*>(&study.space());
  if (elements == nullptr || elements->mesh().is_regular || !has_explicit_diffusion) return figure;
  std::vector<double> rates = elements->element_rates();
  std::ranges::sort(rates, std::greater());
  Series limits{"", Style::LineWithMarkers, 6};
  // Each of the worst few, and then ever fewer of the rest.
  for (std::size_t rank = 1; rank <= rates.size() && rates[rank - 1] > 0; rank += 1 + rank / 8)
    limits.rows.push_back({static_cast<double>(rank), 2 / rates[rank - 1]});
  figure.panels.push_back(fitted({{"elements, worst first", true}, {"own limit (ms)", true}, {limits}}));
  return figure;
}

Figure spacing_figure(const std::string& model, std::span<const AtSpacing> results) {
  Panel panel{Axis{spacing_label(), true}, Axis{"critical step (ms)", true}};
  std::vector<const AtSpacing*> ordered;
  for (const AtSpacing& result : results) ordered.push_back(&result);
  std::sort(ordered.begin(), ordered.end(), [](const AtSpacing* a, const AtSpacing* b) { return a->dx < b->dx; });
  for (std::size_t k = 0; k < results[0].analysis.schemes.size(); ++k) {
    Series theory{"", Style::Dashed, k};
    Series observed{results[0].analysis.schemes[k].scheme, Style::Markers, k};
    for (const AtSpacing* result : ordered) {
      const SchemeSteps& steps = result->analysis.schemes[k];
      if (steps.theory) theory.rows.push_back({result->dx, steps.theory->dt});
      if (steps.observed->failed) observed.rows.push_back({result->dx, steps.observed->stable});
    }
    panel.series.insert(panel.series.end(), {theory, observed});
  }
  return {model + ": theoretical (lines) and observed (points) steps", {fitted(panel)}};
}

Figure convergence_figure(const Study& study, const Convergence& convergence) {
  const std::string unit = potential_unit(study.model());
  const auto dimension = static_cast<double>(study.space().dimension());
  const auto norm_unit = [&](double power) {
    return join(words(unit + (power == 0 ? "" : power == 1 ? " cm" : fmt::format(" cm$^{{{:g}}}$", power))), " ");
  };
  const std::array<std::string, 4> labels{
      "L² error (" + (norm_unit(dimension / 2).empty() ? "1" : norm_unit(dimension / 2)) + ")",
      "H¹ error (" + (norm_unit(dimension / 2 - 1).empty() ? "1" : norm_unit(dimension / 2 - 1)) + ")",
      "velocity error (cm/ms)", "activation error (ms)"};
  Figure figure{study.model().name + ": convergence in time", {}};
  for (std::size_t m = 0; m < convergence_metrics.size(); ++m) {
    const Metric metric = convergence_metrics[m];
    Panel panel{Axis{step_label(), true}, Axis{Label::formula(labels[m]), true}};
    std::set<int> orders;
    for (const SchemeConvergence& scheme : convergence.schemes) {
      Series series{figure.panels.empty() ? scheme.scheme : "", Style::LineWithMarkers, panel.series.size()};
      for (const ConvergenceLevel& level : scheme.levels) {
        if (level.errors[metric] > 0) series.rows.push_back({level.dt, *level.errors[metric]});
      }
      if (!series.rows.empty()) orders.insert(scheme.expected_order);
      panel.series.push_back(series);
    }
    add_slope_guides(panel, orders, convergence, metric, figure.panels.empty());
    if (!orders.empty()) figure.panels.push_back(fitted(panel));
  }
  if (figure.panels.empty()) throw InputError("there is nothing to plot: no run has an error");
  figure.columns = figure.panels.size() > 1 ? 2 : 1;
  return figure;
}

Figure work_precision_figure(const Study& study, const Advice& advice) {
  Panel panel{Axis{"run time (s)", true}, Axis{"relative error", true}};
  for (const SchemeAdvice& scheme : advice.schemes) {
    // The ranking can change from run to run, and a scheme's colour should not.
    const auto colour = std::count_if(advice.schemes.begin(), advice.schemes.end(),
                                      [&](const SchemeAdvice& other) { return other.scheme < scheme.scheme; });
    Series series{scheme.scheme, Style::LineWithMarkers, static_cast<std::size_t>(colour)};
    // Neighbouring trials differ by less than the noise in their times.
    double last = 0;
    for (const Trial& trial : scheme.trials) {
      const bool is_best = trial.dt == scheme.best.dt;
      if (!(trial.error > 0) ||
          (!is_best && (trial.dt < 1.5 * last || std::abs(std::log(trial.dt / scheme.best.dt)) < 0.4)))
        continue;
      series.rows.push_back({trial.seconds, *trial.error});
      last = trial.dt;
    }
    panel.series.push_back(series);
  }
  panel.x = fitted(panel).x;
  if (const auto range = panel.x.range)
    panel.series.push_back({"tolerance",
                            Style::Guide,
                            1,
                            {{range->first, study.settings.tolerance}, {range->second, study.settings.tolerance}}});
  return {fmt::format("{}: error in the {} against cost", study.model().name, describe(study.settings.metric)),
          {panel}};
}

Figure run_figure(const Study& study, const std::string& scheme, const Run& run, const Traces& trace,
                  std::span<const Profile> profiles) {
  const std::string title =
      fmt::format("{}, {}, Δt = {:g} ms ({})", study.model().name, scheme, run.dt, name_of(run.verdict));
  const auto [low, high] = study.space().bounds();
  const bool activates =
      std::any_of(run.activation_map.begin(), run.activation_map.end(), [](double time) { return !std::isnan(time); });
  if (study.space().dimension() == 2 && low[2] == high[2] && activates) {
    return {title,
            {{{"x (cm)", false, {{low[0], high[0]}}},
              {"y (cm)", false, {{low[1], high[1]}}},
              {rasterised(as_triangles(*study.domain.mesh()), run.activation_map, low, high)},
              true,
              "activation time (ms)"}}};
  }
  const bool is_cable = study.domain.tissue == Tissue::Cable;
  Panel panel{Axis{is_cable ? "x (cm)" : "time (ms)"}, potential_axis(study.model())};
  for (std::size_t k = 0; k < (is_cable ? profiles.size() : trace.potentials.size()); ++k) {
    const std::vector<double>& values = is_cable ? profiles[k].potential : trace.potentials[k];
    Series series{is_cable                              ? fmt::format("t = {:.4g} ms", profiles[k].time)
                  : study.domain.tissue == Tissue::Cell ? ""
                                                        : fmt::format("probe {}", k + 1),
                  Style::Line, k};
    for (std::size_t i = 0; i < values.size(); i += 1 + values.size() / 20'000) {
      if (std::abs(values[i]) < 1e6)
        series.rows.push_back({is_cable ? study.space().position(i)[0] : trace.times[i], values[i]});
    }
    panel.series.push_back(series);
  }
  if (is_cable) panel.x.range = {0, study.domain.length};
  return {title, {panel}};
}

}  // namespace dtcrit
