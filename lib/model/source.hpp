#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dtcrit/errors.hpp"
#include "lib/model/graph.hpp"
#include "lib/model/methods.hpp"
#include "lib/model/unit.hpp"

namespace dtcrit {

struct Variable {
  std::string name;  ///< component.variable
  Location where;
  std::optional<Unit> unit;
  std::optional<NodeId> definition;  ///< its value, or a state's time derivative
  std::optional<NodeId> initial;     ///< of a state; or of a constant that keeps the value that this has at the start
  bool is_state = false;
  /// Set when this is another component's view of a variable: the definition then only converts units.
  std::optional<std::size_t> alias_of;
  /// Of a state, where the file says how it is to be integrated.
  std::optional<bool> exponential{};
  /// Whether its equation gives a number a unit. That changes no value, but Myokit then sees no 1 in 1 - x.
  bool has_number_with_unit = false;
  /// Of a state, where the file names them.
  std::optional<Method> method{};
  Clamp clamp{};
};

/// The same quantity in another unit of its kind.
Expr convert(Expr value, const Unit& from, const Unit& to);

/// A model as its file states it: named variables in the file's own units. Readers produce it.
struct ModelSource {
  std::string name;
  std::string file;
  Graph graph;
  std::vector<Variable> variables;
  std::optional<std::size_t> time;
  std::optional<std::size_t> potential;  ///< if the file marks it
  std::optional<std::size_t> stimulus;   ///< if the file marks it
  std::vector<std::string> warnings;
  std::vector<std::string> imported_files{};
  /// Breaches of the format's specification that were read past, as the errors that --strict gives for them.
  std::vector<InputError> slips{};
  std::optional<std::size_t> diffusion_current{};  ///< if the file marks it
  /// What the file asks of its simulator's cell step, and dtcrit cannot run, such as a bound that is no number.
  std::vector<std::string> unfollowed_methods{};

  /// In `graph`, input 2v is the value of variable v and input 2v + 1 is its time derivative.
  Expr value_of(std::size_t variable) { return graph.input(2 * variable); }
  Expr rate_of(std::size_t variable) { return graph.input(2 * variable + 1); }
  static std::size_t variable_of(std::size_t input) { return input / 2; }
  static bool is_rate(std::size_t input) { return input % 2 == 1; }

  [[nodiscard]] std::size_t owner(std::size_t variable) const {
    return variables[variable].alias_of.value_or(variable);
  }
  /// The variable with this full name, or with this last part if only one has it. Letter case matters only where
  /// it tells two variables apart. Throws InputError.
  [[nodiscard]] std::size_t find(const std::string& wanted) const;
};

}  // namespace dtcrit
