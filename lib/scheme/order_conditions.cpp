#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "lib/scheme/tableau.hpp"

namespace dtcrit {

namespace {

using Vector = std::vector<double>;

/// A tree under a node: the vector that it multiplies that node's weights by.
struct Branch {
  int order;
  double density;  ///< Butcher's gamma
  Vector weights;
  std::string formula;
};

/// Every way to hang branches under one node, so that the tree has `order` nodes. Branches are taken in the order
/// of their list, so each tree comes once.
void grow(const std::vector<Branch>& branches, std::size_t first, const Branch& tree, int order,
          std::vector<Branch>& trees) {
  if (tree.order == order) {
    trees.push_back({order, order * tree.density, tree.weights, tree.formula});
    return;
  }
  for (std::size_t k = first; k < branches.size() && tree.order + branches[k].order <= order; ++k) {
    const Branch& branch = branches[k];
    Branch larger{tree.order + branch.order, tree.density * branch.density, tree.weights,
                  tree.formula + (tree.formula.empty() ? "" : " * ") + branch.formula};
    for (std::size_t i = 0; i < larger.weights.size(); ++i) larger.weights[i] *= branch.weights[i];
    grow(branches, k, larger, order, trees);
  }
}

double dot_product(const Vector& a, const Vector& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

}  // namespace

std::optional<UnmetCondition> first_unmet_condition(const Tableau& tableau, int order) {
  constexpr double tolerance = 1e-8;
  std::vector<std::pair<const ButcherTable*, std::string>> tables{{&tableau.explicit_part, ""}};
  if (tableau.implicit_part) tables.emplace_back(&*tableau.implicit_part, "'");
  std::vector<Branch> branches;
  for (int nodes = 1; nodes <= order; ++nodes) {
    std::vector<Branch> trees;
    grow(branches, 0, {1, 1, Vector(tableau.explicit_part.b.size(), 1), ""}, nodes, trees);
    for (const Branch& tree : trees) {
      for (const auto& [table, mark] : tables) {
        const double value = dot_product(table->b, tree.weights);
        if (!(std::abs(value - 1 / tree.density) <= tolerance))
          return UnmetCondition{nodes,
                                fmt::format("sum(b{}{}) = {}", mark, nodes == 1 ? "" : " * " + tree.formula,
                                            nodes == 1 ? "1" : fmt::format("1/{:g}", tree.density)),
                                value};
        Branch& branch = branches.emplace_back(
            Branch{nodes, tree.density, {}, nodes == 1 ? "c" + mark : fmt::format("A{}({})", mark, tree.formula)});
        for (const Vector& row : table->a) branch.weights.push_back(dot_product(row, tree.weights));
      }
    }
  }
  return std::nullopt;
}

}  // namespace dtcrit
