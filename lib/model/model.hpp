#pragma once

#include <string>
#include <vector>

#include "dtcrit/errors.hpp"
#include "lib/model/graph.hpp"
#include "lib/model/methods.hpp"

namespace dtcrit {

enum class Role { Potential, Gate, Other };

struct State {
  std::string name;
  Role role = Role::Other;
  NodeId initial = 0;
  NodeId derivative = 0;
  double scale = 1;  ///< the model's value over the file's: 1000 for a potential written in volts
  /// Whether Rush-Larsen integrates its own linear term exactly. If this is not set, that is so of the gates.
  std::optional<bool> exponential{};
  /// What the file asks of its simulator. The states that share a method are one group.
  std::optional<Method> method{};
  Clamp clamp{};
  Location where{};  ///< of its equation

  [[nodiscard]] bool is_exponential() const { return exponential.value_or(role == Role::Gate); }
};

/// A quotient that is 0/0 at one potential. dtcrit computes its limit there, and a simulator may not.
struct Singularity {
  std::string variable;
  std::string where;     ///< file and line
  double potential = 0;  ///< in mV
};

/// A system of ODEs ready to compile. Time is in ms and the potential in mV; other states keep their units.
///
/// The graph's inputs are the states, then time, then a switch (1 or 0) for the file's own stimulus, then
/// the free parameters.
struct Model {
  std::string name;
  std::string file;
  Graph graph;
  std::vector<State> states;
  std::size_t potential = 0;
  bool potential_has_units = false;
  double time_unit_ms = 1;
  std::string stimulus;  ///< its name; empty if the file has none
  std::vector<std::string> free_parameters;
  std::vector<double> parameter_values;  ///< the file's
  std::vector<std::string> warnings;
  /// The file computes the potential from other states. The state that stands for it follows that formula and
  /// acts on nothing, so neither a stimulus nor diffusion can be applied to it.
  bool potential_is_computed = false;
  std::vector<Singularity> singularities{};
  /// For a file that binds a diffusion current: minus the factor on that current in dV/dt, per ms.
  std::optional<double> diffusion_current_gain{};
  std::vector<std::string> unfollowed_methods{};  ///< as in its source

  [[nodiscard]] std::size_t time_input() const { return states.size(); }
  [[nodiscard]] std::size_t stimulus_input() const { return states.size() + 1; }
  [[nodiscard]] std::size_t parameter_input(std::size_t index) const { return states.size() + 2 + index; }

  /// By name, as ModelSource::find() finds a variable. Throws InputError.
  [[nodiscard]] std::size_t find_state(const std::string& wanted) const;

  [[nodiscard]] std::vector<NodeId> derivatives() const {
    std::vector<NodeId> roots;
    roots.reserve(states.size());
    for (const State& state : states) roots.push_back(state.derivative);
    return roots;
  }
  void set_derivatives(const std::vector<NodeId>& roots) {
    for (std::size_t i = 0; i < states.size(); ++i) states[i].derivative = roots[i];
  }
};

/// Which states Rush-Larsen treats exponentially.
enum class GateRule {
  Gates,   ///< those that dtcrit finds to be gates, unless the file names a method for each state
  Myokit,  ///< those whose equation is written in one of the two forms that Myokit recognises
};

/// What a user may say about a model beyond its file.
struct ModelOptions {
  std::string potential;
  std::string stimulus;                                ///< a variable's name, or "none"
  std::vector<std::pair<std::string, double>> values;  ///< of constants or initial states, in the file's units
  std::vector<std::string> free_parameters;            ///< left as inputs, so that one compilation serves many values
  bool strict = false;  ///< refuse a file that breaks its specification, even where its meaning is plain
  GateRule gate_rule = GateRule::Gates;
  std::optional<std::vector<std::string>> gates{};  ///< the exponential states by name, in place of the rule
  bool potential_first = false;                     ///< reorder the states so, as a tissue with several models needs
  /// Exceptions to the rule, by names without their component. A name that the model lacks is passed over.
  std::vector<std::string> also_exponential{}, never_exponential{};
  std::vector<std::string> steady_states{};  ///< states that are to be held at their steady values
  std::vector<std::pair<std::string, double>> least_time_constants{};  ///< of states, in ms

  bool operator==(const ModelOptions&) const = default;
};

}  // namespace dtcrit
