#include "lib/model/methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "dtcrit/errors.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

constexpr auto method_names =
    std::to_array<std::string_view>({"fe", "rl", "grl1", "rk2", "rk4", "grl2", "be", "rosenbrock", "expm", "cvode"});

/// "A,B=x,C=y" gives ({A, B}, x) and ({C}, y).
std::vector<std::pair<std::vector<std::string>, std::string>> assignments_in(const std::string& text,
                                                                             std::string_view form) {
  std::vector<std::pair<std::vector<std::string>, std::string>> found;
  std::vector<std::string> names;
  bool is_well_formed = true;
  for (const std::string& part : split(text, ',')) {
    const std::size_t equals = part.find('=');
    is_well_formed = is_well_formed && !names.emplace_back(trim(part.substr(0, equals))).empty();
    if (equals != std::string::npos) found.emplace_back(std::exchange(names, {}), trim(part.substr(equals + 1)));
  }
  if (!is_well_formed || !names.empty()) throw InputError(fmt::format("'{}' is not of the form {}", text, form));
  return found;
}

std::string bound_text(double bound) { return std::isinf(bound) ? "" : fmt::format("{}", bound); }

}  // namespace

std::string_view name_of(Method method) { return method_names[static_cast<std::size_t>(method)]; }

Method method_named(const std::string& name) {
  const auto* found = std::ranges::find(method_names, lower_case(name));
  if (found == method_names.end())
    throw InputError(
        fmt::format("'{}' is not one of {}", name, join({method_names.begin(), method_names.end()}, ", ")));
  return static_cast<Method>(found - method_names.begin());
}

void MethodChoice::add_groups(const std::string& text) {
  for (const auto& [states, method] : assignments_in(text, "A,B=METHOD"))
    groups.push_back({states, method_named(method)});
}

void MethodChoice::add_clamps(const std::string& text) {
  for (const auto& [states, range] : assignments_in(text, "A=LOW:HIGH")) {
    const std::size_t colon = range.find(':');
    const auto bound = [](std::string_view end, double otherwise) {
      const std::string own = lower_case(trim(end));
      return own.empty() || own == (otherwise < 0 ? "-inf" : "inf") ? otherwise : parse_quantity(own, Quantity::Number);
    };
    const Clamp clamp = colon == std::string::npos
                            ? Clamp{}
                            : Clamp{bound(range.substr(0, colon), -HUGE_VAL), bound(range.substr(colon + 1), HUGE_VAL)};
    if (!clamp.is_set() || clamp.low >= clamp.high)
      throw InputError(fmt::format("'{}' is not LOW:HIGH with LOW below HIGH; one of them may be left out", range));
    for (const std::string& state : states) clamps.emplace_back(state, clamp);
  }
}

std::vector<std::string> MethodChoice::options() const {
  std::vector<std::string> typed;
  for (const auto& [states, method] : groups)
    typed.insert(typed.end(), {"--method", fmt::format("{}={}", join(states, ","), name_of(method))});
  for (const auto& [state, clamp] : clamps)
    typed.insert(typed.end(),
                 {"--clamp", fmt::format("{}={}:{}", state, bound_text(clamp.low), bound_text(clamp.high))});
  return typed;
}

}  // namespace dtcrit
