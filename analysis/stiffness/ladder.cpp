#include "analysis/stiffness/ladder.hpp"

#include <algorithm>
#include <set>

#include "lib/model/passes/derivative.hpp"

namespace dtcrit {

namespace {

using States = std::set<std::size_t>;

bool drives(const Cell& cell, std::size_t driver, std::size_t state) {
  return std::ranges::any_of(cell.jacobian_pattern(),
                             [&](const JacobianEntry& entry) { return entry.row == state && entry.column == driver; });
}

bool exchange(const Cell& cell, std::size_t one, std::size_t other) {
  const auto is_pool = [&](std::size_t state) { return cell.model().states[state].role == Role::Other; };
  return one != other && is_pool(one) && is_pool(other) && drives(cell, one, other) && drives(cell, other, one);
}

/// Like two states of a Markov chain: each enters the other's equation with a rate that depends on neither.
bool are_chained(const Cell& cell, Graph& graph, std::size_t one, std::size_t other) {
  const auto has_plain_rate = [&](std::size_t state, std::size_t driver) {
    const std::vector<std::size_t> inputs =
        inputs_of(graph, differentiate(graph, cell.model().states[state].derivative, driver));
    return std::ranges::count(inputs, one) + std::ranges::count(inputs, other) == 0;
  };
  return exchange(cell, one, other) && has_plain_rate(one, other) && has_plain_rate(other, one);
}

/// Adds the rest of each chain and of each conserved sum.
States completed(const Study& study, States states) {
  Graph graph = study.model().graph;
  for (std::vector<std::size_t> pending(states.begin(), states.end()); !pending.empty();) {
    const std::size_t state = pending.back();
    pending.pop_back();
    for (std::size_t other = 0; other < study.cell.size(); ++other) {
      const auto holds_both = [&](const Invariant& sum) {
        return std::ranges::count(sum.states, state) > 0 && std::ranges::count(sum.states, other) > 0;
      };
      if (states.contains(other) ||
          (std::ranges::none_of(study.invariants, holds_both) && !are_chained(study.cell, graph, state, other)))
        continue;
      states.insert(other);
      pending.push_back(other);
    }
  }
  return states;
}

std::vector<std::size_t> states_of_mode(const Study& study, const MatrixKind& kind, const Extreme& extreme) {
  constexpr double least_share = 0.02;
  const std::size_t leader = extreme.place.state;
  if (leader == study.model().potential) return {};
  const std::vector<Eigenmode> modes = eigenmodes(matrix_at(study, kind, extreme.site, extreme.place.time));
  const Eigenmode& mode =
      *std::ranges::min_element(modes, {}, [](const Eigenmode& own) { return own.eigenvalue.real(); });
  States states{leader};
  for (std::size_t other = 0; other < study.cell.size(); ++other) {
    if (mode.shares[other] >= least_share && exchange(study.cell, leader, other)) states.insert(other);
  }
  states = completed(study, states);
  states.erase(leader);
  std::vector ordered{leader};
  ordered.insert(ordered.end(), states.begin(), states.end());
  return ordered;
}

}  // namespace

std::vector<MethodChoice::Group> methods_for(const Study& study, std::span<const Rung> rungs) {
  const Model& model = study.model();
  std::vector<States> groups;
  for (const Rung& rung : rungs) {
    States joined(rung.states.begin(), rung.states.end());
    const auto is_coupled = [&](std::size_t state) {
      return std::ranges::any_of(rung.states,
                                 [&](std::size_t own) { return own == state || exchange(study.cell, own, state); });
    };
    std::erase_if(groups, [&](const States& earlier) {
      const bool joins = std::ranges::any_of(earlier, is_coupled);
      if (joins) joined.insert(earlier.begin(), earlier.end());
      return joins;
    });
    if (!joined.empty()) groups.push_back(std::move(joined));
  }
  std::vector<MethodChoice::Group> methods;
  MethodChoice::Group gates{{}, Method::RushLarsen};
  for (const States& group : groups) {
    const bool is_gate = group.size() == 1 && model.states[*group.begin()].role == Role::Gate;
    MethodChoice::Group& method =
        is_gate ? gates : methods.emplace_back(MethodChoice::Group{{}, Method::BackwardEuler});
    for (const std::size_t state : group) method.states.push_back(model.states[state].name);
  }
  if (!gates.states.empty()) methods.push_back(std::move(gates));
  return methods;
}

std::vector<Rung> climb_ladder(const Study& study, const Scheme& scheme) {
  constexpr std::size_t most_rungs = 8;
  const double damping = scheme.explicit_diffusion ? fastest_mode_for(study, {&scheme, 1}).damping : 0;
  const StateMethods own = methods_of(scheme, study.model());
  std::vector<Rung> rungs;
  for (States dealt_with; rungs.size() < most_rungs;) {
    Scheme changed = scheme;
    changed.methods.groups.clear();
    for (std::size_t state = 0; state < study.cell.size(); ++state) {
      if (dealt_with.contains(state) || (!own.is_by_rule && state != study.model().potential))
        changed.methods.groups.push_back({{study.model().states[state].name},
                                          dealt_with.contains(state) ? Method::BackwardEuler : own.of_state[state]});
    }
    const MatrixKind kind = kind_for(changed, damping);
    const Spectra spectra(study, {kind});
    const std::optional<Limit> limit = theoretical_limit(study, changed, spectra, damping);
    Rung& rung = rungs.emplace_back(Rung{spectra.extreme(kind)});
    if (limit) rung.dt = limit->dt;
    if (limit && limit->cause == Limit::Cause::Mode) rung.states = states_of_mode(study, kind, rung.mode);
    if (rung.states.empty()) break;
    dealt_with.insert(rung.states.begin(), rung.states.end());
  }
  return rungs;
}

}  // namespace dtcrit
