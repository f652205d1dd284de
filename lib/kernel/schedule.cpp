#include "lib/kernel/schedule.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <list>
#include <unordered_map>
#include <vector>

namespace dtcrit {
namespace {

/// In issue slots, of which a cycle has two. The figures are typical of x86 processors, and need only be roughly right.
constexpr std::size_t usual_latency = 8;
constexpr std::size_t division_latency = 48;
constexpr std::size_t division_spacing = 32;
/// How many instructions may be overtaken. More would keep more values alive than there are registers.
constexpr std::size_t lookahead = 96;

struct Line {
  /// An address, a load or a cast costs next to nothing, and is placed just before its first use.
  enum class Kind { Incidental, Arithmetic, Division };

  std::string_view text;
  Kind kind = Kind::Arithmetic;
  std::vector<std::size_t> operands{};  ///< the lines of the same block that it needs
  bool is_placed = false;
  std::size_t ready = 0;  ///< when its result can be used
};

Line::Kind kind_of(std::string_view text) {
  const std::size_t equals = text.find(" = ");
  const std::string_view operation = equals == std::string_view::npos ? text : text.substr(equals + 3);
  for (const std::string_view name :
       {"getelementptr", "mul i64", "bitcast", "load", "insertelement", "shufflevector", "fneg"}) {
    if (operation.starts_with(name)) return Line::Kind::Incidental;
  }
  return operation.starts_with("fdiv") ? Line::Kind::Division : Line::Kind::Arithmetic;
}

/// List scheduling of the lines between two branches.
class BlockSchedule {
 public:
  explicit BlockSchedule(std::string& out) : out_(out) {}

  void add(std::string_view text) {
    Line line{text, kind_of(text)};
    for (std::size_t at = text.find("%v"); at != std::string_view::npos; at = text.find("%v", at + 1)) {
      std::size_t value = 0;
      std::from_chars(text.data() + at + 2, text.data() + text.size(), value);
      if (at == 0)
        line_of_value_[value] = lines_.size();
      else if (const auto found = line_of_value_.find(value); found != line_of_value_.end())
        line.operands.push_back(found->second);
    }
    if (line.kind != Line::Kind::Incidental) waiting_.push_back(lines_.size());
    lines_.push_back(std::move(line));
  }

  /// Writes the block out, and begins a new one.
  void finish() {
    while (!waiting_.empty()) {
      const auto next = soonest();
      Line& line = lines_[*next];
      clock_ = start_of(line) + 1;
      line.ready = clock_ + (line.kind == Line::Kind::Division ? division_latency : usual_latency);
      if (line.kind == Line::Kind::Division) divider_free_ = clock_ + division_spacing;
      place(line);
      waiting_.erase(next);
    }
    for (Line& line : lines_) place(line);
    lines_.clear();
    line_of_value_.clear();
  }

 private:
  static constexpr std::size_t never = SIZE_MAX;

  [[nodiscard]] std::size_t start_of(const Line& line) const {
    std::size_t start = line.kind == Line::Kind::Division ? std::max(clock_, divider_free_) : clock_;
    for (const std::size_t index : line.operands) {
      const Line& operand = lines_[index];
      if (operand.kind == Line::Kind::Incidental)
        start = std::max(start, start_of(operand));
      else
        start = std::max(start, operand.is_placed ? operand.ready : never);
    }
    return start;
  }

  std::list<std::size_t>::iterator soonest() {
    auto best = waiting_.begin();
    std::size_t best_start = never;
    auto candidate = waiting_.begin();
    for (std::size_t k = 0; k < lookahead && candidate != waiting_.end() && best_start > clock_; ++k, ++candidate) {
      if (const std::size_t start = start_of(lines_[*candidate]); start < best_start) {
        best = candidate;
        best_start = start;
      }
    }
    return best;
  }

  void place(Line& line) {
    if (line.is_placed) return;
    for (const std::size_t operand : line.operands) place(lines_[operand]);
    line.is_placed = true;
    out_.append(line.text).push_back('\n');
  }

  std::string& out_;
  std::vector<Line> lines_;
  std::unordered_map<std::size_t, std::size_t> line_of_value_;
  std::list<std::size_t> waiting_;
  std::size_t clock_ = 0;
  std::size_t divider_free_ = 0;
};

}  // namespace

std::string interleave_chains(std::string_view ir) {
  std::string out;
  BlockSchedule block(out);
  while (!ir.empty()) {
    const std::string_view line = ir.substr(0, ir.find('\n'));
    ir.remove_prefix(std::min(ir.size(), line.size() + 1));
    // Branches, labels and the counters of loops stay where they are.
    if (line.starts_with("%v") || line.starts_with("store")) {
      block.add(line);
    } else {
      block.finish();
      out.append(line).push_back('\n');
    }
  }
  block.finish();
  return out;
}

}  // namespace dtcrit
