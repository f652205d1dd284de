#include "solvers/trajectory/gate_faults.hpp"

#include <fmt/format.h>

#include <map>

namespace dtcrit {

namespace {

/// A gate that is this far from the middle of [0, 1] no longer means anything.
constexpr double runaway_gate = 1.5;

void examine_gates(const Cell& cell, const History& site, std::size_t sample,
                   std::map<std::size_t, NegativeTimeConstant>& found) {
  const std::span<const double> state = site.state(sample);
  const std::vector<double> entries = cell.jacobian()(cell.inputs(state, site.times[sample]));
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const auto [row, column] = cell.jacobian_pattern()[k];
    if (row != column || cell.model().states[row].role != Role::Gate || !(entries[k] > 0)) continue;
    NegativeTimeConstant& fault =
        found.try_emplace(row, NegativeTimeConstant{row, -1 / entries[k], state[cell.model().potential]}).first->second;
    if (std::abs(state[row] - 0.5) > std::max(runaway_gate, std::abs(fault.runaway.value_or(0))))
      fault.runaway = state[row];
  }
}

}  // namespace

std::vector<NegativeTimeConstant> find_negative_time_constants(const Study& study) {
  constexpr std::size_t moments = 40;
  const History& site = study.trajectory.sites[study.trajectory.key_sites[0]];
  std::map<std::size_t, NegativeTimeConstant> found;
  for (std::size_t sample = 0; sample < site.times.size(); sample += 1 + site.times.size() / moments)
    examine_gates(study.cell, site, sample, found);
  for (std::size_t i = 0; i < study.cell.size(); ++i) {
    const Range& range = study.trajectory.ranges[i];
    if (study.model().states[i].role != Role::Gate || std::max(range.high - 0.5, 0.5 - range.low) <= runaway_gate)
      continue;
    // It grows until its time constant turns positive again, so the last samples on the way out are examined.
    for (std::size_t sample = 1; sample < site.times.size(); ++sample) {
      const double value = site.state(sample)[i];
      if (std::abs(value - 0.5) > runaway_gate && std::abs(value) > std::abs(site.state(sample - 1)[i]))
        examine_gates(study.cell, site, sample, found);
    }
  }
  std::vector<NegativeTimeConstant> faults;
  faults.reserve(found.size());
  for (const auto& entry : found) faults.push_back(entry.second);
  return faults;
}

std::string describe(const Model& model, const NegativeTimeConstant& fault) {
  return fmt::format(
      "the gate {} has a negative time constant, {:.3g} ms at V = {:.3g}{}; check the signs of its rates",
      model.states[fault.state].name, fault.value, fault.potential,
      fault.runaway ? fmt::format(", and reaches {:.2g} even in the reference solution", *fault.runaway) : "");
}

}  // namespace dtcrit
