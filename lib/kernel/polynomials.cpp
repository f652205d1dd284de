#include "lib/kernel/polynomials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lib/kernel/jit.hpp"
#include "lib/kernel/vector_ir.hpp"

namespace dtcrit {
namespace {

constexpr std::size_t terms = Polynomials::samples;
using Series = std::array<double, terms>;
using SeriesMap = std::array<Series, terms>;  ///< what each entry of one series adds to another

/// The series is taken to have converged only if so many of its last terms are negligible.
constexpr std::size_t negligible_terms = 2;

double chebyshev_angle(std::size_t multiple) { return std::numbers::pi * static_cast<double>(multiple) / (terms - 1); }

/// A discrete cosine transform.
SeriesMap samples_to_chebyshev() {
  const auto weight = [](std::size_t k) { return k == 0 || k == terms - 1 ? 0.5 : 1.0; };
  SeriesMap map{};
  for (std::size_t sample = 0; sample < terms; ++sample) {
    for (std::size_t k = 0; k < terms; ++k)
      map[sample][k] = 2 * weight(sample) * weight(k) * std::cos(chebyshev_angle(sample * k)) / (terms - 1);
  }
  return map;
}

/// T(k) = 2 x T(k - 1) - T(k - 2)
SeriesMap chebyshev_to_powers() {
  SeriesMap map{};
  map[0][0] = map[1][1] = 1;
  for (std::size_t k = 2; k < terms; ++k) {
    for (std::size_t power = 0; power <= k; ++power)
      map[k][power] = (power > 0 ? 2 * map[k - 1][power - 1] : 0) - map[k - 2][power];
  }
  return map;
}

DTCRIT_WIDE_VECTORS
Series mapped(const SeriesMap& map, const Series& series, std::size_t count) {
  Series sum{};
  for (std::size_t from = 0; from < count; ++from) {
#pragma omp simd
    for (std::size_t to = 0; to < terms; ++to) sum[to] += series[from] * map[from][to];
  }
  return sum;
}

/// Its Chebyshev series, and the least degree that keeps the tolerance.
std::pair<Series, std::size_t> expansion_of(std::span<const double> values, double tolerance) {
  static const SeriesMap transform = samples_to_chebyshev();
  // Only the departure from one sample is transformed, so that a constant stays exact.
  const double level = values[terms / 2];
  Series departures{};
  double largest = 0;
  for (std::size_t k = 0; k < terms; ++k) {
    departures[k] = values[k] - level;
    largest = std::max(largest, std::abs(values[k]));
  }
  Series series = mapped(transform, departures, terms);
  series[0] += level;
  std::size_t degree = terms - 1;
  for (double dropped = std::abs(series[degree]); degree > 1 && dropped / tolerance <= largest && largest < HUGE_VAL;)
    dropped += std::abs(series[--degree]);
  return {series, degree};
}

/// Horner's rule, for each group in turn.
std::string horner_ir() {
  VectorIr ir(row_alignment);
  const std::string type = ir.type();
  const auto points = ir.emit(fmt::format("load {0}, {0}* %points, align 8", type));
  const auto offset = ir.operation(Op::Subtract, points, ir.broadcast("%centre"), "");
  const auto x = ir.operation(Op::Multiply, offset, ir.broadcast("%scale"), "");
  const auto within = ir.operation(Op::LessEqual, ir.operation(Op::Abs, x, "", ""), ir.constant(1), "");
  const auto lanes_within = ir.emit(fmt::format("bitcast <{0} x i1> {1} to i{0}", row_alignment, within));
  const auto all_within = ir.emit(fmt::format("icmp eq i{} {}, -1", row_alignment, lanes_within));
  ir.line(fmt::format("br i1 {}, label %group, label %outside", all_within));
  const std::string placing = ir.text();

  const auto coefficient = [&](const char* pointer, std::size_t k) {
    const auto element = ir.emit(fmt::format("getelementptr double, double* %{}, i64 {}", pointer, k));
    return ir.broadcast(ir.emit("load double, double* " + element));
  };
  constexpr std::size_t group = Polynomials::group;
  std::array<VectorIr::Value, group> highest;
  for (std::size_t k = 0; k < group; ++k) highest[k] = coefficient("first", k);
  ir.line(fmt::format("%second = getelementptr double, double* %first, i64 {}\nbr label %term\nterm:", group));
  ir.line("%here = phi double* [%second, %group], [%next, %term]\n%left = phi i8 [%degree, %group], [%fewer, %term]");
  for (std::size_t k = 0; k < group; ++k)
    ir.line(fmt::format("%sum{0} = phi {1} [{2}, %group], [%new{0}, %term]", k, type, highest[k]));
  for (std::size_t k = 0; k < group; ++k) {
    const auto product = ir.operation(Op::Multiply, fmt::format("%sum{}", k), x, "");
    ir.line(fmt::format("%new{} = fadd contract {} {}, {}", k, type, product, coefficient("here", k)));
  }
  ir.line(fmt::format("%next = getelementptr double, double* %here, i64 {}", group));
  ir.line("%fewer = sub i8 %left, 1\n%done = icmp eq i8 %fewer, 0\nbr i1 %done, label %store, label %term\nstore:");
  for (std::size_t k = 0; k < group; ++k) {
    const auto row = ir.emit(fmt::format("bitcast double* %row{} to {}*", k, type));
    ir.line(fmt::format("store {0} %new{1}, {0}* {2}, align 8", type, k, row));
    ir.line(fmt::format("%row{} = getelementptr double, double* %row{}, i64 %stride", k + 1, k));
  }
  return fmt::format(R"(
define i32 @horner(i8* %degrees, i8* %degrees_end, double* %coefficients, {0}* %points, double* %out, i64 %stride,
    double %centre, double %scale)
    nounwind "prefer-vector-width"="512" "min-legal-vector-width"="512" {{
start:
{3}outside:
ret i32 0
group:
%own_degree = phi i8* [%degrees, %start], [%next_degree, %store]
%first = phi double* [%coefficients, %start], [%next, %store]
%row0 = phi double* [%out, %start], [%row{1}, %store]
%degree = load i8, i8* %own_degree
{2}%next_degree = getelementptr i8, i8* %own_degree, i64 1
%more = icmp ne i8* %next_degree, %degrees_end
br i1 %more, label %group, label %end
end:
ret i32 1
}}
{4})",
                     type, group, ir.text().substr(placing.size()), placing, ir.declarations());
}

}  // namespace

const std::array<double, Polynomials::samples>& Polynomials::sample_points() {
  static const Series points = [] {
    Series extremes{};
    for (std::size_t k = 0; k < terms; ++k) extremes[k] = std::cos(chebyshev_angle(k));
    return extremes;
  }();
  return points;
}

std::unique_ptr<Polynomials> Polynomials::fit(const Rows& values, double centre, double reach, double tolerance) {
  static const SeriesMap to_powers = chebyshev_to_powers();
  auto fitted = std::make_unique<Polynomials>();
  fitted->centre_ = centre;
  fitted->scale_ = 1 / reach;
  fitted->coefficients_.reserve(values.count * terms * 2 / 3);
  for (std::size_t first = 0; first < values.count; first += group) {
    std::array<Series, group> series{};
    std::size_t degree = 1;
    for (std::size_t k = 0; k < group && first + k < values.count; ++k) {
      const auto [own_series, own_degree] = expansion_of(values.span(first + k), tolerance);
      if (own_degree + negligible_terms >= terms) return nullptr;
      series[k] = own_series;
      degree = std::max(degree, own_degree);
    }
    for (Series& own : series) own = mapped(to_powers, own, degree + 1);
    fitted->degrees_.push_back(static_cast<std::uint8_t>(degree));
    for (std::size_t power = degree + 1; power-- > 0;) {
      for (const Series& own : series) fitted->coefficients_.push_back(own[power]);
    }
  }
  return fitted;
}

bool Polynomials::evaluate(std::span<const double, row_alignment> points, const Rows& values) const {
  using Horner = int (*)(const std::uint8_t* degrees, const std::uint8_t* degrees_end, const double* coefficients,
                         const double* points, double* out, std::size_t stride, double centre, double scale);
  static const MachineCode code(horner_ir(), "horner");
  return reinterpret_cast<Horner>(code.entry())(degrees_.data(), degrees_.data() + degrees_.size(),
                                                coefficients_.data(), points.data(), values.data, values.stride,
                                                centre_, scale_) != 0;
}

}  // namespace dtcrit
