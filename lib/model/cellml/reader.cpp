#include "lib/model/cellml/reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/model/arithmetic.hpp"
#include "lib/model/cellml/annotations.hpp"
#include "lib/model/cellml/equations.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::cellml {
namespace {

/// Each variable of the network becomes one of the source. Among connected variables one is the owner, and
/// the others are its aliases.
class Reader {
 public:
  Reader(std::string_view text, const std::string& file)
      : documents_(text, file, faults_), network_(build_network(documents_.main(), units_, faults_)) {
    source_.file = file;
    source_.name = documents_.main().root["name"];
  }

  ModelSource run() {
    declare_variables();
    for (std::size_t c = 0; c < network_.components.size(); ++c) read_mathematics(c);
    for (std::size_t v = 0; v < network_.variables.size(); ++v) faults_.attempt([&] { read_initial_value(v); });
    faults_.refuse_if_any();
    drop_stale_initial_values();
    solve_equations();
    faults_.refuse_if_any();
    if (unsupported_) throw InputError(unsupported_->first, unsupported_->second);
    link_aliases();
    for (const auto& [term, mark] :
         {std::pair{"membrane_voltage", &source_.potential}, {"membrane_stimulus_current", &source_.stimulus}}) {
      if (const auto variable = annotated_variable(network_, term)) *mark = source_.owner(*variable);
    }
    source_.imported_files = documents_.imported_files();
    source_.slips = faults_.slips();
    source_.warnings = faults_.warnings();
    return std::move(source_);
  }

 private:
  /// What connected variables share.
  struct Quantity {
    std::optional<std::size_t> owner;
    std::optional<std::size_t> initialised;  ///< the variable that carries the initial value
    NodeId initial = 0;
    bool is_state = false;
  };

  Quantity& quantity(std::size_t variable) { return quantities_[network_.variables[variable].quantity]; }
  [[nodiscard]] const Unit& unit(std::size_t variable) const { return network_.variables[variable].unit; }
  [[nodiscard]] bool is_time(std::size_t variable) const {
    return source_.time && network_.variables[variable].quantity == network_.variables[*source_.time].quantity;
  }

  /// Valid CellML that cannot be solved is refused only once the whole file is known to be valid.
  void refuse_later(const Element& element, const std::string& what) {
    if (!unsupported_)
      unsupported_ = {element.where, fmt::format("is not a cell model that dtcrit can solve: it has {}", what)};
  }

  void declare_variables() {
    quantities_.resize(network_.variables.size());
    for (std::size_t v = 0; v < network_.variables.size(); ++v) {
      Variable& variable = source_.variables.emplace_back();
      variable.name = network_.name_of(v);
      variable.where = network_.variables[v].element->where;
      variable.unit = unit(v);
      if (!quantity(v).owner && !network_.variables[v].is_received()) quantity(v).owner = v;
    }
    for (std::size_t v = 0; v < network_.variables.size(); ++v) {
      if (!quantity(v).owner) quantity(v).owner = v;
    }
  }

  /// The source's rates are per unit of the model's time, and a component may count time in other units.
  Expr derivative(std::size_t state, std::size_t time, const Element& element) {
    if (!source_.time) source_.time = quantity(time).owner;
    if (!is_time(time))
      refuse_later(element, fmt::format("derivatives with respect to both {} and {}", network_.name_of(*source_.time),
                                        network_.name_of(time)));
    quantity(state).is_state = true;
    return source_.rate_of(state) * (unit(time).factor / unit(*source_.time).factor);
  }

  static bool holds(const Element& tree, const Element* wanted) {
    return &tree == wanted ||
           std::ranges::any_of(tree.children, [&](const Element& child) { return holds(child, wanted); });
  }

  /// `last_rate` is the derivative that was read before the number, which is usually its equation's left side.
  void note_number_with_unit(const Element& component, const Element& number,
                             const std::pair<const Element*, std::size_t>& last_rate) {
    if (last_rate.first == nullptr || trim(join(number.texts, "")).substr(0, 1) != "1") return;
    for (const Element& math : component.children) {
      for (const Element& equation : math.children) {
        if (holds(equation, last_rate.first) && holds(equation, &number))
          source_.variables[last_rate.second].has_number_with_unit = true;
      }
    }
  }

  void read_mathematics(std::size_t index) {
    const UnitScope& scope = network_.components[index].scope;
    for (const Element* reaction : scope.component->all("reaction"))
      refuse_later(*reaction, "a <reaction>; write its rates as equations");
    for (const Element* reset : scope.component->all("reset"))
      refuse_later(*reset, fmt::format("a <reset> of '{}'", (*reset)["variable"]));
    const auto variable = [&](const Element& name) {
      return network_.find(index, std::string(trim(join(name.texts, " "))), name);
    };
    std::pair<const Element*, std::size_t> last_rate{nullptr, 0};
    const MathContext context{
        source_.graph,
        [&](const Element& name) { return source_.value_of(variable(name)); },
        [&](const Element& name, const Element& time) {
          last_rate = {&name, variable(name)};
          return derivative(variable(name), variable(time), time);
        },
        [&](const Element& number) {
          // A number's units convert nothing.
          const auto named = std::find_if(number.attributes.begin(), number.attributes.end(),
                                          [](const Attribute& a) { return a.name == "units"; });
          if (named == number.attributes.end())
            faults_.slip(number.where, "<cn> needs the attribute 'cellml:units'", "the number is taken as it stands");
          else if (!UnitResolver::is_defined(named->value, scope))
            faults_.slip(number.where, fmt::format("the units '{}' are not defined", named->value),
                         "the number is taken as it stands");
          else if (!units_.named(named->value, scope, number).is_dimensionless())
            note_number_with_unit(*scope.component, number, last_rate);
        },
        [&](const Element& element, const std::string& what) { refuse_later(element, what); },
        faults_};
    for (const Element& child : scope.component->children) {
      if (child.name != "math") continue;
      for (const Equation& equation : read_equations(child, context)) equations_.push_back(equation);
    }
  }

  void read_initial_value(std::size_t v) {
    const auto& [element, component, own_unit, unused] = network_.variables[v];
    const auto text = element->attribute("initial_value");
    if (!text || network_.variables[v].is_received()) return;
    if (quantity(v).initialised)
      invalid(*element, fmt::format("{} and {} are connected, and both have an initial value",
                                    network_.name_of(*quantity(v).initialised), network_.name_of(v)));
    quantity(v).initialised = v;
    quantity(v).owner = v;
    const auto& siblings = network_.components[component].variables;
    if (const auto number = parse_number(*text)) {
      quantity(v).initial = source_.graph.constant(*number).id();
    } else if (const auto named = siblings.find(std::string(trim(*text))); named != siblings.end()) {
      const Unit& given = unit(named->second);
      quantity(v).initial =
          convert(source_.value_of(named->second), given.converts_to(own_unit) ? given : own_unit, own_unit).id();
    } else {
      invalid(*element,
              fmt::format("the initial value '{}' is neither a number nor a variable of this component", *text));
    }
  }

  /// Editors leave an initial value behind when a constant is given an equation.
  void drop_stale_initial_values() {
    std::map<std::size_t, std::vector<const Equation*>> by_subject;
    for (const Equation& equation : equations_) {
      const Node left = source_.graph[equation.left];
      if (left.op == Op::Input && !ModelSource::is_rate(left.input()))
        by_subject[ModelSource::variable_of(left.input())].push_back(&equation);
    }
    const Assignments as_written = assign();
    for (const auto& [equation, inputs] : as_written.unsolved) {
      for (const auto& [v, own] : by_subject) {
        const bool is_stale = inputs.empty() && own == std::vector<const Equation*>{&equations_[equation]} &&
                              quantity(v).initialised == v && !quantity(v).is_state && !is_time(v);
        if (!is_stale) continue;
        faults_.slip(
            own[0]->element->where,
            fmt::format("the model is overdefined: {} has both an equation and an initial value", network_.name_of(v)),
            "the equation is used");
        quantity(v).initialised.reset();
      }
    }
  }

  Assignments assign() {
    return assign_equations(source_.graph, equations_, [&](std::size_t input) -> std::optional<std::size_t> {
      const std::size_t v = ModelSource::variable_of(input);
      const bool given = quantity(v).is_state || quantity(v).initialised || is_time(v);
      return given && !ModelSource::is_rate(input) ? std::nullopt : std::optional(network_.variables[v].quantity);
    });
  }

  void solve_equations() {
    const Assignments assignments = assign();
    for (const auto& [equation, input, value] : assignments.solved) {
      const std::size_t v = ModelSource::variable_of(input);
      const Element& element = *equations_[equation].element;
      if (network_.variables[v].is_received())
        invalid(element, fmt::format("this equation defines {}, which is an 'in' variable", network_.name_of(v)));
      quantity(v).owner = v;
      source_.variables[v].definition = value;
      source_.variables[v].where = element.where;
    }
    for (const auto& [equation, inputs] : assignments.unsolved) {
      const auto& [element, left, right] = equations_[equation];
      std::vector<std::string> names;
      names.reserve(inputs.size());
      for (const std::size_t input : inputs) names.push_back(network_.name_of(ModelSource::variable_of(input)));
      if (!names.empty()) {
        refuse_later(*element, "an implicit equation or algebraic loop in " + join(names, ", "));
        continue;
      }
      const Node side = source_.graph[left];
      const std::string subject =
          side.op == Op::Input ? network_.name_of(ModelSource::variable_of(side.input())) : "every variable in it";
      faults_.attempt([&subject, where = element->where] {
        throw InputError(
            where,
            fmt::format("the model is overdefined: this equation is one too many, as {} has a value already", subject));
      });
    }
  }

  void link_aliases() {
    if (source_.time) quantity(*source_.time).owner = source_.time;
    for (std::size_t v = 0; v < source_.variables.size(); ++v) {
      Variable& variable = source_.variables[v];
      const Quantity& shared = quantity(v);
      if (shared.owner != v) {
        variable.alias_of = shared.owner;
        variable.definition = convert(source_.value_of(*shared.owner), unit(*shared.owner), unit(v)).id();
        continue;
      }
      variable.is_state = shared.is_state;
      if (!shared.initialised) continue;
      const Expr value = convert(source_.graph.at(shared.initial), unit(*shared.initialised), unit(v));
      // A constant that is initialised from a variable keeps that variable's first value.
      if (shared.is_state || !value.value())
        variable.initial = value.id();
      else
        variable.definition = value.id();
    }
  }

  Faults faults_;
  Documents documents_;
  UnitResolver units_;
  Network network_;
  ModelSource source_;
  std::vector<Quantity> quantities_;
  std::vector<Equation> equations_;
  std::optional<std::pair<Location, std::string>> unsupported_;
};

}  // namespace
}  // namespace dtcrit::cellml

namespace dtcrit {

ModelSource read_cellml(std::string_view text, const std::string& file) { return cellml::Reader(text, file).run(); }

}  // namespace dtcrit
