#include "lib/kernel/vector_ir.hpp"

#include <fmt/core.h>

#include <bit>
#include <limits>
#include <numbers>

#include "lib/kernel/jit.hpp"

namespace dtcrit {
namespace {

using Value = VectorIr::Value;

constexpr double infinity = std::numeric_limits<double>::infinity();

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

Value VectorIr::constant(double value) const {
  return repeated(fmt::format("double 0x{:016X}", std::bit_cast<std::uint64_t>(value)));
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
  declarations_.insert(fmt::format("declare {0} @llvm.{1}.v{2}f64({0})\n", doubles_, name, width_));
  return emit(fmt::format("call {0} @llvm.{1}.v{2}f64({0} {3})", doubles_, name, width_, x));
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

/// Horner's rule on the even and the odd terms, which are independent, so the processor overlaps them.
Value VectorIr::polynomial(const Value& x, const std::vector<double>& coefficients) {
  const Value square = arithmetic("fmul", x, x);
  std::array<Value, 2> halves;
  for (std::size_t k = coefficients.size(); k-- > 0;) {
    Value& half = halves[k % 2];
    half = half.empty() ? constant(coefficients[k])
                        : arithmetic("fadd", arithmetic("fmul", half, square), constant(coefficients[k]));
  }
  return arithmetic("fadd", arithmetic("fmul", halves[1], x), halves[0]);
}

/// exp(x) = 2^n 2^f with |f| <= 1/2. The polynomial is the Taylor series of (2^f - 1) / f, economised by
/// Chebyshev's to degree 9, and is within 1e-15. Rounding x log2(e) adds |x| ulps, as rounding x itself did.
VectorIr::ExponentialParts VectorIr::exponential_parts(const Value& x) {
  const Value capped = choose(compare("ogt", x, constant(largest_exponent)), constant(largest_exponent), x);
  const Value clamped = choose(compare("olt", capped, constant(-708)), constant(-708), capped);
  // Adding 1.5 * 2^52 rounds to an integer and leaves it in the low bits, here with the exponent's bias.
  const Value shifter = constant(0x1.8p52 + 1023);
  const Value scaled = arithmetic("fmul", clamped, constant(std::numbers::log2e));
  const Value shifted = arithmetic("fadd", scaled, shifter);
  const Value f = arithmetic("fsub", scaled, arithmetic("fsub", shifted, shifter));
  const Value power = from_bits(on_bits("shl", bits_of(shifted), 52));
  const Value slope = polynomial(f, {0.6931471805599462, 0.24022650695910097, 0.05550410866465165, 0.009618129107606887,
                                     0.001333355820079878, 0.00015403530441738847, 1.5252672922171308e-05,
                                     1.3215442586429446e-06, 1.020590594966105e-07, 7.0725862145606216e-09});
  return {power, arithmetic("fmul", slope, f)};
}

Value VectorIr::exponential(const Value& x) {
  const auto [power, excess] = exponential_parts(x);
  return arithmetic("fmul", arithmetic("fadd", excess, constant(1)), power);
}

/// Near 0 the power is 1, so nothing cancels.
Value VectorIr::exponential_minus_one(const Value& x) {
  const auto [power, excess] = exponential_parts(x);
  return arithmetic("fadd", arithmetic("fmul", excess, power), arithmetic("fsub", power, constant(1)));
}

/// Intel's AVX-512 divides in the time of some thirty multiplications, and meanwhile leaves the multipliers idle. So
/// they take a share of the quotients, by Newton's method from a 14-bit reciprocal. Those are within an ulp, for any
/// divisor between 1e-307 and 1e307.
Value VectorIr::quotient(const Value& a, const Value& b) {
  constexpr std::size_t divider_takes_one_in = 3;
  const bool spares_divider = width_ == 8 && MachineCode::divides_slowly();
  if (!spares_divider || quotients_++ % divider_takes_one_in == 0) return arithmetic("fdiv", a, b);
  declarations_.insert(fmt::format("declare {0} @llvm.x86.avx512.rcp14.pd.512({0}, {0}, i8)\n", doubles_));
  declarations_.insert(fmt::format("declare {0} @llvm.fma.v8f64({0}, {0}, {0})\n", doubles_));
  const auto fused = [&](const Value& x, const Value& y, const Value& z) {
    return emit(fmt::format("call {0} @llvm.fma.v8f64({0} {1}, {0} {2}, {0} {3})", doubles_, x, y, z));
  };
  const Value minus_b = operation(Op::Negate, b, "", "");
  const Value rough =
      emit(fmt::format("call {0} @llvm.x86.avx512.rcp14.pd.512({0} {1}, {0} undef, i8 -1)", doubles_, b));
  const Value reciprocal = fused(rough, fused(minus_b, rough, constant(1)), rough);
  const Value estimate = arithmetic("fmul", a, reciprocal);
  const Value refined = fused(fused(minus_b, estimate, a), reciprocal, estimate);
  // A zero or an infinity turns the refinement into NaN, and needs none.
  return choose(compare("uno", refined, refined), arithmetic("fmul", a, rough), refined);
}

/// log(x) = n ln(2) + 2 atanh(s), where x = 2^n m with m in [sqrt(1/2), sqrt(2)) and s = (m - 1) / (m + 1).
/// With |s| < 0.172, ten terms of the series are within 1e-16.
Value VectorIr::logarithm(const Value& x) {
  constexpr auto root_half = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  const Value moved = on_bits("add", bits_of(x), std::bit_cast<std::uint64_t>(1.0) - root_half);
  const Value m = from_bits(on_bits("add", on_bits("and", moved, (std::uint64_t{1} << 52U) - 1), root_half));
  const Value biased = from_bits(on_bits("or", on_bits("lshr", moved, 52), std::bit_cast<std::uint64_t>(0x1p52)));
  const Value n = arithmetic("fsub", biased, constant(0x1p52 + 1023));
  const Value s = arithmetic("fdiv", arithmetic("fsub", m, constant(1)), arithmetic("fadd", m, constant(1)));
  std::vector<double> series(10);
  for (std::size_t k = 0; k < series.size(); ++k) series[k] = 2 / static_cast<double>(2 * k + 1);
  const Value fraction = arithmetic("fmul", s, polynomial(arithmetic("fmul", s, s), series));
  const Value regular = arithmetic("fadd", arithmetic("fmul", n, constant(std::numbers::ln2)), fraction);
  const Value not_positive =
      choose(compare("oeq", x, constant(0)), constant(-infinity), constant(std::numeric_limits<double>::quiet_NaN()));
  return choose(compare("ogt", x, constant(0)), choose(compare("olt", x, constant(infinity)), regular, x),
                not_positive);
}

Value VectorIr::operation(Op op, const Value& a, const Value& b, const Value& c) {
  switch (op) {
    case Op::Negate: return emit(fmt::format("fneg contract {} {}", doubles_, a));
    case Op::Exp: return exponential(a);
    case Op::Expm1: return exponential_minus_one(a);
    case Op::Log: return logarithm(a);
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
