#include "lib/model/passes/linear_form.hpp"

#include <cmath>

#include "lib/model/arithmetic.hpp"

namespace dtcrit {

LinearForm LinearForm::plus(const LinearForm& other, double multiple) const {
  LinearForm sum = *this;
  sum.constant += multiple * other.constant;
  for (const auto& [node, coefficient] : other.terms) sum.terms[node] += multiple * coefficient;
  std::erase_if(sum.terms, [](const auto& term) { return term.second == 0; });
  return sum;
}

std::optional<double> LinearForm::ratio_to(const LinearForm& other) const {
  if (terms.empty() || terms.size() != other.terms.size()) return std::nullopt;
  const double ratio = terms.begin()->second / other.terms.begin()->second;
  const auto agree = [&](double own, double others) { return std::abs(own - ratio * others) <= 1e-13 * std::abs(own); };
  for (auto own = terms.begin(), others = other.terms.begin(); own != terms.end(); ++own, ++others) {
    if (own->first != others->first || !agree(own->second, others->second)) return std::nullopt;
  }
  return agree(constant, other.constant) ? std::optional(ratio) : std::nullopt;
}

Expr LinearForm::build(Graph& graph) const {
  Expr sum = graph.constant(constant);
  for (const auto& [node, coefficient] : terms) sum = sum + coefficient * graph.at(node);
  return sum;
}

const LinearForm& LinearForms::operator[](NodeId id) {
  constexpr std::size_t most_terms = 4;  // longer sums are never of interest, and would make this quadratic
  while (forms_.size() <= id) {
    const auto next = static_cast<NodeId>(forms_.size());
    const Node node = graph_[next];
    const auto [a, b, unused] = node.operands;
    LinearForm form;
    if (node.op == Op::Constant)
      form.constant = node.value;
    else if (node.op == Op::Negate)
      form = form.plus(forms_[a], -1);
    else if (node.op == Op::Add || node.op == Op::Subtract)
      form = forms_[a].plus(forms_[b], node.op == Op::Add ? 1 : -1);
    else if (node.op == Op::Multiply && forms_[a].terms.empty())
      form = form.plus(forms_[b], forms_[a].constant);
    else if (node.op == Op::Multiply && forms_[b].terms.empty())
      form = form.plus(forms_[a], forms_[b].constant);
    else if (node.op == Op::Divide && forms_[b].terms.empty())
      form = form.plus(forms_[a], 1 / forms_[b].constant);
    else
      form.terms[next] = 1;
    forms_.push_back(form.terms.size() <= most_terms ? form : LinearForm{{{next, 1}}, 0});
  }
  return forms_[id];
}

}  // namespace dtcrit
