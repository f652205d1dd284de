#include <numbers>

#include "analysis/spectra/regions.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/tableau.hpp"
#include "lib/space/cable.hpp"
#include "solvers/run/stepper.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

using std::numbers::pi;

/// Every built-in scheme, and the splitting ones with their options too.
std::vector<Scheme> every_scheme() {
  std::vector<Scheme> schemes = SchemeCatalogue().all();
  for (const Scheme& scheme : std::vector(schemes)) {
    if (scheme.with_options)
      schemes.insert(schemes.end(), {scheme.with_options({3, false}), scheme.with_options({2, true}),
                                     scheme.with_options({.theta = 0.3, .splitting_theta = 0.25})});
  }
  schemes.push_back(godunov_adaptive(ImplicitDiffusion::CrankNicolson, {.splitting_theta = 0.5}));
  schemes.push_back(godunov_adaptive(ImplicitDiffusion::CrankNicolson, {.holds_potential = true}));
  schemes.push_back(read_tableau(DTCRIT_SOURCE_DIR "/examples/schemes/mcnab.toml"));
  return schemes;
}

double error_after_one_ms(const Cell& cell, const Cable& cable, const Scheme& scheme, int steps,
                          const std::function<double(std::size_t row, double x, double t)>& exact) {
  const Stimulus none;
  Stepper stepper(cell, cable, none, cell.initial_state(), scheme, 1.0 / steps, 1);
  const auto each = [&](const auto& visit) {
    for (std::size_t k = 0; k < cell.size() * cable.nodes(); ++k)
      visit(stepper.state()[k % cell.size()][k / cell.size()], k % cell.size(), cable.position(k / cell.size())[0]);
  };
  each([&](double& value, std::size_t row, double x) { value = exact(row, x, 0); });
  for (int step = 0; step < steps; ++step) stepper.step();
  double error = 0;
  each([&](double value, std::size_t row, double x) { error = std::max(error, std::abs(value - exact(row, x, 1))); });
  return error;
}

TEST(Schemes, EachHasItsOrderOnANonlinearCellWithAKnownSolution) {
  // V = sin t and n = 1 / (2 + t) solve it; n is a gate whose rate varies.
  const Cell cell = cell_of(mmt("c.V = 0\nc.n = 0.5",
                                "dot(V) = cos(t) - (V - sin(t)) * (1 + V^2) + n - 1 / (2 + t) in [mV]\ndot(n) = (1 / "
                                "(2 + t) - n) * exp(V) - 1 / (2 + t)^2"),
                            settings_of("--stimulus none").model);
  ASSERT_EQ(cell.rows(Exponential::Gates).size(), 1);
  const auto exact = [](std::size_t row, double /*x*/, double t) { return row == 0 ? std::sin(t) : 1 / (2 + t); };
  for (const auto& [method, order] :
       {std::pair{"rk2", 2}, {"rk4", 4}, {"grl2", 2}, {"be", 1}, {"rosenbrock", 2}, {"expm", 1}, {"grl1", 1}}) {
    Scheme scheme = forward_euler();
    scheme.methods.add_groups(std::string("V,n=") + method);
    // One cell has a kernel of its own, and eleven fill more than a vector.
    for (const Cable& cells : {Cable::single_cell(), Cable(1, 10, 0)}) {
      const auto error = [&, coarser = order == 4 ? 20 : 1](int steps) {
        return error_after_one_ms(cell, cells, scheme, steps / coarser, exact);
      };
      EXPECT_NEAR(std::log2(error(400) / error(800)), order, 0.1) << method;
    }
  }
  for (const Scheme& scheme : every_scheme()) {
    const auto error = [&](int steps) { return error_after_one_ms(cell, Cable::single_cell(), scheme, steps, exact); };
    // With no diffusion there is no splitting error: CVODE is exact, and cn-rk4 is of order 4.
    if (scheme.solves_cells_accurately && !scheme.splitting.gates_first && !scheme.splitting.holds_potential)
      EXPECT_LT(error(10), 1e-4) << scheme.description;
    else if (scheme.solves_cells_accurately)
      EXPECT_NEAR(std::log2(error(40) / error(80)), 1, 0.1) << scheme.description;
    else if (scheme.name == "cn-rk4" || scheme.order == 4)
      EXPECT_NEAR(std::log2(error(20) / error(40)), 4, 0.1) << scheme.description;
    else
      EXPECT_NEAR(std::log2(error(400) / error(800)), scheme.order, 0.1) << scheme.description;
  }
}

TEST(Schemes, EachHasItsOrderOnACableWithAKnownSolution) {
  // cos(pi x) is an eigenvector of the discrete Laplacian, so the cable reduces to a 2 x 2 linear system.
  const Cell cell = cell_of(mmt("c.V = 0\nc.w = 0", "dot(V) = -V + 2 * w in [mV]\ndot(w) = -3 * V - w"));
  const Cable cable(1, 8, 0.1);
  const double damping = 2 * cable.coupling() * (1 - std::cos(pi / 8));
  const double frequency = std::sqrt(6 - damping * damping / 4);
  const auto exact = [&](std::size_t row, double x, double t) {
    const double turn = row == 0 ? std::cos(frequency * t) - damping / 2 * std::sin(frequency * t) / frequency
                                 : -3 * std::sin(frequency * t) / frequency;
    return std::cos(pi * x) * std::exp(-(1 + damping / 2) * t) * turn;
  };
  for (const Scheme& scheme : every_scheme()) {
    // Finer steps would meet the tolerance of CVODE, or rounding.
    const int steps = scheme.solves_cells_accurately ? (scheme.order == 1 ? 100 : 6) : scheme.order == 4 ? 100 : 400;
    EXPECT_NEAR(std::log2(error_after_one_ms(cell, cable, scheme, steps, exact) /
                          error_after_one_ms(cell, cable, scheme, 2 * steps, exact)),
                scheme.order, 0.1)
        << scheme.description;
  }
}

TEST(Schemes, TheCableIsOfOrderTwoInSpace) {
  const Cell cell = cell_of(mmt("c.V = 0", "dot(V) = -V"));
  const auto exact = [](std::size_t /*row*/, double x, double t) {
    return std::cos(pi * x) * std::exp(-(1 + 0.1 * pi * pi) * t);
  };
  for (const Mass mass : {Mass::Lumped, Mass::Consistent}) {
    // An odd and an even number of nodes take different paths through the solver.
    const auto error = [&](std::size_t intervals) {
      return error_after_one_ms(cell, Cable(1, intervals, 0.1, mass), strang_rk4(), 2000, exact);
    };
    EXPECT_NEAR(std::log2(error(15) / error(30)), 2, 0.02);
  }
}

TEST(Schemes, RealAxisLimitsEqualTheClosedForms) {
  const SchemeCatalogue catalogue;
  for (const auto& [name, limit] : {std::pair{"fe", 2.0},
                                    {"fbe", 2.0},
                                    {"rl-fbe", 2.0},
                                    {"rl-fe", 2.0},
                                    {"sbdf2", 4.0 / 3},
                                    {"rl-cnab", 1.0},
                                    {"cn-rk2", 4.0},
                                    {"cn-rk4", 5.570587126810578},
                                    {"dc2", 2.0},
                                    {"DC3", 2.0},
                                    {"cnab", 1.0},
                                    {"sbdf3", 20.0 / 21}}) {
    EXPECT_NEAR(real_axis_limit(catalogue.find(name)).value_or(0), limit, 1e-9) << name;
  }
  EXPECT_FALSE(real_axis_limit(catalogue.find("grl1")));
  EXPECT_NEAR(*real_axis_limit(godunov(Exponential::None, ImplicitDiffusion::CrankNicolson, {5, false})), 10, 1e-9);
  EXPECT_NEAR(*real_axis_limit(forward_euler(), 0.25), 1, 1e-9);
  EXPECT_NEAR(*real_axis_limit(forward_backward_euler(), 0.25), 3, 1e-9);
}

TEST(Regions, BoundariesPassThroughKnownPoints) {
  const StabilityRegion euler = stability_region(forward_euler());
  ASSERT_EQ(euler.boundary.size(), 1);
  for (const Complex z : euler.boundary[0]) EXPECT_NEAR(std::abs(z + 1.0), 1, 1e-9);
  const std::vector<Curve> boundary = stability_region(sbdf2()).boundary;
  for (const double angle : {0.5, 1.5, 2.5, pi}) {
    const Complex root = std::polar(1.0, angle);
    const Complex known = (-1.5 * root * root + 2.0 * root - 0.5) / (1.0 - 2.0 * root);
    EXPECT_NEAR(growth_factor(sbdf2(), known), 1, 1e-9);
    EXPECT_TRUE(std::any_of(boundary[0].begin(), boundary[0].end(), [&](Complex z) {
      return std::abs(z - known) < 0.03;
    })) << angle;
  }
  EXPECT_NEAR(growth_factor(strang_rk4(), {0, 4 * std::numbers::sqrt2}), 1, 1e-12);
}

TEST(Regions, GrowthIsBelowOneOnOneSideAndAboveOnTheOther) {
  const SchemeCatalogue catalogue;
  for (const Scheme& scheme : catalogue.all()) {
    const StabilityRegion region = stability_region(scheme, 0.1);
    ASSERT_FALSE(region.boundary.empty()) << scheme.name;
    for (const Curve& curve : region.boundary) {
      for (std::size_t k = 1; k + 1 < curve.size(); k += 7) {
        const Complex normal = Complex(0, 1e-5) * (curve[k + 1] - curve[k - 1]) / std::abs(curve[k + 1] - curve[k - 1]);
        EXPECT_LT(
            (growth_factor(scheme, curve[k] + normal, 0.1) - 1) * (growth_factor(scheme, curve[k] - normal, 0.1) - 1),
            0)
            << scheme.name << curve[k];
      }
    }
  }
}

}  // namespace
}  // namespace dtcrit::test
