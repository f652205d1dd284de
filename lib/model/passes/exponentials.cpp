#include "lib/model/passes/exponentials.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "lib/model/arithmetic.hpp"
#include "lib/model/passes/linear_form.hpp"

namespace dtcrit {
namespace {

constexpr int highest_power = 400;    // multiplies the base's round-off
constexpr int exponential_cost = 14;  // in multiplications

/// The slope in the potential of an exponent that is gentle enough to be split without overflow.
std::optional<double> gentle_slope(const LinearForm& exponent, NodeId potential) {
  const auto term = exponent.terms.find(potential);
  if (term == exponent.terms.end() || !(std::abs(term->second) <= 0.55) || !(std::abs(exponent.constant) < 90))
    return std::nullopt;
  // V - E_K is as gentle as V.
  const bool like_potentials = std::all_of(exponent.terms.begin(), exponent.terms.end(), [&](const auto& other) {
    return std::abs(other.second) == std::abs(term->second);
  });
  return like_potentials ? std::optional(term->second) : std::nullopt;
}

/// A greedy addition chain: each power is the product of two that are there already.
class PowerChain {
 public:
  void add(int power) {
    if (power == 1 || factors_.contains(power)) return;
    int first = std::max(
        power / 2, factors_.lower_bound(power) == factors_.begin() ? 1 : std::prev(factors_.lower_bound(power))->first);
    for (const auto& entry : factors_) {
      if (factors_.contains(power - entry.first) || power - entry.first == 1) first = entry.first;
    }
    add(first);
    add(power - first);
    factors_[power] = first;
  }

  [[nodiscard]] int multiplications() const { return static_cast<int>(factors_.size()); }

  [[nodiscard]] std::map<int, NodeId> build(Expr base) const {
    std::map<int, NodeId> powers{{1, base.id()}};
    for (const auto& [power, first] : factors_)
      powers[power] = base.graph().make(Op::Multiply, powers[first], powers[power - first]).id();
    return powers;
  }

 private:
  std::map<int, int> factors_;
};

struct Exponential {
  NodeId node;
  double slope;
  double offset;
};

std::optional<int> multiple_of(double slope, double base) {
  const double power = std::round(slope / base);
  if (power < 1 || power > highest_power || std::abs(power * base - slope) > 1e-15 * std::abs(slope))
    return std::nullopt;
  return static_cast<int>(power);
}

struct Family {
  double base = 0;
  PowerChain chain;
  int saving = 0;
};

Family best_family(const std::vector<Exponential>& exponentials) {
  std::set<double> slopes;
  for (const Exponential& exponential : exponentials) slopes.insert(exponential.slope);
  Family best;
  for (const double slope : slopes) {
    for (int divisor = 1; divisor <= 64; ++divisor) {
      Family family{slope / divisor, {}, -exponential_cost};
      std::set<int> powers;
      for (const Exponential& exponential : exponentials) {
        if (const auto power = multiple_of(exponential.slope, family.base)) {
          powers.insert(*power);
          family.saving += exponential_cost - 1;
        }
      }
      for (const int power : powers) family.chain.add(power);
      family.saving -= family.chain.multiplications();
      if (family.saving > best.saving) best = family;
    }
  }
  return best;
}

}  // namespace

std::vector<NodeId> share_exponentials(Graph& graph, std::span<const NodeId> roots, NodeId potential) {
  LinearForms forms(graph);
  std::map<std::map<NodeId, double>, std::vector<Exponential>> by_variable;
  for (const NodeId id : graph.reachable(roots)) {
    if (graph[id].op != Op::Exp) continue;
    const LinearForm& exponent = forms[graph[id].operands[0]];
    const auto slope = gentle_slope(exponent, potential);
    if (!slope) continue;
    std::map<NodeId, double> variable = exponent.terms;
    for (auto& term : variable) term.second /= *slope;
    by_variable[variable].push_back({id, *slope, exponent.constant});
  }

  std::map<NodeId, NodeId> replacements;
  for (auto& [variable, remaining] : by_variable) {
    for (Family family = best_family(remaining); family.saving > 0; family = best_family(remaining)) {
      const auto powers = family.chain.build(exp(family.base * LinearForm{variable, 0}.build(graph)));
      std::erase_if(remaining, [&](const Exponential& exponential) {
        const auto power = multiple_of(exponential.slope, family.base);
        if (power) replacements[exponential.node] = (std::exp(exponential.offset) * graph.at(powers.at(*power))).id();
        return power.has_value();
      });
    }
  }
  return graph.rewrite(roots, [&](NodeId old, Expr rebuilt) {
    return replacements.contains(old) ? graph.at(replacements[old]) : rebuilt;
  });
}

std::vector<bool> may_saturate(const Graph& graph, NodeId potential, std::span<const NodeId> saturating_inputs) {
  LinearForms forms(graph);
  std::vector<bool> result(graph.size());
  for (const NodeId input : saturating_inputs) result[input] = true;
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node node = graph[id];
    if (node.op == Op::Input) continue;
    const auto used = node.used();
    result[id] = node.op == Op::Exp
                     ? !gentle_slope(forms[used[0]], potential)
                     : std::any_of(used.begin(), used.end(), [&](NodeId operand) { return result[operand]; });
  }
  return result;
}

}  // namespace dtcrit
