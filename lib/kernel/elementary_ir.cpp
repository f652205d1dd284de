/// VectorIr's exponentials, logarithms and quotients.

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <limits>
#include <numbers>

#include "lib/kernel/jit.hpp"
#include "lib/kernel/vector_ir.hpp"

namespace dtcrit {

namespace {

using Value = VectorIr::Value;

/// The last arguments of AVX-512's instructions.
constexpr std::pair all_lanes{"i8", "-1"};
constexpr std::pair usual_rounding{"i32", "4"};

}  // namespace

bool VectorIr::uses_avx512() const { return width_ == 8 && MachineCode::vector_width() == 8; }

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

/// The polynomial is the Taylor series of (2^f - 1) / f, economised by Chebyshev's to degree 9, and is within 1e-15.
VectorIr::ExponentialParts VectorIr::power_of_two(const Value& y) {
  // Adding 1.5 * 2^52 rounds to an integer and leaves it in the low bits, here with the exponent's bias.
  const Value shifter = constant(0x1.8p52 + 1023);
  const Value shifted = arithmetic("fadd", y, shifter);
  const Value f = arithmetic("fsub", y, arithmetic("fsub", shifted, shifter));
  const Value power = from_bits(on_bits("shl", bits_of(shifted), 52));
  const Value slope = polynomial(f, {0.6931471805599462, 0.24022650695910097, 0.05550410866465165, 0.009618129107606887,
                                     0.001333355820079878, 0.00015403530441738847, 1.5252672922171308e-05,
                                     1.3215442586429446e-06, 1.020590594966105e-07, 7.0725862145606216e-09});
  return {power, arithmetic("fmul", slope, f)};
}

/// AVX-512 looks up one of sixteen numbers in one instruction. So y is rounded to a sixteenth, and a polynomial of
/// degree 5 does as well for what is left.
VectorIr::ExponentialParts VectorIr::power_of_two_by_table(const Value& y) {
  const auto sixteenths_from = [&](std::size_t first) {
    std::vector<double> powers;
    for (std::size_t k = first; k < first + width_; ++k) powers.push_back(std::exp2(static_cast<double>(k) / 16));
    return constants(powers);
  };
  const Value shifter = constant(0x1.8p48);  // leaves the sixteenths in the lowest four bits
  const Value shifted = arithmetic("fadd", y, shifter);
  const Value rounded = arithmetic("fsub", shifted, shifter);
  const Value f = arithmetic("fsub", y, rounded);
  const Value entry =
      call("x86.avx512.vpermi2var.pd.512",
           {{doubles_, sixteenths_from(0)}, {integers_, bits_of(shifted)}, {doubles_, sixteenths_from(width_)}});
  const Value power = call("x86.avx512.mask.scalef.pd.512",
                           {{doubles_, entry}, {doubles_, rounded}, {doubles_, "undef"}, all_lanes, usual_rounding});
  const Value slope = polynomial(f, {0.6931471805599457, 0.24022650695910075, 0.0555041086566393, 0.009618129106919537,
                                     0.0013333781576784268, 0.00015403723980749256});
  return {power, arithmetic("fmul", slope, f)};
}

/// Rounding x log2(e) adds |x| ulps, as rounding x itself did.
VectorIr::ExponentialParts VectorIr::exponential_parts(const Value& x) {
  const Value capped = choose(compare("ogt", x, constant(largest_exponent)), constant(largest_exponent), x);
  const Value clamped = choose(compare("olt", capped, constant(-708)), constant(-708), capped);
  const Value scaled = arithmetic("fmul", clamped, constant(std::numbers::log2e));
  return may_tabulate_exp_ && uses_avx512() ? power_of_two_by_table(scaled) : power_of_two(scaled);
}

Value VectorIr::exponential(const Value& x) {
  const auto [power, excess] = exponential_parts(x);
  return arithmetic("fadd", arithmetic("fmul", excess, power), power);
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
  const bool spares_divider = uses_avx512() && MachineCode::divides_slowly();
  if (!spares_divider || quotients_++ % divider_takes_one_in == 0) return arithmetic("fdiv", a, b);
  const auto fused = [&](const Value& x, const Value& y, const Value& z) {
    return call("fma.v8f64", {{doubles_, x}, {doubles_, y}, {doubles_, z}});
  };
  const Value minus_b = operation(Op::Negate, b, "", "");
  const Value rough = call("x86.avx512.rcp14.pd.512", {{doubles_, b}, {doubles_, "undef"}, all_lanes});
  const Value reciprocal = fused(rough, fused(minus_b, rough, constant(1)), rough);
  const Value estimate = arithmetic("fmul", a, reciprocal);
  const Value refined = fused(fused(minus_b, estimate, a), reciprocal, estimate);
  // A zero or an infinity turns the refinement into NaN, and needs none.
  return choose(compare("uno", refined, refined), arithmetic("fmul", a, rough), refined);
}

/// The power of two at or below a positive number.
Value VectorIr::exponent_of(const Value& bits) {
  if (uses_avx512()) {
    return call("x86.avx512.mask.getexp.pd.512",
                {{doubles_, from_bits(bits)}, {doubles_, "undef"}, all_lanes, usual_rounding});
  }
  const Value biased = from_bits(on_bits("or", on_bits("lshr", bits, 52), std::bit_cast<std::uint64_t>(0x1p52)));
  return arithmetic("fsub", biased, constant(0x1p52 + 1023));
}

/// Takes `regular` where x is positive and finite.
Value VectorIr::logarithm_at_edges(const Value& x, const Value& regular) {
  if (uses_avx512()) {
    // A hexadecimal digit for each class of x, from the right: two kinds of NaN, 0, 1, -inf, inf, negative, positive.
    // 0 keeps the regular value, 3 gives NaN, 4 gives -inf and 5 gives inf.
    const Value responses = repeated(fmt::format("i64 {}", 0x03530433));
    return call("x86.avx512.mask.fixupimm.pd.512",
                {{doubles_, regular}, {doubles_, x}, {integers_, responses}, {"i32", "0"}, all_lanes, usual_rounding});
  }
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const Value not_positive =
      choose(compare("oeq", x, constant(0)), constant(-infinity), constant(std::numeric_limits<double>::quiet_NaN()));
  return choose(compare("ogt", x, constant(0)), choose(compare("olt", x, constant(infinity)), regular, x),
                not_positive);
}

/// log(x) = n ln(2) + 2 atanh(s), where x = 2^n m with m in [sqrt(1/2), sqrt(2)) and s = (m - 1) / (m + 1).
/// With |s| < 0.172, the series of 2 atanh(s) / s, economised to eight terms, is within 1e-17.
Value VectorIr::logarithm(const Value& x) {
  constexpr auto root_half = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  const Value moved = on_bits("add", bits_of(x), std::bit_cast<std::uint64_t>(1.0) - root_half);
  const Value m = from_bits(on_bits("add", on_bits("and", moved, (std::uint64_t{1} << 52U) - 1), root_half));
  const Value s = arithmetic("fdiv", arithmetic("fsub", m, constant(1)), arithmetic("fadd", m, constant(1)));
  const Value series = polynomial(arithmetic("fmul", s, s),
                                  {2, 0.6666666666666765, 0.3999999999930234, 0.2857142876064168, 0.22222197056726048,
                                   0.18183631680229329, 0.1531252814836419, 0.14809710360655276});
  const Value whole = arithmetic("fmul", exponent_of(moved), constant(std::numbers::ln2));
  return logarithm_at_edges(x, arithmetic("fadd", whole, arithmetic("fmul", s, series)));
}

}  // namespace dtcrit
