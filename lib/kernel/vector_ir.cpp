#include "lib/kernel/vector_ir.hpp"

#include <fmt/format.h>

#include <bit>

namespace dtcrit {
namespace {

using Value = VectorIr::Value;

std::string literal(double value) { return fmt::format("double 0x{:016X}", std::bit_cast<std::uint64_t>(value)); }

double apply_to_lane(int op, double a, double b) { return apply(static_cast<Op>(op), a, b, 0); }

}  // namespace

void VectorIr::set_width(std::size_t width) {
  width_ = width;
  doubles_ = fmt::format("<{} x double>", width);
  integers_ = fmt::format("<{} x i64>", width);
  masks_ = fmt::format("<{} x i1>", width);
}

Value VectorIr::emit(const std::string& instruction) {
  Value result = fmt::format("%v{}", next_value_++);
  line(result + " = " + instruction);
  return result;
}

Value VectorIr::repeated(const std::string& element) const {
  std::string list = "<" + element;
  for (std::size_t lane = 1; lane < width_; ++lane) list += ", " + element;
  return list + ">";
}

Value VectorIr::constant(double value) const { return repeated(literal(value)); }

Value VectorIr::constants(const std::vector<double>& lanes) {
  std::string list;
  for (const double value : lanes) list += (list.empty() ? "<" : ", ") + literal(value);
  return list + ">";
}

Value VectorIr::broadcast(const Value& scalar) {
  const Value first = emit(fmt::format("insertelement {} undef, double {}, i32 0", doubles_, scalar));
  return emit(fmt::format("shufflevector {0} {1}, {0} undef, <{2} x i32> zeroinitializer", doubles_, first, width_));
}

// 'contract' allows fused multiply-adds and nothing else: NaN and infinity keep their meaning.
Value VectorIr::arithmetic(const char* name, const Value& a, const Value& b) {
  return emit(fmt::format("{} contract {} {}, {}", name, doubles_, a, b));
}
Value VectorIr::on_bits(const char* name, const Value& bits, std::uint64_t operand) {
  return emit(fmt::format("{} {} {}, {}", name, integers_, bits, repeated(fmt::format("i64 {}", operand))));
}
Value VectorIr::bits_of(const Value& x) { return emit(fmt::format("bitcast {} {} to {}", doubles_, x, integers_)); }
Value VectorIr::from_bits(const Value& bits) {
  return emit(fmt::format("bitcast {} {} to {}", integers_, bits, doubles_));
}
Value VectorIr::compare(const char* predicate, const Value& a, const Value& b) {
  return emit(fmt::format("fcmp {} {} {}, {}", predicate, doubles_, a, b));
}
Value VectorIr::choose(const Value& mask, const Value& a, const Value& b) {
  return emit(fmt::format("select {0} {1}, {2} {3}, {2} {4}", masks_, mask, doubles_, a, b));
}
Value VectorIr::intrinsic(const char* name, const Value& x) {
  return call(fmt::format("{}.v{}f64", name, width_), {{doubles_, x}});
}

Value VectorIr::call(const std::string& function, const std::vector<std::pair<std::string, Value>>& arguments) {
  std::string types;
  std::string values;
  for (const auto& [type, value] : arguments) {
    const char* const comma = types.empty() ? "" : ", ";
    types += comma + type;
    values += fmt::format("{}{} {}", comma, type, value);
  }
  declarations_.insert(fmt::format("declare {} @llvm.{}({})\n", doubles_, function, types));
  return emit(fmt::format("call {} @llvm.{}({})", doubles_, function, values));
}

std::string VectorIr::declarations() const {
  std::string text;
  for (const std::string& declaration : declarations_) text += declaration;
  return text;
}

/// For operations too rare in cell models to deserve vector code.
Value VectorIr::lane_by_lane(Op op, const Value& a, const Value& b) {
  const Value function = emit(
      fmt::format("inttoptr i64 {} to double (i32, double, double)*", std::bit_cast<std::uintptr_t>(&apply_to_lane)));
  Value result = "undef";
  for (std::size_t lane = 0; lane < width_; ++lane) {
    const Value x = emit(fmt::format("extractelement {} {}, i32 {}", doubles_, a, lane));
    const Value y = arity(op) > 1 ? emit(fmt::format("extractelement {} {}, i32 {}", doubles_, b, lane)) : x;
    const Value value =
        emit(fmt::format("call double {}(i32 {}, double {}, double {})", function, static_cast<int>(op), x, y));
    result = emit(fmt::format("insertelement {} {}, double {}, i32 {}", doubles_, result, value, lane));
  }
  return result;
}

Value VectorIr::operation(Op op, const Value& a, const Value& b, const Value& c) {
  switch (op) {
    case Op::Negate: return emit(fmt::format("fneg contract {} {}", doubles_, a));
    case Op::Exp: return exponential(a);
    case Op::Expm1: return exponential_minus_one(a);
    case Op::Log: return logarithm(a);
    case Op::Sin:
    case Op::Cos:
    case Op::Tan:
    case Op::Asin:
    case Op::Acos:
    case Op::Atan: return trigonometric(op, a);
    case Op::Sqrt: return intrinsic("sqrt", a);
    case Op::Abs: return intrinsic("fabs", a);
    case Op::Floor: return intrinsic("floor", a);
    case Op::Not: return emit(fmt::format("xor {} {}, {}", masks_, a, repeated("i1 true")));
    case Op::Add: return arithmetic("fadd", a, b);
    case Op::Subtract: return arithmetic("fsub", a, b);
    case Op::Multiply: return arithmetic("fmul", a, b);
    case Op::Divide: return quotient(a, b);
    case Op::Less: return compare("olt", a, b);
    case Op::LessEqual: return compare("ole", a, b);
    case Op::Equal: return compare("oeq", a, b);
    case Op::And: return emit(fmt::format("and {} {}, {}", masks_, a, b));
    case Op::Or: return emit(fmt::format("or {} {}, {}", masks_, a, b));
    case Op::Select: return choose(a, b, c);
    default: return lane_by_lane(op, a, b);
  }
}

}  // namespace dtcrit
