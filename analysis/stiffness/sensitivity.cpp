#include "analysis/stiffness/sensitivity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <set>

#include "lib/model/load.hpp"
#include "lib/model/passes/inlining.hpp"
#include "lib/model/passes/reductions.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/trajectory/reference_solution.hpp"

namespace dtcrit {

namespace {

using Constants = std::vector<std::pair<std::string, double>>;

/// The names of the variables that stand as an operand of this operation, from that operand on.
std::set<std::string> operands_of(const ModelSource& source, Op op, std::size_t first) {
  std::set<std::string> names;
  for (NodeId id = 0; id < source.graph.size(); ++id) {
    for (std::size_t k = first; source.graph[id].op == op && k < 2; ++k) {
      const Node operand = source.graph[source.graph[id].operands[k]];
      if (operand.op == Op::Input)
        names.insert(source.variables[source.owner(ModelSource::variable_of(operand.input()))].name);
    }
  }
  return names;
}

/// Estimates each constant's effect from short solves of one cell, all with one compiled kernel.
class Screen {
 public:
  Screen(const Study& study, const std::vector<MatrixKind>& kinds, const Constants& constants)
      : study_(study),
        kinds_(kinds),
        constants_(constants),
        alone_(one_cell_of(study)),
        in_tissue_(study, kinds),
        in_cell_(alone_, kinds),
        free_(free_cell()) {
    base_ = rates_of(free_);
  }

  /// For each kind. Empty if the model cannot be solved with that constant changed.
  [[nodiscard]] std::vector<double> estimates(std::size_t constant) const {
    constexpr double nudge = 1e-3;
    const auto& [name, value] = constants_[constant];
    try {
      std::vector<double> rates = rates_of(cell_with(name, value * (1 + nudge)));
      for (std::size_t k = 0; k < rates.size(); ++k)
        rates[k] = rates[k] > 0 && base_[k] > 0 ? std::log(rates[k] / base_[k]) / std::log1p(nudge) : 0;
      return rates;
    } catch (const std::runtime_error&) {
      return {};
    }
  }

 private:
  static Study one_cell_of(const Study& study) {
    if (study.domain.tissue == Tissue::Cell) return study;
    Study alone = derive_study(study, cell_domain(), study.stimulus, study.end_time, study.start);
    alone.settings.from_time = study.settings.from_time;
    return alone;
  }

  /// A power with a variable exponent has no value for a negative base, so exponents stay numbers.
  [[nodiscard]] Cell free_cell() const {
    const std::set<std::string> exponents = operands_of(*study_.source, Op::Power, 1);
    ModelOptions options = study_.settings.model;
    for (const auto& [name, value] : constants_) {
      if (!exponents.contains(name)) options.free_parameters.push_back(name);
    }
    return Cell(build_model(*study_.source, options));
  }

  [[nodiscard]] Cell cell_with(const std::string& name, double value) const {
    const std::vector<std::string>& names = free_.model().free_parameters;
    if (const auto found = std::ranges::find(names, name); found != names.end()) {
      std::vector<double> values = free_.model().parameter_values;
      values[static_cast<std::size_t>(found - names.begin())] = value;
      return free_.with_parameters(values);
    }
    ModelOptions options = study_.settings.model;
    options.values.emplace_back(name, value);
    return Cell(build_model(*study_.source, options));
  }

  [[nodiscard]] bool is_alike_in_cell(const MatrixKind& kind) const {
    return in_cell_.extreme(kind).place.state == in_tissue_.extreme(kind).place.state;
  }

  /// At a peak the time's own shift has no effect of first order, so the moment is kept. Where one cell has another
  /// stiffest mode than the tissue, the tissue's state is kept too.
  [[nodiscard]] std::vector<double> rates_of(const Cell& cell) const {
    double until = 0;
    for (const MatrixKind& kind : kinds_)
      until = std::max(until, is_alike_in_cell(kind) ? in_cell_.extreme(kind).place.time : 0);
    const std::vector<double> start = study_.start == study_.cell.initial_state() ? cell.initial_state() : study_.start;
    const History history = solve_cell(cell, alone_.stimulus, start, std::max(until, 1e-3));
    std::vector<double> rates;
    for (const MatrixKind& kind : kinds_) {
      const bool is_alike = is_alike_in_cell(kind);
      const Extreme& peak = (is_alike ? in_cell_ : in_tissue_).extreme(kind);
      const std::vector<double> state =
          (is_alike ? history : study_.trajectory.sites[peak.site]).state_at(peak.place.time);
      const MatrixKind of_this_model{Exponential::None, kind.damping, methods_by_name(kind)};
      rates.push_back(-estimate_leftmost_eigenvalue(matrix_at(cell, of_this_model, state, peak.place.time,
                                                              study_.stimulus.source == Stimulus::Source::File))
                           .real());
    }
    return rates;
  }

  /// With free constants, other states could count as gates.
  [[nodiscard]] MethodChoice methods_by_name(const MatrixKind& kind) const {
    const StateMethods methods = resolve_methods(kind.methods, kind.zeroed, study_.model());
    MethodChoice choice{{}, kind.methods.clamps};
    for (std::size_t state = 0; state < study_.cell.size(); ++state) {
      if (methods.of_state[state] != Method::ForwardEuler && state != study_.model().potential)
        choice.groups.push_back({{study_.model().states[state].name}, methods.of_state[state]});
    }
    return choice;
  }

  const Study& study_;
  const std::vector<MatrixKind>& kinds_;
  const Constants& constants_;
  Study alone_;
  Spectra in_tissue_, in_cell_;
  Cell free_;
  std::vector<double> base_;
};

std::vector<double> log_rates(const Study& study, const std::vector<MatrixKind>& kinds) {
  const Spectra spectra(study, kinds);
  std::vector<double> rates(kinds.size());
  for (std::size_t k = 0; k < kinds.size(); ++k)
    rates[k] = std::log(std::max(1e-300, -spectra.extreme(kinds[k]).value));
  return rates;
}

struct Differences {
  std::vector<double> slopes;  ///< for each kind; none if an analysis fails
  std::vector<double> gaps;    ///< between the slopes on the two sides
};

/// From pairs of analyses that find their own stimulus and trajectory, as a user's would.
Differences central_difference(const Study& study, const std::vector<MatrixKind>& kinds,
                               const std::vector<double>& unchanged, const std::pair<std::string, double>& constant,
                               double estimate) {
  const auto rates_at = [&](double change) {
    Settings settings = study.settings;
    settings.model.values.emplace_back(constant.first, constant.second * std::exp(change));
    return log_rates(prepare_study(Cell(build_model(*study.source, settings.model)), settings, study.domain), kinds);
  };
  // The peak may pass to another moment within the step. The two sides then disagree, and a shorter step is tried.
  constexpr double agreement = 0.03;
  double step = std::clamp(0.01 / std::abs(estimate), 0.0005, 0.02);
  std::vector<double> slopes(kinds.size());
  std::vector<double> gaps(kinds.size(), HUGE_VAL);
  for (int attempt = 0; attempt < 3 && std::ranges::max(gaps) > agreement; ++attempt) {
    try {
      const std::vector<double> above = rates_at(step);
      const std::vector<double> below = rates_at(-step);
      for (std::size_t k = 0; k < kinds.size(); ++k) {
        const double gap = std::abs(above[k] + below[k] - 2 * unchanged[k]) / step;
        if (gap < gaps[k]) std::tie(gaps[k], slopes[k]) = std::pair(gap, (above[k] - below[k]) / (2 * step));
      }
    } catch (const std::runtime_error&) {
      return {};
    }
    step = attempt == 0 ? step / 6 : std::min(step / 6, 1e-4 / std::max(1e-2, std::abs(slopes[0])));
  }
  return {slopes, gaps};
}

}  // namespace

std::vector<std::pair<std::string, double>> constants_of(const ModelSource& source, const ModelOptions& options) {
  const ModelSource reduced = with_reductions(source, options);
  const InlinedModel inlined = inline_variables(reduced, options);
  Constants constants;
  for (std::size_t v = 0; v < reduced.variables.size(); ++v) {
    const Variable& variable = reduced.variables[v];
    const std::optional<NodeId> written = variable.definition ? variable.definition : variable.initial;
    const std::optional<NodeId> used = inlined.values[v];
    if (variable.is_state || variable.alias_of || !written || !used || !reduced.graph.constant_value(*written))
      continue;
    if (const auto value = inlined.model.graph.constant_value(*used)) constants.emplace_back(variable.name, *value);
  }
  return constants;
}

std::vector<std::vector<Sensitivity>> find_sensitivities(const Study& study, const std::vector<MatrixKind>& kinds) {
  constexpr std::size_t confirmed_each = 5;
  constexpr double negligible = 0.01;
  Constants constants = constants_of(*study.source, study.settings.model);
  const std::set<std::string> switches = operands_of(*study.source, Op::Equal, 0);
  std::erase_if(constants,
                [&](const auto& constant) { return constant.second == 0 || switches.contains(constant.first); });
  std::atomic<std::size_t> done = 0;
  const auto tell = [&](const char* doing, std::size_t all) {
    if (study.settings.checkpoint) study.settings.checkpoint();
    if (study.settings.progress) study.settings.progress(fmt::format("{} constant {} of {}", doing, ++done, all));
  };

  const Screen screen(study, kinds, constants);
  std::vector<std::vector<double>> values(constants.size());
  parallel_jobs(constants.size(), study.threads(), [&](std::size_t c) {
    tell("screening", constants.size());
    values[c] = screen.estimates(c);
  });
  const auto ranked = [&](std::size_t kind) {
    std::vector<std::size_t> order;
    for (std::size_t c = 0; c < constants.size(); ++c) {
      if (!values[c].empty()) order.push_back(c);
    }
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t c) { return std::abs(values[c][kind]); });
    return order;
  };

  // A confirmed value may fall, and let another constant rise among the largest.
  const std::vector<double> unchanged = log_rates(study, kinds);
  std::set<std::size_t> tried;
  std::vector<std::vector<double>> gaps(constants.size());
  for (int round = 0; round < 3; ++round) {
    std::vector<std::pair<std::size_t, double>> due;
    for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
      const std::vector<std::size_t> order = ranked(kind);
      for (const std::size_t c : std::span(order).first(std::min(confirmed_each, order.size()))) {
        if (std::abs(values[c][kind]) > negligible && tried.insert(c).second) due.emplace_back(c, values[c][kind]);
      }
    }
    done = 0;
    parallel_jobs(due.size(), study.threads(), [&](std::size_t k) {
      tell("confirming", due.size());
      const auto [c, estimate] = due[k];
      Differences differences = central_difference(study, kinds, unchanged, constants[c], estimate);
      gaps[c] = std::move(differences.gaps);
      if (!differences.slopes.empty()) values[c] = std::move(differences.slopes);
    });
  }
  std::vector<std::vector<Sensitivity>> found(kinds.size());
  for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
    for (const std::size_t c : ranked(kind))
      found[kind].push_back({constants[c].first, values[c][kind], !gaps[c].empty(), constants[c].second,
                             gaps[c].empty() ? 0 : gaps[c][kind] / 2});
  }
  return found;
}

}  // namespace dtcrit
