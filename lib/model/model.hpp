#pragma once

#include <string>
#include <vector>

#include "lib/model/graph.hpp"

namespace dtcrit {

enum class Role { Potential, Gate, Other };

struct State {
  std::string name;
  Role role = Role::Other;
  NodeId initial = 0;
  NodeId derivative = 0;
  double scale = 1;  ///< the model's value over the file's: 1000 for a potential written in volts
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

  [[nodiscard]] std::size_t time_input() const { return states.size(); }
  [[nodiscard]] std::size_t stimulus_input() const { return states.size() + 1; }
  [[nodiscard]] std::size_t parameter_input(std::size_t index) const { return states.size() + 2 + index; }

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

/// What a user may say about a model beyond its file.
struct ModelOptions {
  std::string potential;
  std::string stimulus;                                ///< a variable's name, or "none"
  std::vector<std::pair<std::string, double>> values;  ///< of constants or initial states, in the file's units
  std::vector<std::string> free_parameters;            ///< left as inputs, so that one compilation serves many values
};

}  // namespace dtcrit
