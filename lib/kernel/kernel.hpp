#pragma once

#include "lib/kernel/jit.hpp"
#include "lib/kernel/rows.hpp"
#include "lib/model/interpreter.hpp"

namespace dtcrit {

/// Expressions compiled to vector code that runs along rows. The first `varying_inputs` inputs of the graph
/// are rows; the others are the same at every node.
class Kernel {
 public:
  /// `width` is the number of nodes in one vector. A kernel of width 1 computes the first node alone. The
  /// first `leading_inputs` of the varying ones come from rows of their own.
  Kernel(const Graph& graph, std::span<const NodeId> outputs, std::size_t varying_inputs,
         std::size_t width = MachineCode::vector_width(), std::size_t leading_inputs = 0);

  /// Evaluates all that is the same at every node. `inputs` is indexed like the graph's; its varying part is unused.
  void prepare(std::span<const double> inputs, std::vector<double>& uniforms, std::vector<double>& workspace) const;
  /// Unless the width is 1, rows must be padded: the last vector may run past `in.width`.
  void run(const Rows& in, std::span<const double> uniforms, const Rows& out, const Rows& leading = {}) const;

  /// How many operations of this kind each node costs.
  [[nodiscard]] std::size_t count(Op op) const { return counts_[static_cast<std::size_t>(op)]; }

 private:
  friend class Uniforms;

  std::string translate(const Graph& graph, std::span<const NodeId> outputs, std::size_t varying_inputs,
                        std::size_t width, std::size_t leading_inputs);

  std::array<std::size_t, static_cast<std::size_t>(Op::Select) + 1> counts_{};
  std::vector<NodeId> uniform_nodes_;
  std::vector<double> constants_;
  MachineCode code_;
  Interpreter uniform_values_;
  std::size_t stimulus_input_;
  bool reads_time_unpaced_;  ///< time enters other than through the file's stimulus
};

/// What Kernel::prepare() gives, kept through a run of one kernel. Most of it comes from the model's parameters,
/// and computing that in every step would cost a short cable as much as a vector of nodes.
class Uniforms {
 public:
  void set(const Kernel& kernel, std::span<const double> inputs) {
    kernel.prepare(inputs, values_, workspace_);
    may_move_ = true;
  }
  /// As set(), but after the first call only the first two uniform inputs may change: a model's time and stimulus.
  void update(const Kernel& kernel, std::span<const double> inputs);

  [[nodiscard]] std::span<const double> values() const { return values_; }

 private:
  std::vector<double> values_, workspace_;
  bool may_move_ = true;  ///< otherwise the values hold at any time, while the file's stimulus stays off
};

}  // namespace dtcrit
