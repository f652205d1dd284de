#include "analysis/spectra/spectra.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/tools/minima.hpp>

#include "lib/kernel/jacobian_lanes.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

bool is_paced(const Study& study) { return study.stimulus.source == Stimulus::Source::File; }

void require_finite(const Cell& cell, std::span<const double> entries, std::span<const double> state, double time) {
  const Model& model = cell.model();
  for (std::size_t k = 0; k < entries.size(); ++k) {
    if (std::isfinite(entries[k])) continue;
    const auto [row, column] = cell.jacobian_pattern()[k];
    throw SolverError(fmt::format(
        "{}: the equation of {} has no finite derivative with respect to {} at t = {:g} ms, where that is {:g}",
        model.file, model.states[row].name, model.states[column].name, time, state[column]));
  }
}

std::vector<double> entries_at(const Cell& cell, std::span<const double> state, double time, bool paced) {
  std::vector<double> entries = cell.jacobian()(cell.inputs(state, time, paced));
  require_finite(cell, entries, state, time);
  return entries;
}

void weigh_rows(Matrix& matrix, std::span<const double> weights) {
  for (std::size_t k = 0; k < matrix.values.size(); ++k) matrix.values[k] *= weights[k / matrix.size];
}

/// No eigenvalue lies left of minus the Perron root of B, which has |J_ij| off the diagonal and -J_ii (or 0) on
/// it. For any positive x, max (B x)_i / x_i is above that root, and a few power iterations from the last
/// sample's x make it tight.
class PerronBound {
 public:
  PerronBound(const Cell& cell, const std::vector<double>& weights, double damping) : x_(cell.size(), 1), product_(x_) {
    std::vector<std::vector<Term>> rows(cell.size());
    const auto& pattern = cell.jacobian_pattern();
    for (std::size_t k = 0; k < pattern.size(); ++k) {
      const auto [row, column] = pattern[k];
      const bool is_diagonal = row == column;
      const double shift = is_diagonal && row == cell.model().potential ? damping : 0;
      if (weights[row] != 0 || shift != 0) rows[row].push_back({k, column, weights[row], shift, is_diagonal});
    }
    for (const std::vector<Term>& row : rows) {
      terms_.insert(terms_.end(), row.begin(), row.end());
      row_ends_.push_back(terms_.size());
    }
    magnitudes_.resize(terms_.size());
  }

  double operator()(std::span<const double> entries) {
    for (std::size_t k = 0; k < terms_.size(); ++k) {
      const Term& term = terms_[k];
      const double entry = term.weight * entries[term.entry];
      magnitudes_[k] = term.is_diagonal ? std::max(0.0, term.shift - entry) : std::abs(entry);
    }
    double best = HUGE_VAL;
    for (int iteration = 0; iteration < 8; ++iteration) {
      for (std::size_t row = 0, k = 0; row < product_.size(); ++row) {
        double sum = 0;
        for (; k < row_ends_[row]; ++k) sum += magnitudes_[k] * x_[terms_[k].column];
        product_[row] = sum;
      }
      const double largest = std::max(1e-100, *std::max_element(product_.begin(), product_.end()));
      double bound = 0;
      for (std::size_t i = 0; i < x_.size(); ++i) {
        bound = std::max(bound, product_[i] / x_[i]);
        x_[i] = std::max(1e-30, product_[i] / largest);
      }
      if (bound > 0.999 * std::exchange(best, std::min(best, bound))) break;
    }
    return best;
  }

 private:
  /// An entry of B. Rows without weight have none.
  struct Term {
    std::size_t entry, column;
    double weight, shift;
    bool is_diagonal;
  };

  std::vector<Term> terms_;  ///< by rows
  std::vector<std::size_t> row_ends_;
  std::vector<double> x_, product_, magnitudes_;
};

}  // namespace

Matrix jacobian_at(const Cell& cell, std::span<const double> state, double time, bool paced) {
  const std::vector<double> entries = entries_at(cell, state, time, paced);
  Matrix matrix(cell.size());
  for (std::size_t k = 0; k < entries.size(); ++k)
    matrix(cell.jacobian_pattern()[k].row, cell.jacobian_pattern()[k].column) = entries[k];
  return matrix;
}

Matrix jacobian_at(const Study& study, const History& site, std::size_t sample) {
  return jacobian_at(study.cell, site.state(sample), site.times[sample], is_paced(study));
}

Matrix matrix_at(const Cell& cell, const MatrixKind& kind, std::span<const double> state, double time, bool paced) {
  Matrix matrix = jacobian_at(cell, state, time, paced);
  weigh_rows(matrix, resolve_methods(kind.methods, kind.zeroed, cell.model()).explicit_weights());
  matrix(cell.model().potential, cell.model().potential) -= kind.damping;
  return matrix;
}

Matrix matrix_at(const Study& study, const MatrixKind& kind, std::size_t site, double time) {
  return matrix_at(study.cell, kind, study.trajectory.sites[site].state_at(time), time, is_paced(study));
}

std::vector<double> jacobian_diagonal_at(const Study& study, const History& site, std::size_t sample) {
  const Cell& cell = study.cell;
  const std::vector<double> entries = entries_at(cell, site.state(sample), site.times[sample], is_paced(study));
  std::vector<double> diagonal(cell.size());
  for (std::size_t k = 0; k < entries.size(); ++k) {
    if (const auto [row, column] = cell.jacobian_pattern()[k]; row == column) diagonal[row] = entries[k];
  }
  return diagonal;
}

Spectra::Spectra(const Study& study, const std::vector<MatrixKind>& kinds, std::optional<double> from_time)
    : study_(study), from_time_(from_time.value_or(study.settings.from_time)) {
  if (!from_time) study.settings.read("from-time");
  for (const MatrixKind& kind : kinds) {
    if (Weighting own = weighting_of(kind); std::ranges::count(kinds_, own) == 0) kinds_.push_back(std::move(own));
  }
  extremes_.resize(kinds_.size());
  const std::size_t sites = study.trajectory.sites.size();
  bounds_.assign(kinds_.size(), std::vector<std::vector<double>>(sites));
  std::vector<Extreme> conductances(sites);
  parallel_jobs(sites, study.threads(), [&](std::size_t site) { conductances[site] = bound_site(site); });
  conductance_ = *std::max_element(conductances.begin(), conductances.end(),
                                   [](const Extreme& a, const Extreme& b) { return a.value < b.value; });
  parallel_jobs(kinds_.size(), study.threads(), [&](std::size_t kind) { extremes_[kind] = search(kind); });
}

Spectra::Weighting Spectra::weighting_of(const MatrixKind& kind) const {
  return {resolve_methods(kind.methods, kind.zeroed, study_.model()).explicit_weights(), kind.damping};
}

std::size_t Spectra::index_of(const MatrixKind& kind) const {
  const auto found = std::find(kinds_.begin(), kinds_.end(), weighting_of(kind));
  if (found == kinds_.end()) throw std::logic_error("that kind of matrix was not asked for");
  return static_cast<std::size_t>(found - kinds_.begin());
}

/// Returns the site's largest conductance.
Extreme Spectra::bound_site(std::size_t site) {
  const Cell& cell = study_.cell;
  const History& history = study_.trajectory.sites[site];
  const auto& pattern = cell.jacobian_pattern();
  const auto own_entry = std::find_if(pattern.begin(), pattern.end(),
                                      [&](const JacobianEntry& entry) {
                                        return entry.row == cell.model().potential && entry.column == entry.row;
                                      }) -
                         pattern.begin();
  std::vector<PerronBound> bounds;
  for (const Weighting& kind : kinds_) bounds.emplace_back(cell, kind.rows, kind.damping);
  const std::size_t potential = cell.model().potential;
  Extreme conductance{0, {potential}, site};
  const auto load = [&](std::size_t sample, std::span<double> inputs) {
    std::ranges::copy(history.state(sample), inputs.begin());
    inputs[cell.model().time_input()] = history.times[sample];
  };
  const auto bound = [&](std::size_t sample, std::span<double> entries) {
    require_finite(cell, entries, history.state(sample), history.times[sample]);
    if (const double own = -entries[static_cast<std::size_t>(own_entry)]; own > conductance.value) {
      conductance = {own, {potential, history.times[sample], history.position, history.state(sample)[potential]}, site};
    }
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) bounds_[kind][site].push_back(bounds[kind](entries));
  };
  std::vector<double> inputs = cell.inputs({}, 0, is_paced(study_));
  JacobianLanes(cell).for_each(history.times.size(), inputs, load, bound);
  return conductance;
}

Matrix Spectra::matrix_at(const Weighting& kind, std::size_t site, double time) const {
  Matrix matrix = jacobian_at(study_.cell, study_.trajectory.sites[site].state_at(time), time, is_paced(study_));
  weigh_rows(matrix, kind.rows);
  matrix(study_.model().potential, study_.model().potential) -= kind.damping;
  return matrix;
}

Extreme Spectra::search(std::size_t kind) const {
  struct Candidate {
    double stiffness;  ///< its bound at first, and minus its leftmost real part once solved
    std::size_t site;
    double time;
    Range around;
  };
  const auto stiffer = [](const Candidate& a, const Candidate& b) { return a.stiffness > b.stiffness; };
  const double from = from_time_;
  std::vector<Candidate> candidates;
  for (std::size_t site = 0; site < bounds_[kind].size(); ++site) {
    const std::vector<double>& times = study_.trajectory.sites[site].times;
    for (std::size_t k = 0; k < times.size(); ++k) {
      if (times[k] >= from)
        candidates.push_back({bounds_[kind][site][k],
                              site,
                              times[k],
                              {std::max(from, times[k == 0 ? 0 : k - 1]), times[std::min(k + 1, times.size() - 1)]}});
    }
  }
  std::stable_sort(candidates.begin(), candidates.end(), stiffer);

  // A sample cannot improve the answer by more than its bound exceeds it. Those within 0.1% are solved as
  // long as that is cheap.
  const auto leftmost = [&](std::size_t site, double time) {
    return estimate_leftmost_eigenvalue(matrix_at(kinds_[kind], site, time));
  };
  // A candidate is solved while its bound could beat the best by this factor. A plateau has thousands that are
  // nearly equal, so the demand is eased once the cheap solves are spent.
  constexpr double exact = 1.00001;
  constexpr double near_enough = 1.001;
  const std::size_t cheap_solves = 12 + 4000 / study_.cell.size();
  double best = -HUGE_VAL;
  std::size_t solved = 0;
  for (; solved < candidates.size() &&
         (solved < 3 || candidates[solved].stiffness > (solved < cheap_solves ? exact : near_enough) * best);
       ++solved) {
    candidates[solved].stiffness = -leftmost(candidates[solved].site, candidates[solved].time).real();
    best = std::max(best, candidates[solved].stiffness);
  }
  candidates.resize(solved);
  std::stable_sort(candidates.begin(), candidates.end(), stiffer);

  // A peak can be narrower than the sampling.
  Candidate peak = candidates.at(0);
  for (std::size_t k = 0; k < std::min<std::size_t>(3, solved); ++k) {
    const Candidate& near = candidates[k];
    const auto time_at = [&](double part) { return std::lerp(near.around.low, near.around.high, part); };
    std::uintmax_t budget = 20;
    const auto [part, value] = boost::math::tools::brent_find_minima(
        [&](double at) { return leftmost(near.site, time_at(at)).real(); }, 0.0, 1.0, 12, budget);
    if (-value > peak.stiffness) peak = {-value, near.site, time_at(part), {}};
  }
  const History& history = study_.trajectory.sites[peak.site];
  const Matrix stiffest = matrix_at(kinds_[kind], peak.site, peak.time);
  const Complex eigenvalue = leftmost_eigenvalue(stiffest);
  const std::size_t state = dominant_state(stiffest, eigenvalue);
  return {eigenvalue.real(),
          {state, peak.time, history.position, history.state_at(peak.time)[study_.model().potential]},
          peak.site};
}

std::vector<Snapshot> snapshots(const Study& study, std::size_t site, Exponential zeroed, std::size_t count,
                                const MethodChoice& methods) {
  const std::vector<double> weights = resolve_methods(methods, zeroed, study.model()).explicit_weights();
  const History& history = study.trajectory.sites[site];
  const std::size_t stride = 1 + history.times.size() / count;
  std::vector<Snapshot> result((history.times.size() + stride - 1) / stride);
  parallel_jobs(result.size(), study.threads(), [&](std::size_t k) {
    Matrix matrix = jacobian_at(study, history, k * stride);
    weigh_rows(matrix, weights);
    std::vector<Complex> values = eigenvalues(matrix);
    std::sort(values.begin(), values.end(), [](Complex a, Complex b) { return a.real() < b.real(); });
    result[k] = {{dominant_state(matrix, values[0]), history.times[k * stride], history.position,
                  history.state(k * stride)[study.model().potential]},
                 values};
  });
  return result;
}

}  // namespace dtcrit
