#include "solvers/trajectory/newton_matrix.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace dtcrit {
namespace {

/// An entry in a pivot's row or column: the other state, and the row of the factors that holds it.
struct Link {
  std::size_t state;
  std::size_t slot;
};

struct Pivot {
  Link own;
  std::vector<Link> right;
};

}  // namespace

NewtonMatrix::NewtonMatrix(const Cell& cell, std::size_t nodes, double coupling, double mass_side)
    : nodes_(nodes),
      coupling_(coupling),
      mass_side_(mass_side),
      potential_(cell.model().potential),
      jacobian_(Field::compact(cell.jacobian_pattern().size(), nodes)),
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
  const auto cost = [&](std::size_t state) {
    return std::pair(state == potential_, in_row[state].size() * in_column[state].size());
  };
  std::vector<std::size_t> remaining = cell.rows(Exponential::All);
  std::vector<Pivot> pivots;
  while (remaining.size() > 1) {
    const auto next = std::min_element(remaining.begin(), remaining.end(),
                                       [&](std::size_t a, std::size_t b) { return cost(a) < cost(b); });
    const std::size_t state = *next;
    remaining.erase(next);
    Pivot pivot{{state, slot(state, state)}, {}};
    elimination_.invert_one_plus(pivot.own.slot);
    for (const std::size_t column : in_row[state]) {
      pivot.right.push_back({column, slot(state, column)});
      in_column[column].erase(state);
    }
    for (const std::size_t row : in_column[state]) {
      const std::size_t below = slot(row, state);
      in_row[row].erase(state);
      elimination_.multiply(below, pivot.own.slot);
      for (const Link& right : pivot.right) elimination_.subtract_product(slot(row, right.state), below, right.slot);
      forward_.subtract_product(row, below, state);
    }
    pivots.push_back(std::move(pivot));
  }
  for (auto pivot = pivots.rbegin(); pivot != pivots.rend(); ++pivot) {
    for (const Link& right : pivot->right) backward_.subtract_product(pivot->own.state, right.slot, right.state);
    backward_.multiply(pivot->own.state, pivot->own.slot);
  }
  potential_slot_ = slot(potential_, potential_);
  factors_ = Field::compact(slots.size(), nodes);
}

void NewtonMatrix::set_jacobian(std::size_t node, std::span<const double> entries) {
  const Rows jacobian = jacobian_.view();
  for (std::size_t k = 0; k < entries.size(); ++k) jacobian[k][node] = entries[k];
}

void NewtonMatrix::factor(double gamma) {
  // With their padding the rows are one long row.
  const Rows lu = factors_.view().columns(0, factors_.view().stride);
  const Rows jacobian = jacobian_.view().columns(0, lu.width);
  assign(
      lu.rows(0, jacobian.count), [gamma](double entry) { return -gamma * entry; }, jacobian);
  assign(lu.rows(jacobian.count, lu.count - jacobian.count), [] { return 0.0; });
  elimination_.run(factors_.view(), factors_.view());
  factor_along_cable(gamma * coupling_);
}

/// With d what elimination leaves of each node's block, the system is (M d - weight K) x = M b. The ends are mirrored.
void NewtonMatrix::factor_along_cable(double weight) {
  const double* const diagonal = factors_.view()[potential_slot_];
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
  forward_.run(values, factors_.view());
  solve_along_cable(values[potential_]);
  backward_.run(values, factors_.view());
}

}  // namespace dtcrit
