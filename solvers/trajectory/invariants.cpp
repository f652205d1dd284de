#include "solvers/trajectory/invariants.hpp"

#include <fmt/format.h>

#include <map>
#include <numbers>

namespace dtcrit {

namespace {

using SparseVector = std::map<std::size_t, double>;

/// A sum this far below the size of its terms is round-off.
constexpr double lost_in_cancellation = 1e-11;
constexpr std::size_t sampled_states = 12;

/// The largest entry over the smallest that is not zero.
double spread_of(const SparseVector& condition) {
  Range sizes{HUGE_VAL, 0};
  for (const auto& [state, entry] : condition) {
    if (entry != 0) sizes = sizes.joined({std::abs(entry), std::abs(entry)});
  }
  return sizes.low <= sizes.high ? sizes.high / sizes.low : 1;
}

/// A conserved sum's weights are orthogonal to the slopes, and to each column of the Jacobian, at any state. These are
/// taken off the solution, where the fluxes within an equation do not cancel.
std::vector<SparseVector> conditions_around(const Cell& cell, const History& history) {
  std::vector<SparseVector> conditions;
  const std::size_t potential = cell.model().potential;
  const Range potentials = history.range(potential);
  double scatter = 0;  // from 0 to 1, by the golden ratio, which is the same on every machine
  const auto next_share = [&] { return scatter = std::fmod(scatter + std::numbers::phi, 1.0); };
  for (std::size_t k = 0; k < sampled_states; ++k) {
    const std::size_t sample = k * (history.times.size() - 1) / (sampled_states - 1);
    std::vector<double> state(history.state(sample).begin(), history.state(sample).end());
    for (double& value : state) value = (value == 0 ? 1e-6 : value) * (0.7 + 0.3 * next_share());
    state[potential] = std::lerp(potentials.low, potentials.high, next_share());
    const std::vector<double> inputs = cell.inputs(state, history.times[sample]);
    std::vector<SparseVector> own(cell.size() + 1);
    const std::vector<double> slopes = cell.derivatives()(inputs);
    for (std::size_t i = 0; i < slopes.size(); ++i) own.back()[i] = slopes[i];
    const std::vector<double> entries = cell.jacobian()(inputs);
    for (std::size_t e = 0; e < entries.size(); ++e)
      own[cell.jacobian_pattern()[e].column][cell.jacobian_pattern()[e].row] = entries[e];
    std::ranges::move(own, std::back_inserter(conditions));
  }
  std::erase_if(conditions, [](const SparseVector& condition) {
    return std::ranges::any_of(condition, [](const auto& entry) { return !std::isfinite(entry.second); });
  });
  // Entries of like size set the weights with all their digits, so they come first.
  std::ranges::stable_sort(conditions, {}, spread_of);
  return conditions;
}

struct Product {
  double value = 0;
  double share = 0;  ///< of the size of its terms
};

Product product_of(const SparseVector& weights, const SparseVector& condition) {
  double sum = 0;
  double size = 0;
  for (const auto& [state, weight] : weights) {
    const auto entry = condition.find(state);
    const double term = entry == condition.end() ? 0 : weight * entry->second;
    sum += term;
    size += std::abs(term);
  }
  return std::abs(sum) <= lost_in_cancellation * size ? Product{} : Product{sum, std::abs(sum) / size};
}

void subtract_multiple(SparseVector& target, double factor, const SparseVector& other) {
  for (const auto& [state, weight] : other) {
    const double left = target[state] - factor * weight;
    if (std::abs(left) <= lost_in_cancellation * std::abs(factor * weight))
      target.erase(state);
    else
      target[state] = left;
  }
}

/// Leaves the combinations of the basis that meet the condition. It does nothing if a product that it needs has lost
/// more digits than `least_share` allows.
void impose(const SparseVector& condition, double least_share, std::vector<SparseVector>& basis) {
  std::vector<std::pair<std::size_t, double>> unmet;
  for (std::size_t k = 0; k < basis.size(); ++k) {
    const Product product = product_of(basis[k], condition);
    if (product.value == 0) continue;
    if (product.share < least_share) return;
    unmet.emplace_back(k, product.value);
  }
  if (unmet.empty()) return;
  const auto [pivot, value] = unmet.back();
  unmet.pop_back();
  for (const auto& [k, own] : unmet) subtract_multiple(basis[k], own / value, basis[pivot]);
  basis.erase(basis.begin() + static_cast<std::ptrdiff_t>(pivot));
}

}  // namespace

double Invariant::value_at(std::span<const double> state) const {
  double sum = 0;
  for (std::size_t k = 0; k < states.size(); ++k) sum += weights[k] * state[states[k]];
  return sum;
}

double Invariant::size(std::span<const double> start, std::span<const Range> ranges) const {
  double at_start = 0;
  double largest = 1e-300;
  for (std::size_t k = 0; k < states.size(); ++k) {
    at_start += std::abs(weights[k] * start[states[k]]);
    largest = std::max(largest, std::abs(weights[k]) * ranges[states[k]].magnitude());
  }
  return std::max(at_start, largest);
}

std::vector<Invariant> find_invariants(const Cell& cell, const History& history) {
  std::vector<SparseVector> basis;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    if (i != cell.model().potential) basis.push_back({{i, 1.0}});
  }
  const std::vector<SparseVector> conditions = conditions_around(cell, history);
  // A slow rate beside a fast one keeps few digits, so such conditions wait until the others have set the weights.
  for (const double least_share : {1e-2, 1e-5, 0.0}) {
    for (const SparseVector& condition : conditions) impose(condition, least_share, basis);
  }
  std::vector<Invariant> found;
  for (const SparseVector& sum : basis) {
    if (sum.size() < 2) continue;
    Invariant& invariant = found.emplace_back();
    for (const auto& [state, weight] : sum) {
      invariant.states.push_back(state);
      const double ratio = weight / sum.begin()->second;
      invariant.weights.push_back(std::abs(ratio - std::round(ratio)) < 1e-10 * std::abs(ratio) ? std::round(ratio)
                                                                                                : ratio);
    }
  }
  return found;
}

bool is_kept(const Invariant& invariant, const History& history, std::span<const Range> ranges) {
  const double first = invariant.value_at(history.state(0));
  const double allowed = allowed_drift / 10 * invariant.size(history.state(0), ranges);
  for (std::size_t sample = 1; sample < history.times.size(); ++sample) {
    if (std::abs(invariant.value_at(history.state(sample)) - first) > allowed) return false;
  }
  return true;
}

std::string describe(const Model& model, const Invariant& invariant) {
  std::string text;
  for (std::size_t k = 0; k < invariant.states.size(); ++k) {
    const double size = std::abs(invariant.weights[k]);
    text += (k == 0                     ? ""
             : invariant.weights[k] < 0 ? " - "
                                        : " + ") +
            (size == 1 ? "" : fmt::format("{:.6g} ", size)) + model.states[invariant.states[k]].name;
  }
  return text;
}

}  // namespace dtcrit
