#pragma once

#include <set>
#include <string>

#include "lib/model/graph.hpp"

namespace dtcrit {

/// Writes LLVM IR that computes on vectors of doubles. A value is its name in the IR.
class VectorIr {
 public:
  using Value = std::string;

  /// With `may_tabulate_exp`, AVX-512 gets a quicker exp, whose last digit differs from that on other processors.
  explicit VectorIr(std::size_t width, bool may_tabulate_exp = false) : may_tabulate_exp_(may_tabulate_exp) {
    set_width(width);
  }

  /// The number of lanes of the values that are made from here on.
  void set_width(std::size_t width);

  /// Appends an instruction, and returns its result.
  Value emit(const std::string& instruction);
  void line(const std::string& text) { text_ += text + "\n"; }

  [[nodiscard]] Value constant(double value) const;
  Value broadcast(const Value& scalar);
  /// Conditions give masks, and Select, Not, And and Or take them.
  Value operation(Op op, const Value& a, const Value& b, const Value& c);
  Value to_mask(const Value& number) { return compare("une", number, constant(0)); }
  Value to_number(const Value& mask) { return choose(mask, constant(1), constant(0)); }
  /// x^y for a constant y that is not an integer.
  Value fractional_power(const Value& x, double y) {
    return exponential(arithmetic("fmul", logarithm(x), constant(y)));
  }

  [[nodiscard]] const std::string& type() const { return doubles_; }
  /// The instructions so far, and the declarations that they need.
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] std::string declarations() const;

 private:
  [[nodiscard]] Value repeated(const std::string& element) const;
  static Value constants(const std::vector<double>& lanes);
  Value arithmetic(const char* name, const Value& a, const Value& b);
  Value on_bits(const char* name, const Value& bits, std::uint64_t operand);
  Value bits_of(const Value& x);
  Value from_bits(const Value& bits);
  Value compare(const char* predicate, const Value& a, const Value& b);
  Value choose(const Value& mask, const Value& a, const Value& b);
  Value intrinsic(const char* name, const Value& x);
  /// One of LLVM's own functions that gives a vector of doubles. Each argument is a type and a value.
  Value call(const std::string& function, const std::vector<std::pair<std::string, Value>>& arguments);
  Value lane_by_lane(Op op, const Value& a, const Value& b);

  // These are in elementary_ir.cpp.
  [[nodiscard]] bool uses_avx512() const;
  Value polynomial(const Value& x, const std::vector<double>& coefficients);
  /// exp(x) = power (1 + excess), where the excess is small, and the power is 1 for x near 0.
  struct ExponentialParts {
    Value power;
    Value excess;
  };
  ExponentialParts power_of_two(const Value& y);
  ExponentialParts power_of_two_by_table(const Value& y);
  ExponentialParts exponential_parts(const Value& x);
  Value exponential(const Value& x);
  Value exponential_minus_one(const Value& x);
  Value quotient(const Value& a, const Value& b);
  Value exponent_of(const Value& bits);
  Value logarithm_at_edges(const Value& x, const Value& regular);
  Value logarithm(const Value& x);

  // These are in trigonometry_ir.cpp.
  Value sine(const Value& x, bool is_quarter_turn_ahead);
  Value arctangent(const Value& x);
  Value trigonometric(Op op, const Value& x);

  bool may_tabulate_exp_;
  std::size_t width_ = 0;
  std::string doubles_;
  std::string integers_;
  std::string masks_;
  std::string text_;
  std::set<std::string> declarations_;
  std::size_t next_value_ = 0;
  std::size_t quotients_ = 0;
};

}  // namespace dtcrit
