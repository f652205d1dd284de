#include <algorithm>

#include "analysis/spectra/inspection.hpp"
#include "analysis/spectra/spectra.hpp"
#include "lib/model/load.hpp"
#include "lib/support/text.hpp"
#include "solvers/trajectory/file_stimulus.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

std::string gates_of(const Cell& cell) {
  std::vector<std::string> names;
  for (const std::size_t gate : cell.rows(Exponential::Gates)) names.push_back(cell.model().states[gate].name);
  return join(names, " ");
}

double compiled_slope(const Cell& cell, double potential) {
  Field state(cell.size(), 1);
  Field slope(cell.size(), 1);
  state.view()[0][0] = potential;
  std::vector<double> uniforms;
  std::vector<double> workspace;
  cell.kernel(Exponential::None).prepare(cell.inputs({}), uniforms, workspace);
  cell.kernel(Exponential::None).run(state.view(), uniforms, slope.view());
  return slope.view()[0][0];
}

TEST(Singularities, ValueAndSlopeAreExactOnAndNearThem) {
  struct Row {
    const char* equations;
    double at, value, slope;
  };
  for (const auto& [equations, at, value, slope] : {
           Row{"dot(V) = (V + 47) / (1 - exp(-0.1 * (V + 47)))", -47, 10, 0.5},
           Row{"dot(V) = 0.2 * (V + 23) / (1 - exp(-0.04 * V - 0.92))", -23, 5, 0.1},
           Row{"dot(V) = (exp(0.04 * (V + 77)) - 1) / ((V + 77) * 2)", -77, 0.02, 0.0004},
           Row{"dot(V) = z * (3 * exp(2 * z) - 1) / (exp(2 * z) - 1)\nz = V / 25", 0, 1, 0.08},
           Row{"dot(V) = V * flux\nflux = 4 / (2 * exp(V / 10) - 2)", 0, 20, -1},
           Row{"dot(V) = (V * 3 + V * V) / (exp(V) - exp(-V))", 0, 1.5, 0.5},
       }) {
    const Cell cell = cell_of(mmt("c.V = 1", equations));
    for (const double offset : {0.0, 1e-13, -1e-9, 1e-6}) {
      const std::array state{at + offset};
      EXPECT_NEAR(cell.derivatives()(cell.inputs(state))[0], value + slope * offset, 1e-11) << equations;
      EXPECT_NEAR(compiled_slope(cell, state[0]), value + slope * offset, 1e-11) << equations;
      EXPECT_NEAR(jacobian_at(cell, state)(0, 0), slope, 1e-11 + 2 * std::abs(offset)) << equations;
    }
  }
}

TEST(Singularities, ATruePoleIsKept) {
  EXPECT_TRUE(contains(refusal([] { cell_of(mmt("c.V = -47", "dot(V) = (V + 46.9) / (1 - exp(-0.1 * (V + 47)))")); }),
                       "overflows"));
}

TEST(Singularities, BuiltInModelsAreSmoothAcrossTheirs) {
  for (const auto& [name, at] : {std::pair{"beeler-reuter", -47.0},
                                 {"beeler-reuter", -23.0},
                                 {"ten-tusscher-2004", 0.0},
                                 {"ten-tusscher-2006", 15.0}}) {
    const Cell cell(build_model(read_model(name)));
    const auto jacobian = [&](double potential) {
      std::vector<double> state = cell.initial_state();
      state[0] = potential;
      return jacobian_at(cell, state).values;
    };
    const std::vector<double> on = jacobian(at);
    const std::vector<double> below = jacobian(at - 1e-4);
    const std::vector<double> above = jacobian(at + 1e-4);
    for (std::size_t k = 0; k < on.size(); ++k)
      EXPECT_NEAR(on[k], (below[k] + above[k]) / 2, 1e-7 * std::abs(on[k]) + 1e-14) << name << k;
  }
}

TEST(Derivatives, AJumpGivesNoFalseEigenvalue) {
  EXPECT_EQ(inspect(cell_of(mmt("c.V = -40", "dot(V) = if(V < -40, 1000 - V, -2 * V)"))).lambda_min, -2);
}

TEST(Derivatives, AnOverflowingExponentialGivesNoNaN) {
  for (const char* sigmoid : {"1 / (1 + e)", "1 / (1 + e)^2", "e / (1 + e) - 1", "1 / (1 + e) * (e / (2 + e))",
                              "1 / (1 + e) - 1 / (3 + e)"}) {
    const Cell cell = cell_of(mmt("c.V = 0", std::string("e = exp(1e4 * V)\ndot(V) = -V + ") + sigmoid));
    for (const double potential : {0.0354, 0.06, 0.0709, 5.0}) {
      EXPECT_NEAR(jacobian_at(cell, std::array{potential})(0, 0), -1, 1e-9) << sigmoid;
      EXPECT_NEAR(compiled_slope(cell, potential), -potential, 1e-12) << sigmoid;
    }
  }
}

TEST(Gates, BuiltInModelsHaveThePublishedNumber) {
  for (const auto& [name, count] :
       {std::pair{"mitchell-schaeffer", 1}, {"beeler-reuter", 6}, {"ten-tusscher-2004", 12}}) {
    EXPECT_EQ(Cell(build_model(read_model(name))).rows(Exponential::Gates).size(), count) << name;
  }
}

TEST(Gates, MarkovStatesBuffersAndRecoveryVariablesAreNotGates) {
  const Cell cell = cell_of(mmt("c.V = -80\nc.m = 0\nc.f = 1\nc.O = 0\nc.C = 1\nc.Ca = 0.1\nc.B = 0.2\nc.w = 0", R"(
dot(V) = -m * f * O * V - w in [mV]
dot(m) = exp(V / 10) * (1 - m) - m
dot(f) = if(V > -60 and inf > f, 0, (inf - f) / 2)
    inf = 1 / (1 + Ca^2)
dot(O) = exp(V / 20) * C - O
dot(C) = O - exp(V / 20) * C
binding = 3 * Ca * (1 - B) - B
dot(B) = binding
dot(Ca) = -log(Ca) - binding
dot(w) = 0.01 * (V + 80 - w))"));
  EXPECT_EQ(gates_of(cell), "c.m c.f");
}

TEST(Gates, OneThatStartsOutsideTheUnitIntervalIsWarnedOf) {
  const Cell cell = cell_of(mmt("c.V = 0\nc.m = 1.5", "dot(V) = -V * m\ndot(m) = exp(V) * (1 - m) - m"));
  ASSERT_EQ(cell.model().warnings.size(), 1);
  EXPECT_TRUE(contains(cell.model().warnings[0], "the gate c.m starts at 1.5, outside [0, 1]"));
}

TEST(Potential, IsFoundByStructureOrAskedFor) {
  const std::string unnamed = mmt("c.g = 0\nc.x = -80", "dot(g) = exp(x / 10) * (1 - g) - g\ndot(x) = -g * x");
  EXPECT_EQ(cell_of(unnamed).model().potential, 1);
  const std::string prey = mmt("c.x = 1\nc.y = 1", "dot(x) = x - x * y\ndot(y) = x * y - y");
  EXPECT_TRUE(contains(refusal([&] { cell_of(prey); }), "name a state with --potential (c.x, c.y)"));
  EXPECT_EQ(cell_of(prey, settings_of("--potential y").model).model().potential, 1);
}

TEST(Stimulus, IsFoundWithoutAnnotationInEitherSignAndAtTimeZero) {
  for (const auto& [term, amplitude] : {std::pair{"- (V + I) / 2", 15.0}, {"+ I - V", -30.0}}) {
    const Cell cell = cell_of(mmt("c.V = 0", std::string("I = if(t % 100 < 0.003, -30, 0)\ndot(V) = ") + term));
    EXPECT_EQ(cell.model().stimulus, "c.I");
    EXPECT_EQ(inspect(cell).derivatives[0], 0);
    const auto pulse = first_file_pulse(cell, cell.initial_state(), 1000);
    ASSERT_TRUE(pulse);
    EXPECT_EQ(pulse->amplitude, amplitude);
    EXPECT_NEAR(pulse->duration, 0.003, 1e-9);
  }
}

TEST(Values, SetChangesConstantsAndInitialValues) {
  const std::string text = mmt("c.V = 1", "k = 2\nidle = 1\ndot(V) = -k * V");
  EXPECT_EQ(inspect(cell_of(text, settings_of("--set k=5 --set c.V=3").model)).derivatives[0], -15);
  EXPECT_TRUE(contains(cell_of(text, settings_of("--set idle=5").model).model().warnings.at(0), "changes nothing"));
  EXPECT_TRUE(contains(refusal([&] { cell_of(text, settings_of("--set c.kk=5").model); }), "did you mean 'c.k'"));
}

}  // namespace
}  // namespace dtcrit::test
