#pragma once

#include <span>
#include <vector>

#include "lib/model/graph.hpp"

namespace dtcrit {

/// Evaluates chosen nodes of a graph, one operation at a time. Compiled code is tested against it, and it
/// serves where too few values are needed to repay compiling.
class Interpreter {
 public:
  Interpreter() = default;
  /// The inputs in [first_moving, last_moving) are those that refresh() reads again.
  Interpreter(const Graph& graph, std::span<const NodeId> outputs, std::size_t first_moving = 0,
              std::size_t last_moving = 0);

  /// `workspace` is the caller's, so that threads can share one interpreter.
  void evaluate(std::span<const double> inputs, std::span<double> outputs, std::vector<double>& workspace) const;
  [[nodiscard]] std::vector<double> operator()(std::span<const double> inputs) const;
  /// As evaluate(), but computes only what depends on the moving inputs. The other inputs, `outputs` and `workspace`
  /// must be as the last evaluate() or refresh() left them.
  void refresh(std::span<const double> inputs, std::span<double> outputs, std::vector<double>& workspace) const;

  static constexpr std::size_t lanes = 8;
  /// As evaluate(), for `lanes` sets of inputs in much less than `lanes` times as long. The sets' first inputs come
  /// first, then their second, and so on. So do the outputs.
  void evaluate_lanes(std::span<const double> inputs, std::span<double> outputs, std::vector<double>& workspace) const;

 private:
  using Operands = std::array<NodeId, 3>;  ///< as slots of the workspace
  /// Instructions with one operation that follow each other, which spares a choice of operation for each.
  struct Batch {
    Op op;
    std::size_t size;
  };

  template <std::size_t width>
  void run(std::span<const double> inputs, std::span<double> outputs, std::vector<double>& workspace) const;

  // The workspace holds the constants, then the inputs, then one result for each instruction.
  std::vector<double> constants_;
  std::vector<std::size_t> inputs_;
  std::vector<Operands> instructions_;
  std::vector<Batch> batches_;
  std::vector<NodeId> output_slots_;

  // What moves comes last among the instructions, and so among the batches.
  std::size_t still_instructions_ = 0;
  std::size_t still_batches_ = 0;
  std::vector<std::size_t> moving_inputs_, moving_outputs_;  ///< as places in inputs_ and output_slots_
};

}  // namespace dtcrit
