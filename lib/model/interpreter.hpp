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
  Interpreter(const Graph& graph, std::span<const NodeId> outputs);

  /// `workspace` is the caller's, so that threads can share one interpreter.
  void evaluate(std::span<const double> inputs, std::span<double> outputs, std::vector<double>& workspace) const;
  [[nodiscard]] std::vector<double> operator()(std::span<const double> inputs) const;

 private:
  struct Instruction {
    Op op;
    std::array<NodeId, 3> slots;
  };

  // The workspace holds the constants, then the inputs, then one result for each instruction.
  std::vector<double> constants_;
  std::vector<std::size_t> inputs_;
  std::vector<Instruction> instructions_;
  std::vector<NodeId> output_slots_;
};

}  // namespace dtcrit
