#include "lib/scheme/state_methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "lib/scheme/scheme.hpp"

namespace dtcrit {

namespace {

/// Its cost grows with the cube of this.
constexpr std::size_t most_states_in_exponential = 64;

/// A group's number, and its method. The file's groups come after those of the choice.
using Membership = std::optional<std::pair<std::size_t, Method>>;

bool is_wildcard(const std::string& name, const Model& model) {
  return name == MethodChoice::all && std::ranges::count(model.states, name, &State::name) == 0;
}

std::vector<Membership> memberships_in(const MethodChoice& choice, const Model& model) {
  std::vector<Membership> members(model.states.size());
  Membership rest;
  for (std::size_t k = 0; k < choice.groups.size(); ++k) {
    const auto& [names, method] = choice.groups[k];
    if (names.empty()) std::ranges::fill(members, std::pair(k, method));
    for (const std::string& name : names) {
      Membership& own = is_wildcard(name, model) ? rest : members[model.find_state(name)];
      if (own) throw InputError({model.file}, fmt::format("--method: {} is named twice", name));
      own = {k, method};
    }
  }
  for (std::size_t i = 0; i < members.size(); ++i) {
    const State& state = model.states[i];
    if (!members[i] && i != model.potential) members[i] = rest;
    if (!members[i] && choice.follows_file && state.method)
      members[i] = {choice.groups.size() + static_cast<std::size_t>(*state.method), *state.method};
  }
  return members;
}

std::vector<std::pair<std::size_t, Clamp>> clamps_in(const MethodChoice& choice, const Model& model) {
  std::map<std::size_t, Clamp> clamps;
  for (std::size_t i = 0; choice.follows_file && i < model.states.size(); ++i) {
    if (model.states[i].clamp.is_set()) clamps[i] = model.states[i].clamp;
  }
  for (const auto& [name, clamp] : choice.clamps) clamps[model.find_state(name)] = clamp;
  return {clamps.begin(), clamps.end()};
}

}  // namespace

StateMethods resolve_methods(const MethodChoice& choice, Exponential rule, const Model& model) {
  StateMethods methods{{}, {}, clamps_in(choice, model)};
  std::map<std::size_t, StateMethods::Group> groups;
  const std::vector<Membership> members = memberships_in(choice, model);
  for (std::size_t i = 0; i < members.size(); ++i) {
    const bool is_gate = rule == Exponential::Gates && model.states[i].is_exponential();
    const Method by_rule = rule == Exponential::All ? Method::GeneralisedRushLarsen
                           : is_gate                ? Method::RushLarsen
                                                    : Method::ForwardEuler;
    const auto [number, method] = members[i].value_or(std::pair(std::size_t{0}, by_rule));
    methods.of_state.push_back(method);
    methods.is_by_rule = methods.is_by_rule && method == by_rule;
    if (takes_a_group(method))
      groups.try_emplace(number, StateMethods::Group{method, {}}).first->second.states.push_back(i);
  }
  for (const auto& [number, group] : groups) {
    if (group.method == Method::MatrixExponential && group.states.size() > most_states_in_exponential)
      throw InputError({model.file}, fmt::format("--method: expm takes at most {} states in a group, and not {}",
                                                 most_states_in_exponential, group.states.size()));
    methods.groups.push_back(group);
  }
  return methods;
}

StateMethods methods_of(const Scheme& scheme, const Model& model) {
  StateMethods methods = resolve_methods(scheme.methods, scheme.exponential, model);
  if (!scheme.methods.groups.empty() && !scheme.takes_methods)
    throw InputError(fmt::format("the scheme '{}' has a cell step of its own, and takes no methods", scheme.name));
  if (scheme.splitting.gates_first &&
      methods.of_state[model.potential] != resolve_methods({}, scheme.exponential, model).of_state[model.potential])
    throw InputError("--method cannot name the potential where the gates come first, as it is frozen in their step");
  if (scheme.solves_cells_accurately) {
    std::ranges::fill(methods.of_state, Method::Cvode);
    std::vector<std::size_t> all(model.states.size());
    std::iota(all.begin(), all.end(), std::size_t{0});
    methods.groups = {{Method::Cvode, all}};
  }
  return methods;
}

std::vector<double> StateMethods::explicit_weights() const {
  constexpr double limit_of_rk4 = 2.785293563405282;
  std::vector<double> weights;
  for (const Method method : of_state) {
    const bool is_like_euler = method == Method::ForwardEuler || method == Method::Midpoint;
    weights.push_back(is_like_euler ? 1 : method == Method::RungeKutta4 ? 2 / limit_of_rk4 : 0);
  }
  for (const auto& [state, clamp] : clamps) weights[state] = 0;
  return weights;
}

bool StateMethods::conserves_sum_of(std::span<const std::size_t> states) const {
  if (std::ranges::all_of(states, [&](std::size_t state) { return of_state[state] == Method::ForwardEuler; }))
    return true;
  return std::ranges::any_of(groups, [&](const Group& group) {
    return !is_diagonal(group.method) && std::ranges::includes(group.states, states);
  });
}

StateMethods StateMethods::restricted(std::span<const std::size_t> kept) const {
  StateMethods part{{}, {}, {}, is_by_rule};
  for (const std::size_t state : kept) part.of_state.push_back(of_state[state]);
  for (const Group& group : groups) {
    Group own{group.method, {}};
    for (std::size_t k = 0; k < kept.size(); ++k) {
      if (std::ranges::binary_search(group.states, kept[k])) own.states.push_back(k);
    }
    if (!own.states.empty()) part.groups.push_back(std::move(own));
  }
  return part;
}

}  // namespace dtcrit
