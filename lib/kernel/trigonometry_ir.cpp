/// VectorIr's trigonometric functions. Models solve their buffers' cubics with them.

#include <numbers>

#include "lib/kernel/vector_ir.hpp"

namespace dtcrit {

namespace {

using Value = VectorIr::Value;

/// The Taylor series of sin(r) / r in r^2, which is within 1e-18 for |r| up to pi / 2.
std::vector<double> sine_series() {
  std::vector<double> terms{1};
  for (int k = 1; k <= 10; ++k) terms.push_back(-terms.back() / (2 * k * (2 * k + 1)));
  return terms;
}

/// That of atan(t) / t in t^2, which is within 1e-17 for |t| up to tan(pi / 8).
std::vector<double> arctangent_series() {
  std::vector<double> terms{1};
  for (int k = 1; k <= 20; ++k) terms.push_back((k % 2 == 0 ? 1.0 : -1.0) / (2 * k + 1));
  return terms;
}

}  // namespace

/// sin(r + n pi) = (-1)^n sin(r). Beyond a million, r may be off by as much as rounding x itself put it.
Value VectorIr::sine(const Value& x, bool is_quarter_turn_ahead) {
  // The first two have so few bits that their multiples are exact.
  constexpr std::array parts_of_pi{0x1.921fb544p+1, 0x1.0b4611a6p-33, 0x1.3198a2e037073p-68};
  const Value lead = constant(is_quarter_turn_ahead ? 0.5 : 0);
  const Value shifter = constant(0x1.8p52);  // rounds to an integer, and leaves it in the low bits
  const Value half_turns = arithmetic("fadd", arithmetic("fmul", x, constant(std::numbers::inv_pi)), lead);
  const Value shifted = arithmetic("fadd", half_turns, shifter);
  const Value multiple = arithmetic("fsub", arithmetic("fsub", shifted, shifter), lead);
  Value r = x;
  for (const double part : parts_of_pi) r = arithmetic("fsub", r, arithmetic("fmul", multiple, constant(part)));
  // A huge x leaves r beyond the series' reach.
  r = choose(compare("ogt", r, constant(2)), constant(2), r);
  r = choose(compare("olt", r, constant(-2)), constant(-2), r);
  const Value unsigned_sine = arithmetic("fmul", r, polynomial(arithmetic("fmul", r, r), sine_series()));
  const Value sign_if_odd = on_bits("shl", bits_of(shifted), 63);
  return from_bits(emit("xor " + integers_ + " " + bits_of(unsigned_sine) + ", " + sign_if_odd));
}

/// The angle is measured from the nearest of 0, pi / 4 and pi / 2.
Value VectorIr::arctangent(const Value& x) {
  const Value size = intrinsic("fabs", x);
  const Value is_steep = compare("ogt", size, constant(std::numbers::sqrt2 + 1));
  const Value is_diagonal = compare("ogt", size, constant(std::numbers::sqrt2 - 1));
  const auto pick = [&](const Value& steep, const Value& diagonal, const Value& flat) {
    return choose(is_steep, steep, choose(is_diagonal, diagonal, flat));
  };
  const Value above = pick(constant(-1), arithmetic("fsub", size, constant(1)), size);
  const Value below = pick(size, arithmetic("fadd", size, constant(1)), constant(1));
  const Value t = arithmetic("fdiv", above, below);
  const Value rest = arithmetic("fmul", t, polynomial(arithmetic("fmul", t, t), arctangent_series()));
  const Value nearest = pick(constant(std::numbers::pi / 2), constant(std::numbers::pi / 4), constant(0));
  const Value angle = arithmetic("fadd", nearest, rest);
  return choose(compare("olt", x, constant(0)), operation(Op::Negate, angle, "", ""), angle);
}

Value VectorIr::trigonometric(Op op, const Value& x) {
  if (op == Op::Sin || op == Op::Cos) return sine(x, op == Op::Cos);
  if (op == Op::Atan) return arctangent(x);
  if (op == Op::Tan) {
    const Value cosine = sine(x, true);
    return arithmetic("fdiv", sine(x, false), cosine);
  }
  // In these forms nothing cancels near -1 or 1.
  const Value to_one = arithmetic("fsub", constant(1), x);
  const Value from_minus_one = arithmetic("fadd", constant(1), x);
  if (op == Op::Asin)
    return arctangent(arithmetic("fdiv", x, intrinsic("sqrt", arithmetic("fmul", to_one, from_minus_one))));
  return arithmetic("fmul", constant(2), arctangent(intrinsic("sqrt", arithmetic("fdiv", to_one, from_minus_one))));
}

}  // namespace dtcrit
