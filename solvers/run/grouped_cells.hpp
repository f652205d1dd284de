#pragma once

#include <map>

#include "lib/scheme/group_stepper.hpp"
#include "lib/scheme/state_methods.hpp"

namespace dtcrit {

/// Compiles the kernels that these methods use.
void compile_methods(const Cell& cell, const StateMethods& methods, Lanes lanes);

/// One thread's step of cells whose states have methods of their own.
class GroupedCells {
 public:
  /// Advances a copy of the whole state by CVODE, with all states frozen but those of the group with this index.
  using Integrate = std::function<void(std::size_t group, const Rows& state)>;

  /// The cell and the methods must outlive it. `inputs` are the graph's at the start, and rows may have up to `width`
  /// nodes.
  GroupedCells(const Cell& cell, const StateMethods& methods, Lanes lanes, std::span<const double> inputs,
               std::size_t width);
  ~GroupedCells();

  /// Where the caller puts the applied stimulus of the coming step, which is held for all of it.
  [[nodiscard]] Rows applied(std::size_t nodes) { return applied_.view().columns(0, nodes); }

  /// `inputs` are the graph's at the start of the step, and then dt. The result counts states as the cell does.
  std::optional<Unconverged> advance(const Rows& state, std::span<const double> inputs, const Integrate& integrate);

 private:
  class Group;

  void advance_one_by_one(const Rows& state, std::span<const double> inputs);

  const Cell& cell_;
  const StateMethods& methods_;
  Lanes lanes_;
  std::vector<double> first_inputs_;
  Field applied_;
  Field work_;  ///< a whole state, and one row more
  std::vector<std::unique_ptr<Group>> groups_;
  std::map<double, KernelRunner> steps_;  ///< by dt
};

}  // namespace dtcrit
