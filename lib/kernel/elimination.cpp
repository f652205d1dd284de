#include "lib/kernel/elimination.hpp"

#include <algorithm>
#include <map>
#include <numeric>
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

Elimination::Elimination(std::size_t states, std::span<const JacobianEntry> pattern, std::size_t nodes,
                         std::optional<std::size_t> spared) {
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> slots;
  std::vector<std::set<std::size_t>> in_row(states);
  std::vector<std::set<std::size_t>> in_column(states);
  const auto slot = [&](std::size_t row, std::size_t column) {
    const auto [entry, added] = slots.try_emplace({row, column}, slots.size());
    if (added && row != column) {
      in_row[row].insert(column);
      in_column[column].insert(row);
    }
    return entry->second;
  };
  for (const auto& [row, column] : pattern) slot(row, column);

  std::vector<std::size_t> remaining(states);
  std::iota(remaining.begin(), remaining.end(), std::size_t{0});
  std::erase(remaining, spared);
  std::vector<Pivot> pivots;
  while (!remaining.empty()) {
    // Markowitz's rule: next comes the state whose elimination fills in least.
    const auto next = std::ranges::min_element(
        remaining, {}, [&](std::size_t state) { return in_row[state].size() * in_column[state].size(); });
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
  if (spared) spared_slot_ = slot(*spared, *spared);
  factors_ = Field::compact(slots.size(), nodes);
}

void Elimination::factor(const Rows& jacobian, double gamma) {
  const Rows lu = factors_.view().columns(0, jacobian.width);
  assign(
      lu.rows(0, jacobian.count), [gamma](double entry) { return -gamma * entry; }, jacobian);
  assign(lu.rows(jacobian.count, lu.count - jacobian.count), [] { return 0.0; });
  elimination_.run(lu, lu);
}

}  // namespace dtcrit
