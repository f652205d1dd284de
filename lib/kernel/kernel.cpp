#include "lib/kernel/kernel.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/kernel/schedule.hpp"
#include "lib/kernel/vector_ir.hpp"

namespace dtcrit {
namespace {

using Value = VectorIr::Value;
using Entry = void (*)(const double* in, std::size_t in_stride, const double* uniforms, const double* constants,
                       double* out, std::size_t out_stride, std::size_t nodes, const double* leading,
                       std::size_t leading_stride);

/// The time that LLVM takes to schedule a block of code grows with about the cube of its length.
constexpr std::size_t rows_per_block = 128;

constexpr std::size_t most_chains = 4;
constexpr std::size_t moving_inputs = 2;  // time and the stimulus

/// How a loop goes through a table of arguments.
struct TableShape {
  std::size_t turns;
  std::size_t chains;              ///< independent vectors in each turn, which hide each other's latency
  std::size_t entries_per_vector;  ///< more than one for a single node, whose entries are single numbers

  [[nodiscard]] std::size_t entries() const { return turns * chains * entries_per_vector; }
};

TableShape shape_for(std::size_t entries, std::size_t width) {
  constexpr std::size_t most_lanes_for_one_node = 4;  // wider vectors would slow the scalar code around them
  const auto groups = [](std::size_t count, std::size_t size) { return (count + size - 1) / size; };
  const std::size_t per_vector = width == 1 ? std::min(most_lanes_for_one_node, MachineCode::vector_width()) : 1;
  const std::size_t vectors = groups(entries, per_vector);
  const std::size_t turns = groups(vectors, most_chains);
  return {turns, groups(vectors, turns), per_vector};
}

/// Whether any of the roots depends on time while the input after it, which switches the file's stimulus on, is 0.
bool reads_time_unpaced(const Graph& graph, std::span<const NodeId> roots, std::size_t time_input) {
  const auto is_input = [&](NodeId id, std::size_t index) {
    return graph[id].op == Op::Input && graph[id].input() == index;
  };
  std::vector<bool> is_timed(graph.size());
  const auto timed = [&](NodeId id) -> bool { return is_timed[id]; };
  for (const NodeId id : graph.reachable(roots)) {
    const Node node = graph[id];
    const bool is_switch = node.op == Op::Select && is_input(node.operands[0], time_input + 1);
    is_timed[id] =
        is_switch ? timed(node.operands[2]) : is_input(id, time_input) || std::ranges::any_of(node.used(), timed);
  }
  return std::ranges::any_of(roots, timed);
}

/// Translates the body of the loop over nodes.
class Translator {
 public:
  Translator(const Graph& graph, std::size_t varying_inputs, std::size_t width, std::size_t leading_inputs,
             std::vector<NodeId>& uniforms, std::vector<double>& constants)
      : graph_(graph),
        varying_(graph.depends_on(0, varying_inputs)),
        width_(width),
        leading_inputs_(leading_inputs),
        // The last digit of the potential's functions decides how exactly tissue rests (see BandTable::spare_rest_at).
        // A kernel with leading inputs is given those.
        ir_(width, leading_inputs > 0),
        values_(graph.size()),
        uniforms_(uniforms),
        constants_(constants) {}

  /// Computes every Exp (or Log, or Expm1) among `nodes` whose argument needs no other, in a small loop over a table.
  /// Written out one by one, each would fight the rest of the model for registers, and spill its constants.
  /// Returns whether there were enough for a table.
  bool tabulate(Op op, std::span<const NodeId> nodes) {
    const std::vector<NodeId> ready = independent(op, nodes);
    // A tissue's few are better left among the other work, which hides their latency.
    if (ready.size() < (width_ == 1 ? 3 : most_chains + 1)) return false;
    const TableShape shape = shape_for(ready.size(), width_);
    const std::string table = fmt::format("table{}", table_count_++);
    tables_ += fmt::format("%{} = alloca {}, i64 {}, align 64\n", table, ir_.type(), shape.entries());
    for (std::size_t k = 0; k < shape.entries(); ++k) {
      const bool is_padding = k >= ready.size();
      if (!is_padding) define(graph_[ready[k]].operands[0]);
      const Value argument = is_padding ? ir_.constant(1) : number(graph_[ready[k]].operands[0]);
      const Value slot = ir_.emit(fmt::format("getelementptr {0}, {0}* %{1}, i64 {2}", ir_.type(), table, k));
      ir_.line(fmt::format("store {0} {1}, {0}* {2}", ir_.type(), argument, slot));
      if (!is_padding) tabulated_[ready[k]] = slot;
    }
    apply_in_place(op, table, shape);
    return true;
  }

  /// What the tables need at the start of the function.
  [[nodiscard]] const std::string& tables() const { return tables_; }

  /// Each output is stored as soon as it is known, which keeps few values alive.
  void store(NodeId output, std::size_t row) {
    define(output);
    const Value value = number(output);
    ir_.line(fmt::format("store {0} {1}, {0}* {2}, align 8", ir_.type(), value, address("out", row)));
  }

  /// Starts a new block of code. The branch is always taken, but LLVM cannot know that, and so keeps the blocks apart.
  void end_block(std::size_t row) {
    ir_.line(fmt::format("br i1 %has_output, label %from_row{0}, label %end\nfrom_row{0}:", row));
  }

  VectorIr& ir() { return ir_; }

 private:
  /// The nodes with this operation that are still to be computed, and need no other such.
  [[nodiscard]] std::vector<NodeId> independent(Op op, std::span<const NodeId> nodes) const {
    std::vector<bool> waits(graph_.size());
    std::vector<NodeId> ready;
    for (const NodeId id : nodes) {
      const Node node = graph_[id];
      if (!varying_[id] || !values_[id].empty() || tabulated_.contains(id)) continue;
      const bool blocked =
          std::any_of(node.used().begin(), node.used().end(), [&](NodeId operand) { return waits[operand]; });
      if (node.op == op && !blocked) ready.push_back(id);
      waits[id] = blocked || node.op == op;
    }
    return ready;
  }

  void apply_in_place(Op op, const std::string& table, const TableShape& shape) {
    const std::string entry_type = ir_.type();
    ir_.set_width(width_ * shape.entries_per_vector);
    const std::string& type = ir_.type();
    const Value first = ir_.emit(fmt::format("bitcast {}* %{} to {}*", entry_type, table, type));
    ir_.line(
        fmt::format("br label %{0}_start\n{0}_start:\nbr label %{0}_loop\n{0}_loop:\n%{0}_k = phi i64 [0, %{0}_start], "
                    "[%{0}_next, %{0}_loop]",
                    table));
    const Value here = ir_.emit(fmt::format("getelementptr {0}, {0}* {1}, i64 %{2}_k", type, first, table));
    for (std::size_t chain = 0; chain < shape.chains; ++chain) {
      const Value place = ir_.emit(fmt::format("getelementptr {0}, {0}* {1}, i64 {2}", type, here, chain));
      const Value result = ir_.operation(op, ir_.emit(fmt::format("load {0}, {0}* {1}", type, place)), "", "");
      ir_.line(fmt::format("store {0} {1}, {0}* {2}", type, result, place));
    }
    ir_.line(
        fmt::format("%{0}_next = add i64 %{0}_k, {2}\n%{0}_more = icmp ult i64 %{0}_next, {1}\nbr i1 %{0}_more, label "
                    "%{0}_loop, label %{0}_end\n{0}_end:",
                    table, shape.turns * shape.chains, shape.chains));
    ir_.set_width(width_);
  }

  void define(NodeId root) {
    for (const NodeId id : graph_.reachable({&root, 1})) {
      if (varying_[id] && values_[id].empty()) values_[id] = compute(id);
    }
  }

  Value address(const char* array, std::size_t row) {
    const Value offset = ir_.emit(fmt::format("mul i64 %{}_stride, {}", array, row));
    const Value element = ir_.emit(fmt::format("getelementptr double, double* %{}_here, i64 {}", array, offset));
    return ir_.emit(fmt::format("bitcast double* {} to {}*", element, ir_.type()));
  }

  Value broadcast_from(const char* array, std::size_t index) {
    const Value element = ir_.emit(fmt::format("getelementptr double, double* %{}, i64 {}", array, index));
    return ir_.broadcast(ir_.emit("load double, double* " + element));
  }

  /// Constants are read from a table where they are used. Written into the code, LLVM would spread each over a vector
  /// on the stack at the start of every call, which costs a short cable as much as several nodes do.
  Value constant(double value) {
    if (value == 0 || value == 1) return ir_.constant(value);
    constants_.push_back(value);
    return broadcast_from("constants", constants_.size() - 1);
  }

  Value number(NodeId id) {
    if (const auto value = graph_.constant_value(id)) return constant(*value);
    if (varying_[id]) return is_condition(graph_[id].op) ? ir_.to_number(values_[id]) : values_[id];
    if (values_[id].empty()) {
      values_[id] = broadcast_from("uniforms", uniforms_.size());
      uniforms_.push_back(id);
    }
    return values_[id];
  }

  Value mask(NodeId id) { return varying_[id] && is_condition(graph_[id].op) ? values_[id] : ir_.to_mask(number(id)); }

  Value compute(NodeId id) {
    const Node node = graph_[id];
    if (tabulated_.contains(id)) return ir_.emit(fmt::format("load {0}, {0}* {1}", ir_.type(), tabulated_[id]));
    if (node.op == Op::Input) {
      const std::size_t row = node.input();
      const Value place = row < leading_inputs_ ? address("leading", row) : address("in", row - leading_inputs_);
      return ir_.emit(fmt::format("load {0}, {0}* {1}, align 8", ir_.type(), place));
    }
    if (const auto exponent = graph_.constant_value(node.operands[1]);
        node.op == Op::Power && exponent && std::abs(*exponent) < 1024) {
      return ir_.fractional_power(number(node.operands[0]), *exponent);
    }
    std::array<Value, 3> operands;
    for (std::size_t k = 0; k < arity(node.op); ++k) {
      const bool takes_mask =
          node.op == Op::Not || node.op == Op::And || node.op == Op::Or || (node.op == Op::Select && k == 0);
      operands[k] = takes_mask ? mask(node.operands[k]) : number(node.operands[k]);
    }
    return ir_.operation(node.op, operands[0], operands[1], operands[2]);
  }

  const Graph& graph_;
  std::vector<bool> varying_;
  std::size_t width_;
  std::size_t leading_inputs_;
  VectorIr ir_;
  std::vector<Value> values_;
  std::vector<NodeId>& uniforms_;
  std::vector<double>& constants_;
  std::unordered_map<NodeId, Value> tabulated_;
  std::string tables_;
  std::size_t table_count_ = 0;
};

}  // namespace

Kernel::Kernel(const Graph& graph, std::span<const NodeId> outputs, std::size_t varying_inputs, std::size_t width,
               std::size_t leading_inputs)
    : code_(translate(graph, outputs, varying_inputs, width, leading_inputs), "kernel"),
      uniform_values_(graph, uniform_nodes_, varying_inputs, varying_inputs + moving_inputs),
      stimulus_input_(varying_inputs + 1),
      reads_time_unpaced_(reads_time_unpaced(graph, uniform_nodes_, varying_inputs)) {}

std::string Kernel::translate(const Graph& graph, std::span<const NodeId> outputs, std::size_t varying_inputs,
                              std::size_t width, std::size_t leading_inputs) {
  Translator translator(graph, varying_inputs, width, leading_inputs, uniform_nodes_, constants_);
  const std::vector<NodeId> nodes = graph.reachable(outputs);
  for (const Op op : {Op::Log, Op::Exp, Op::Expm1}) {
    for (bool has_more = true; has_more;) has_more = translator.tabulate(op, nodes);
  }
  for (std::size_t row = 0; row < outputs.size(); ++row) {
    if (row > 0 && row % rows_per_block == 0) translator.end_block(row);
    translator.store(outputs[row], row);
  }
  const std::vector<bool> varying = graph.depends_on(0, varying_inputs);
  for (const NodeId id : nodes) counts_[static_cast<std::size_t>(graph[id].op)] += varying[id] ? 1 : 0;
  // Without alignstack, each vector that is spilled may straddle two cache lines.
  return fmt::format(R"(
define void @kernel(double* %in, i64 %in_stride, double* noalias %uniforms, double* %constants,
    double* %out, i64 %out_stride, i64 %nodes, double* noalias %leading, i64 %leading_stride)
    nounwind alignstack(64) "prefer-vector-width"="512" "min-legal-vector-width"="512" {{
start:
%has_output = icmp ne double* %out, null
{}br label %loop
loop:
%node = phi i64 [0, %start], [%next, %latch]
%in_here = getelementptr double, double* %in, i64 %node
%leading_here = getelementptr double, double* %leading, i64 %node
%out_here = getelementptr double, double* %out, i64 %node
{}br label %latch
latch:
%next = add i64 %node, {}
%more = icmp ult i64 %next, %nodes
br i1 {}, label %loop, label %end
end:
ret void
}}
{})",
                     translator.tables(), interleave_chains(translator.ir().text()), width,
                     width == 1 ? "false" : "%more", translator.ir().declarations());
}

void Kernel::prepare(std::span<const double> inputs, std::vector<double>& uniforms,
                     std::vector<double>& workspace) const {
  uniforms.resize(uniform_nodes_.size());
  uniform_values_.evaluate(inputs, uniforms, workspace);
}

void Kernel::run(const Rows& in, std::span<const double> uniforms, const Rows& out, const Rows& leading) const {
  reinterpret_cast<Entry>(code_.entry())(in.data, in.stride, uniforms.data(), constants_.data(), out.data, out.stride,
                                         in.width, leading.data, leading.stride);
}

void Uniforms::update(const Kernel& kernel, std::span<const double> inputs) {
  const bool moves = kernel.reads_time_unpaced_ || inputs[kernel.stimulus_input_] != 0;
  if (workspace_.empty())
    set(kernel, inputs);
  else if (moves || may_move_)
    kernel.uniform_values_.refresh(inputs, values_, workspace_);
  may_move_ = moves;
}

}  // namespace dtcrit
