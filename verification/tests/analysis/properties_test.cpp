#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "analysis/steps/critical_steps.hpp"
#include "lib/model/arithmetic.hpp"
#include "lib/model/load.hpp"
#include "lib/model/passes/derivative.hpp"
#include "lib/model/passes/exponentials.hpp"
#include "lib/model/passes/products.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/support/text.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

double uniform(std::mt19937& random, double low, double high) {
  return low + (high - low) * static_cast<double>(random()) / std::mt19937::max();
}

/// Of inputs 0 to 2, using every operation, and defined everywhere.
Expr random_expression(Graph& graph, std::mt19937& random, int depth) {
  if (depth == 0) return random() % 4 == 0 ? graph.constant(uniform(random, -2, 2)) : graph.input(random() % 3);
  const Expr a = random_expression(graph, random, depth - 1);
  const Expr b = random_expression(graph, random, depth - 1);
  const Expr positive = b * b + 0.5;
  switch (random() % 16) {
    case 0: return a + b;
    case 1: return a - b;
    case 2: return -a * b;
    case 3: return a / positive;
    case 4: return a * exp(0.05 * static_cast<double>(random() % 11) * graph.input(0) + 1);
    case 5: return a / (1 + exp(sin(b)));
    case 6: return a * log(positive);
    case 7: return sqrt(positive) + abs(a - 0.123);
    case 8: return pow(positive, 1.7) / (1 + a * a);
    case 9: return pow(positive, cos(a));
    case 10: return select((a < 0.321 && b >= -0.987) || !(a <= 1.111), a * a, b);
    case 11: return unary(Op::Atan, a) + unary(Op::Tan, sin(b));
    case 12: return unary(Op::Asin, 0.9 * sin(a)) * unary(Op::Acos, 0.9 * cos(b));
    case 13: return floor(a + 0.377) + (b > 0.271) * a;
    case 14: return exprel(sin(a)) * pow(positive, -2);
    default: return (1 / positive - a) / (3 / (2 + a * a));
  }
}

TEST(Properties, CompiledCodeEqualsTheInterpreter) {
  std::mt19937 random(1);
  for (int round = 0; round < 10; ++round) {
    Graph graph;
    std::vector<NodeId> roots(30);
    for (NodeId& root : roots) root = random_expression(graph, random, 3).id();
    const Interpreter interpreter(graph, roots);
    const NodeId potential = graph.input(0).id();
    const Kernel kernel(graph, share_exponentials(graph, regroup_products(graph, roots, 2, potential), potential), 2);
    Field in(2, 37);
    Field out(roots.size(), 37);
    assign(in.view(), [] { return 0.0; });
    for (std::size_t k = 0; k < 74; ++k) in.view()[k % 2][k / 2] = uniform(random, -2, 2);
    const double everywhere = uniform(random, -2, 2);
    std::vector<double> uniforms;
    std::vector<double> workspace;
    kernel.prepare(std::array{0.0, 0.0, everywhere}, uniforms, workspace);
    kernel.run(in.view(), uniforms, out.view());
    for (std::size_t node = 0; node < 37; ++node) {
      const std::vector<double> expected = interpreter(std::array{in.view()[0][node], in.view()[1][node], everywhere});
      for (std::size_t k = 0; k < roots.size(); ++k)
        ASSERT_NEAR(out.view()[k][node], expected[k], 1e-11 * (1 + std::abs(expected[k]))) << round << ' ' << k;
    }
  }
}

/// Each width has its own code, and so has a kernel with leading inputs. All up to this processor's widest are tried.
void expect_at_every_width(Op op, const std::vector<double>& arguments, double (*exact)(double),
                           double (*relative_tolerance)(double)) {
  std::vector<std::pair<std::size_t, std::size_t>> kinds{{MachineCode::vector_width(), 1}};
  for (std::size_t width = 2; width <= MachineCode::vector_width(); width *= 2) kinds.emplace_back(width, 0);
  for (const auto& [width, leading_inputs] : kinds) {
    Graph graph;
    const Kernel kernel(graph, std::array{unary(op, graph.input(0)).id()}, 1, width, leading_inputs);
    Field in(1, arguments.size());
    Field values(1, arguments.size());
    std::ranges::copy(arguments, in.view()[0]);
    kernel.run(in.view(), {}, values.view(), in.view());
    for (std::size_t k = 0; k < arguments.size(); ++k) {
      const double expected = exact(arguments[k]);
      const double value = values.view()[0][k];
      const bool is_right = std::isfinite(expected)
                                ? std::abs(value - expected) <= relative_tolerance(arguments[k]) * std::abs(expected)
                                : value == expected || (std::isnan(value) && std::isnan(expected));
      ASSERT_TRUE(is_right) << value << " for " << expected << " at " << arguments[k] << ", in " << width << " lanes";
    }
  }
}

TEST(Properties, VectorExpAndLogHoldOverTheirWholeRange) {
  std::vector<double> exponents{NAN, 0, 1e-20, -1e-20};
  for (int k = -2000; k <= 2000; ++k) exponents.insert(exponents.end(), {0.3217 * k, 0.000217 * k});
  std::vector<double> powers{0.0, -0.0, -1, HUGE_VAL, -HUGE_VAL};
  for (const double exponent : exponents) powers.push_back(std::exp(exponent));
  expect_at_every_width(
      Op::Exp, exponents, [](double x) { return std::exp(x); }, [](double x) { return 1e-15 + 3e-16 * std::abs(x); });
  expect_at_every_width(
      Op::Expm1, exponents, [](double x) { return std::expm1(x); },
      [](double x) { return 1e-14 + 3e-16 * std::abs(x); });
  expect_at_every_width(
      Op::Log, powers, [](double x) { return std::log(x); }, [](double) { return 7e-16; });
}

TEST(Properties, ExactDerivativesEqualNumericalOnes) {
  std::mt19937 random(2);
  for (int round = 0; round < 500; ++round) {
    Graph graph;
    const NodeId root = random_expression(graph, random, 3).id();
    const std::size_t input = random() % 3;
    const Interpreter both(graph, std::array{root, differentiate(graph, root, input)});
    const std::array at{uniform(random, -2, 2), uniform(random, -2, 2), uniform(random, -2, 2)};
    const auto shifted = [&](double by) {
      std::array moved = at;
      moved[input] += by;
      return both(moved)[0];
    };
    const double exact = both(at)[1];
    ASSERT_NEAR((shifted(1e-6) - shifted(-1e-6)) / 2e-6, exact, 1e-6 * (1 + std::abs(exact) + std::abs(shifted(0))))
        << round;
  }
}

/// A three-variable cell, with the given names, order of lines, and units of time and potential.
std::string rewritten_cell(std::mt19937& random) {
  const std::array<std::pair<const char*, double>, 3> times{{{"ms", 1}, {"s", 1000}, {"us", 1e-3}}};
  const std::array<std::pair<const char*, double>, 3> potentials{{{"mV", 1}, {"V", 1000}, {"uV", 1e-3}}};
  const auto [time_unit, ms] = times[random() % 3];
  const auto [unit, size] = potentials[random() % 3];
  const double mv = random() % 2 == 0 ? size : -size;
  std::vector<std::string> lines{
      fmt::format("t = 0 in [{}] bind time", time_unit), fmt::format("@v = @p * {}", mv),
      fmt::format("dot(@p) = {} * (-11 * @m^3 * @h * (@v - 65) - 0.3 * (@v + 83) * exp(-0.047 * (@v + 83))) in [{}]",
                  ms / mv, unit),
      fmt::format("dot(@m) = {} * (1 / (1 + exp(-(@v + 41) / 4)) - @m) / 0.12", ms),
      fmt::format("dot(@h) = {} * (1 / (1 + exp((@v + 74.7) / 4.4)) - @h) * (0.2 + 1 / (1 + exp(-@v / 20)))", ms)};
  std::shuffle(lines.begin(), lines.end(), random);
  const std::string text =
      fmt::format("[[model]]\nc.@h = 0.87\nc.@p = {}\nc.@m = 0\n[c]\n{}\n", -83 / mv, join(lines, "\n"));
  return replace_all(text, "@", fmt::format("x{}_", random()));
}

TEST(Properties, NamesOrderUnitsAndSignLeaveLambdaMinUnchanged) {
  std::mt19937 random(3);
  std::optional<double> first;
  for (int round = 0; round < 12; ++round) {
    const Study study = study_of_text(rewritten_cell(random), "--length 0.4 --end-time 30");
    ASSERT_TRUE(study.trajectory.propagates) << round;
    const double value = analyze(study, {}).lambda_min.value;
    first = first.value_or(value);
    EXPECT_NEAR(value / *first, 1, 1e-3) << round;
  }
}

TEST(Properties, ARunGrowsExactlyWhenTheSpectralRadiusExceedsOne) {
  std::mt19937 random(4);
  const SchemeCatalogue catalogue;
  for (const Scheme& scheme : catalogue.all()) {
    std::array<int, 2> seen{};
    for (int round = 0; round < 80; ++round) {
      FourierMode mode{Matrix(3), {1}, 0, 1, uniform(random, 0, 2)};
      for (std::size_t k = 0; k < 9; ++k)
        mode.jacobian.values[k] = k % 4 == 0 ? uniform(random, -2, 0.3) : uniform(random, -1, 1);
      const double dt = uniform(random, 0.1, 2);
      const double radius = spectral_radius(amplification_matrix(scheme, mode, dt));
      if (std::abs(radius - 1) < 0.01) continue;
      const auto steps = static_cast<std::size_t>(std::ceil(60 / std::abs(std::log(radius))));
      const double length = run_on_mode(scheme, mode, std::array{1.0, 0.7, -0.4}, dt, steps).back();
      EXPECT_EQ(length > 1, radius > 1) << scheme.name << ' ' << round;
      ++seen[radius > 1 ? 1 : 0];
    }
    EXPECT_GE(std::min(seen[0], seen[1]), 5) << scheme.name;
  }
}

TEST(Properties, EigenvaluesSurviveBadScaling) {
  std::mt19937 random(5);
  Matrix matrix(6);
  for (double& entry : matrix.values) entry = uniform(random, -1, 1);
  const Complex expected = leftmost_eigenvalue(matrix);
  const std::size_t leading = dominant_state(matrix, expected);
  for (std::size_t k = 0; k < 36; ++k) {
    const std::size_t row = k / 6;
    matrix.values[k] *= std::pow(1e4, static_cast<double>(row) - static_cast<double>(k % 6));
  }
  EXPECT_NEAR(leftmost_eigenvalue(matrix).real(), expected.real(), 1e-11);
  EXPECT_EQ(dominant_state(matrix, expected), leading);
}

}  // namespace
}  // namespace dtcrit::test
