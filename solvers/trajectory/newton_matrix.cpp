#include "solvers/trajectory/newton_matrix.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace dtcrit {
namespace {

void subtract_product(const Rows& out, const Rows& a, const Rows& b) {
  assign(
      out, [](double y, double x, double z) { return y - x * z; }, out, a, b);
}

}  // namespace

NewtonMatrix::NewtonMatrix(const Cell& cell, std::size_t nodes, double coupling, double mass_side)
    : nodes_(nodes),
      coupling_(coupling),
      mass_side_(mass_side),
      jacobian_(cell.jacobian_pattern().size(), nodes),
      inverse_pivots_(nodes),
      lowers_(nodes),
      uppers_(nodes) {
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> slots;
  std::vector<std::set<std::size_t>> in_row(cell.size());
  std::vector<std::set<std::size_t>> in_column(cell.size());
  const auto slot = [&](std::size_t row, std::size_t column) {
    const auto [entry, added] = slots.try_emplace({row, column}, slots.size());
    if (added && row != column) {
      in_row[row].insert(column);
      in_column[column].insert(row);
    }
    return entry->second;
  };
  for (const auto& [row, column] : cell.jacobian_pattern()) slot(row, column);

  // Markowitz's rule: next comes the state whose elimination fills in least.
  const std::size_t potential = cell.model().potential;
  const auto cost = [&](std::size_t state) {
    return std::pair(state == potential, in_row[state].size() * in_column[state].size());
  };
  std::vector<std::size_t> remaining = cell.rows(Exponential::All);
  while (!remaining.empty()) {
    const auto next = std::min_element(remaining.begin(), remaining.end(),
                                       [&](std::size_t a, std::size_t b) { return cost(a) < cost(b); });
    Pivot pivot{*next, slot(*next, *next), {}, {}, {}};
    remaining.erase(next);
    for (const std::size_t row : in_column[pivot.state]) pivot.below.push_back({row, slot(row, pivot.state)});
    for (const std::size_t column : in_row[pivot.state]) pivot.right.push_back({column, slot(pivot.state, column)});
    for (const Link& right : pivot.right) in_column[right.state].erase(pivot.state);
    for (const Link& below : pivot.below) {
      in_row[below.state].erase(pivot.state);
      for (const Link& right : pivot.right) pivot.targets.push_back(slot(below.state, right.state));
    }
    pivots_.push_back(std::move(pivot));
  }
  factors_ = Field(slots.size(), nodes);
}

void NewtonMatrix::set_jacobian(std::size_t node, std::span<const double> entries) {
  const Rows jacobian = jacobian_.view();
  for (std::size_t k = 0; k < entries.size(); ++k) jacobian[k][node] = entries[k];
}

void NewtonMatrix::factor(double gamma) {
  const Rows lu = factors_.view();
  const Rows jacobian = jacobian_.view();
  assign(
      lu.rows(0, jacobian.count), [gamma](double entry) { return -gamma * entry; }, jacobian);
  assign(lu.rows(jacobian.count, lu.count - jacobian.count), [] { return 0.0; });
  for (const Pivot& pivot : pivots_) {
    const Rows diagonal = lu.rows(pivot.slot);
    if (&pivot == &pivots_.back()) break;
    assign(
        diagonal, [](double entry) { return 1 / (1 + entry); }, diagonal);
    auto target = pivot.targets.begin();
    for (const Link& below : pivot.below) {
      assign(lu.rows(below.slot), std::multiplies(), lu.rows(below.slot), diagonal);
      for (const Link& right : pivot.right)
        subtract_product(lu.rows(*target++), lu.rows(below.slot), lu.rows(right.slot));
    }
  }
  factor_along_cable(gamma * coupling_);
}

/// With d what elimination leaves of each node's block, the system is (M d - weight K) x = M b. The ends are mirrored.
void NewtonMatrix::factor_along_cable(double weight) {
  const double* const diagonal = factors_.view()[pivots_.back().slot];
  const auto pull_of = [&](std::size_t neighbour) { return weight - mass_side_ * (1 + diagonal[neighbour]); };
  for (std::size_t i = 0; i < nodes_; ++i) {
    lowers_[i] = i == 0 ? 0 : (i + 1 == nodes_ ? 2 : 1) * pull_of(i - 1);
    const double from_left = i == 0 ? 0 : lowers_[i] * uppers_[i - 1];
    inverse_pivots_[i] = 1 / ((1 - 2 * mass_side_) * (1 + diagonal[i]) + 2 * weight - from_left);
    uppers_[i] = i + 1 == nodes_ ? 0 : (i == 0 ? 2 : 1) * pull_of(i + 1) * inverse_pivots_[i];
  }
}

void NewtonMatrix::solve_along_cable(double* potential) const {
  double left = nodes_ > 1 ? potential[1] : 0;  // the right-hand side there, before it was overwritten
  for (std::size_t i = 0; i < nodes_; ++i) {
    const double right = i + 1 == nodes_ ? left : potential[i + 1];
    const double weighted = (1 - 2 * mass_side_) * potential[i] + mass_side_ * (left + right);
    left = potential[i];
    potential[i] = (weighted + (i == 0 ? 0 : lowers_[i] * potential[i - 1])) * inverse_pivots_[i];
  }
  for (std::size_t i = nodes_ - 1; i-- > 0;) potential[i] += uppers_[i] * potential[i + 1];
}

void NewtonMatrix::solve(const Rows& values) {
  const Rows lu = factors_.view();
  for (const Pivot& pivot : pivots_) {
    for (const Link& below : pivot.below)
      subtract_product(values.rows(below.state), lu.rows(below.slot), values.rows(pivot.state));
  }
  solve_along_cable(values[pivots_.back().state]);
  for (auto pivot = pivots_.rbegin() + 1; pivot != pivots_.rend(); ++pivot) {
    const Rows unknown = values.rows(pivot->state);
    for (const Link& right : pivot->right) subtract_product(unknown, lu.rows(right.slot), values.rows(right.state));
    assign(unknown, std::multiplies(), unknown, lu.rows(pivot->slot));
  }
}

}  // namespace dtcrit
