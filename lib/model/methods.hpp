#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

namespace dtcrit {

/// How some states of a cell are advanced over one step, while the others keep their old values.
enum class Method {
  ForwardEuler,
  RushLarsen,
  GeneralisedRushLarsen,
  // These take their states together, as a group.
  Midpoint,
  RungeKutta4,
  ExponentialMidpoint,
  BackwardEuler,
  Rosenbrock,
  MatrixExponential,
  Cvode,
};

constexpr bool takes_a_group(Method method) { return method >= Method::Midpoint; }
/// Whether it solves each state's own linear term exactly, apart from the other states.
constexpr bool is_diagonal(Method method) {
  return method == Method::RushLarsen || method == Method::GeneralisedRushLarsen ||
         method == Method::ExponentialMidpoint;
}

/// As --method writes it.
std::string_view name_of(Method method);
/// In any letter case. Throws InputError.
Method method_named(const std::string& name);

/// A state is put back within these after each step.
struct Clamp {
  double low = -HUGE_VAL;
  double high = HUGE_VAL;

  [[nodiscard]] bool is_set() const { return low != -HUGE_VAL || high != HUGE_VAL; }
  bool operator==(const Clamp&) const = default;
};

/// An adaptive step is accepted if each state's error is within one of these.
struct ErrorControl {
  double absolute = 1e-5;
  double relative = 1e-5;
};

/// A cell step by the names of its states, so that it serves any model that has them.
struct MethodChoice {
  /// In the place of a name: every state that no group names, but the potential.
  static constexpr const char* all = "all";

  struct Group {
    std::vector<std::string> states;  ///< none stands for the whole cell, with its potential
    Method method = Method::ForwardEuler;

    bool operator==(const Group&) const = default;
  };

  std::vector<Group> groups{};
  std::vector<std::pair<std::string, Clamp>> clamps{};
  bool follows_file = false;  ///< the other states take the methods and clamps that the model's file names

  /// These parse "A,B=be" and "A=0:1", or several such with commas between them. They throw InputError.
  void add_groups(const std::string& text);
  void add_clamps(const std::string& text);
  /// As options of a command line.
  [[nodiscard]] std::vector<std::string> options() const;

  bool operator==(const MethodChoice&) const = default;
};

}  // namespace dtcrit
