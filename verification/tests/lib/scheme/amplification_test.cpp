#include <map>

#include "analysis/spectra/eigenvalues.hpp"
#include "lib/scheme/catalogue.hpp"
#include "verification/tests/support.hpp"

/// Each scheme's amplification matrix, derived on paper for a potential coupled to one gate: dy/dt = (J + A) y.
/// Nothing here calls a step function but amplification_matrix() itself.
namespace dtcrit::test::on_paper {
namespace {

/// [[a, b], [c, d]]
struct Square {
  Complex a, b, c, d;

  Square operator+(const Square& o) const { return {a + o.a, b + o.b, c + o.c, d + o.d}; }
  Square operator-(const Square& o) const { return {a - o.a, b - o.b, c - o.c, d - o.d}; }
  Square operator*(const Square& o) const {
    return {a * o.a + b * o.c, a * o.b + b * o.d, c * o.a + d * o.c, c * o.b + d * o.d};
  }
  friend Square operator*(Complex x, const Square& m) { return {x * m.a, x * m.b, x * m.c, x * m.d}; }
  [[nodiscard]] Complex determinant() const { return a * d - b * c; }
};

constexpr double h = 0.3;
constexpr double damping = 4;
constexpr Square I{1, 0, 0, 1};
constexpr Square J{-1, 2, 3, -5};
constexpr Square A{-damping, 0, 0, 0};
constexpr Square no_rates{};
constexpr Square gate_rate{0, 0, 0, -5};
constexpr Square all_rates{-1, 0, 0, -5};

/// (I - w A)^-1
Square backward(double w) { return {1 / (1 + w * damping), 0, 0, 1}; }
Square crank_nicolson(double w) { return backward(w / 2) * (I + w / 2 * A); }

/// (exp(w r) - 1) / r for each rate r on the diagonal, which is w where r is 0.
Square integrated(const Square& rates, double w) {
  const auto one = [w](Complex r) { return r == 0.0 ? w : (std::exp(w * r) - 1.0) / r; };
  return {one(rates.a), 0, 0, one(rates.d)};
}

Square euler(const Square& rates, double w) { return I + integrated(rates, w) * J; }

/// The exponential series up to this power, which is what a Runge-Kutta method of that order makes of a linear system.
Square series(const Square& m, int order) {
  Square sum = I;
  for (int k = order; k > 0; --k) sum = I + 1.0 / k * m * sum;
  return sum;
}

Matrix computed(const Scheme& scheme, std::optional<StateMethods> methods = {}) {
  FourierMode mode{Matrix(2), {1}, 0, 1, damping, std::move(methods)};
  mode.jacobian.values = {-1, 2, 3, -5};
  return amplification_matrix(scheme, mode, h);
}

void expect_matrix(const Scheme& scheme, const Square& expected, std::optional<StateMethods> methods = {}) {
  const Matrix found = computed(scheme, std::move(methods));
  ASSERT_EQ(found.size, 2) << scheme.description;
  const std::array entries{expected.a, expected.b, expected.c, expected.d};
  for (std::size_t k = 0; k < 4; ++k) EXPECT_NEAR(found.values[k], entries[k].real(), 1e-12) << scheme.description;
}

std::map<std::string, Square> one_step_schemes() {
  const Square half = euler(all_rates, h / 2);
  const Square exponential_midpoint = I + integrated(all_rates, h) * (J * half + all_rates * (I - half));
  const Square exact = series(h * J, 30);
  std::map<std::string, Square> matrices{{"fe", I + h * (J + A)},
                                         {"rk2", series(h * (J + A), 2)},
                                         {"rk4", series(h * (J + A), 4)},
                                         {"fbe", backward(h) * (I + h * J)},
                                         {"rl-fe", euler(gate_rate, h) + h * A},
                                         {"rl-fbe", backward(h) * euler(gate_rate, h)},
                                         {"grl1", backward(h) * euler(all_rates, h)},
                                         {"grl2", crank_nicolson(h / 2) * exponential_midpoint * crank_nicolson(h / 2)},
                                         {"cn-rk2", series(h / 2 * J, 2) * crank_nicolson(h) * series(h / 2 * J, 2)},
                                         {"cn-rk4", series(h / 2 * J, 4) * crank_nicolson(h) * series(h / 2 * J, 4)},
                                         {"strang-cvode-cn", crank_nicolson(h / 2) * exact * crank_nicolson(h / 2)}};
  for (const auto& [cells, step] : {std::pair{"fe", euler(no_rates, h)},
                                    {"rl", euler(gate_rate, h)},
                                    {"grl1", euler(all_rates, h)},
                                    {"cvode", exact}}) {
    matrices[std::string("godunov-") + cells + "-be"] = backward(h) * step;
    matrices[std::string("godunov-") + cells + "-cn"] = crank_nicolson(h) * step;
  }
  return matrices;
}

TEST(Amplification, OneStepSchemesHaveTheDerivedMatrices) {
  const std::map<std::string, Square> derived = one_step_schemes();
  const SchemeCatalogue catalogue;
  for (const Scheme& scheme : catalogue.all()) {
    if (scheme.memory == 1) expect_matrix(scheme, derived.at(scheme.name));
  }
}

TEST(Amplification, SubstepsAndAFrozenPotentialHaveTheDerivedMatrices) {
  constexpr Square potential_only{1, 0, 0, 0};
  const Scheme scheme = godunov(Exponential::Gates, ImplicitDiffusion::BackwardEuler, {});
  const Square substep = euler(gate_rate, h / 2);
  expect_matrix(scheme.with_options({2, false}), backward(h) * substep * substep);
  const Square gate_moves = potential_only + (I - potential_only) * substep;
  const Square potential_moves = I + h * potential_only * J;
  expect_matrix(scheme.with_options({2, true}), backward(h) * potential_moves * gate_moves * gate_moves);
}

TEST(Amplification, AGeneralThetaHasTheDerivedMatrix) {
  const Scheme scheme = godunov(Exponential::None, ImplicitDiffusion::BackwardEuler, {});
  for (const double theta : {0.0, 0.3, 0.8}) {
    expect_matrix(
        scheme.with_options({.theta = theta, .splitting_theta = 0.25}),
        euler(no_rates, 0.75 * h) * backward(theta * h) * (I + (1 - theta) * h * A) * euler(no_rates, 0.25 * h));
  }
}

Square inverse(const Square& m) { return 1.0 / m.determinant() * Square{m.d, -m.b, -m.c, m.a}; }

/// With the other states held, a group's step is y + W J y. `own` is the part of J within the group.
std::map<Method, Square> group_weights(const Square& own, const Square& diagonal) {
  const Square z = h * own;
  const Square stage = inverse(I - (1 + std::sqrt(0.5)) * z);
  Square phi = I;
  for (int k = 30; k > 1; --k) phi = I + 1.0 / k * z * phi;
  return {{Method::ForwardEuler, h * I},
          {Method::GeneralisedRushLarsen, integrated(diagonal, h)},
          {Method::Midpoint, h * (I + 0.5 * z)},
          {Method::RungeKutta4, h * (I + 0.5 * z + 1.0 / 6 * z * z + 1.0 / 24 * z * z * z)},
          {Method::ExponentialMidpoint, integrated(diagonal, h) * (I + (own - diagonal) * integrated(diagonal, h / 2))},
          {Method::BackwardEuler, h * inverse(I - z)},
          {Method::Rosenbrock, h * (1.5 * stage + 0.5 * stage * (I + (z - 2 * I) * stage))},
          {Method::MatrixExponential, h * phi},
          {Method::Cvode, h * phi}};
}

TEST(Amplification, EachMethodHasTheDerivedMatrixForOneStateAndForTheWholeCell) {
  Model model;
  model.states = {{"V"}, {"n"}};
  for (const bool is_whole : {false, true}) {
    for (const auto& [method, weights] : is_whole ? group_weights(J, all_rates) : group_weights(gate_rate, gate_rate)) {
      Scheme scheme = forward_backward_euler();
      scheme.methods.groups = {{is_whole ? std::vector<std::string>{"V", "n"} : std::vector<std::string>{"n"}, method}};
      scheme.description = name_of(method);
      expect_matrix(scheme, backward(h) * (I + weights * J), methods_of(scheme, model));
    }
  }
}

/// A scheme next y(n+1) = earlier[0] y(n) + earlier[1] y(n-1) + ... may keep its memory in any basis. Whichever it is,
/// the matrix has the characteristic polynomial det(next x^k - earlier[0] x^(k-1) - ...) / det(next).
void expect_recurrence(const Scheme& scheme, const Square& next, const std::vector<Square>& earlier) {
  const std::vector<Complex> roots = eigenvalues(computed(scheme));
  ASSERT_EQ(roots.size(), 2 * earlier.size());
  for (const double x : {-2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0}) {
    Square polynomial = next;
    for (const Square& term : earlier) polynomial = x * polynomial - term;
    Complex product = next.determinant();
    for (const Complex root : roots) product *= x - root;
    EXPECT_LT(std::abs(product - polynomial.determinant()), 1e-10) << scheme.name;
  }
}

TEST(Amplification, MultistepSchemesHaveTheDerivedRecurrences) {
  expect_recurrence(sbdf2(), 1.5 * I - h * A, {2 * (I + h * J), -0.5 * I - h * J});
  expect_recurrence(sbdf3(), 11.0 / 6 * I - h * A, {3 * (I + h * J), -1.5 * I - 3 * h * J, 1.0 / 3 * I + h * J});
  expect_recurrence(crank_nicolson_adams_bashforth(), I - h / 2 * A, {I + h / 2 * A + 1.5 * h * J, -0.5 * h * J});
  const Square weights = integrated(gate_rate, h);
  const Square extrapolated = J - gate_rate;
  for (const bool guarded : {false, true}) {
    expect_recurrence(rush_larsen_cnab(guarded), I - h / 2 * A,
                      {I + h / 2 * A + weights * (gate_rate + 1.5 * extrapolated), -0.5 * weights * extrapolated});
  }
}

/// Its matrix is block triangular, with that of fbe for each level and zeros for the stored differences. So the trace
/// of each power is that of fbe's, times the number of levels.
TEST(Amplification, DeferredCorrectionRepeatsForwardBackwardEuler) {
  for (const int levels : {2, 3}) {
    const std::vector<Complex> values = eigenvalues(computed(deferred_correction(levels)));
    Square power = I;
    for (int exponent = 1; exponent <= 4; ++exponent) {
      power = power * backward(h) * (I + h * J);
      Complex trace = 0;
      for (const Complex value : values) trace += value == 0.0 ? 0.0 : std::pow(value, exponent);
      EXPECT_LT(std::abs(trace - static_cast<double>(levels) * (power.a + power.d)), 1e-9) << levels << ' ' << exponent;
    }
  }
}

}  // namespace
}  // namespace dtcrit::test::on_paper
