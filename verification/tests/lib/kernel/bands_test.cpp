#include <fmt/format.h>

#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "solvers/run/simulation.hpp"
#include "solvers/run/tissue_block.hpp"
#include "verification/tests/support.hpp"

/// Polynomials in bands of the potential, held against the functions that they stand for.
namespace dtcrit::test {
namespace {

/// A model whose state x has this derivative. Its other state is costly enough for bands to be used.
Cell cell_with_rate(const std::string& rate, const ModelOptions& options = {}) {
  std::string costly = "0";
  for (int k = 1; k <= 8; ++k) costly += fmt::format(" + log(2 + exp(V / {}))", 20 + 1.7 * k);
  return cell_of(mmt("c.V = -80\nc.x = 0\nc.y = 0",
                     fmt::format("g = 1\ndot(V) = 0 in [mV]\ndot(x) = {}\ndot(y) = {}", rate, costly)),
                 options);
}

constexpr double start_potential = -130.0005;

struct Rates {
  std::vector<double> values;
  std::size_t hits;
};

Rates banded_rates(const Cell& cell, const std::vector<double>& potentials, double time = 0) {
  Field in(cell.size(), potentials.size());
  Field out(cell.size(), potentials.size());
  std::ranges::copy(potentials, in.view()[0]);
  const BandedKernel* kernel = cell.banded_kernel(Exponential::None);
  if (kernel == nullptr) throw std::logic_error("the model does not use bands");
  BandedRunner runner(*kernel, cell.inputs(std::array{start_potential}), potentials.size());
  runner.prepare(cell.inputs({}, time));
  runner.run(in.view(), out.view());
  return {{out.view()[1], out.view()[1] + potentials.size()}, runner.table().hits()};
}

std::vector<double> ramp(double from, double to, double spacing) {
  std::vector<double> potentials(static_cast<std::size_t>((to - from) / spacing));
  for (std::size_t k = 0; k < potentials.size(); ++k) potentials[k] = from + spacing * static_cast<double>(k);
  return potentials;
}

/// Returns the share of the vectors that polynomials served.
double expect_exact_along(const std::string& rate, const std::vector<double>& potentials) {
  const Cell cell = cell_with_rate(rate);
  const Rates rates = banded_rates(cell, potentials);
  double worst = 0;
  for (std::size_t k = 0; k < potentials.size(); ++k) {
    const double expected = cell.derivatives()(cell.inputs(std::array{potentials[k], 0.0, 0.0}))[1];
    const double error = std::abs(rates.values[k] / expected - 1);
    worst = error <= worst ? worst : error;
  }
  EXPECT_LT(worst, 5e-13) << rate;
  return static_cast<double>(rates.hits * row_alignment) / static_cast<double>(padded(potentials.size()));
}

TEST(Bands, ServeSmoothFunctionsToRoundOffAtEveryWidth) {
  for (const char* rate : {"1 / (1 + exp((V + 30) / 7))", "exp(0.2 * V)", "exp(-(V + 27)^2 / 900)",
                           "(V + 47.13) / (1 - exp(-0.1 * (V + 47.13)))"}) {
    EXPECT_EQ(expect_exact_along(rate, ramp(start_potential + 0.001, -127, 0.0011)), 1) << rate;
    EXPECT_EQ(expect_exact_along(rate, ramp(-120, 80, 0.013)), 1) << rate;
    EXPECT_EQ(expect_exact_along(rate, ramp(-120, 80, 0.27)), 1) << rate;
  }
}

TEST(Bands, LeaveAFrontAndFarPotentialsToTheFunctionsThemselves) {
  EXPECT_EQ(expect_exact_along("exp(V / 30)", ramp(-120, 80, 1)), 0);
  EXPECT_EQ(expect_exact_along("exp(V / 30)", ramp(257, 300, 0.01)), 0);
  EXPECT_EQ(expect_exact_along("exp(V / 30)", {0, 0, 0, 9, 0, 0, 0, 0}), 0);
  EXPECT_GT(expect_exact_along("exp(V / 30)", ramp(-258, 258, 0.011)), 0.99);
}

TEST(Bands, DoNotSmoothOverJumpsKinksPolesOrNarrowPieces) {
  for (const char* rate :
       {"if(V < -40.2, exp(V / 10), 2)", "exp(abs(V + 40.2))", "exp(V / 10) / (V + 40.20005)",
        "exp(floor((V + 40.2) / 30))", "1 + 1 / (1 + exp(50 * (V + 40.2)))",
        "if(abs(V + 40.21) < 0.001, 2, exp(V / 10))", "if(V > -40.21 and V < -40.209, 2, exp(V / 10))"}) {
    EXPECT_LT(expect_exact_along(rate, ramp(-43, -37, 0.0003)), 1) << rate;
  }
  EXPECT_EQ(expect_exact_along("if(V == -40.2, 2, exp(V / 10))", {-40.2}), 0);
}

TEST(Bands, ANotANumberStaysInItsOwnNode) {
  for (std::size_t lane = 0; lane < row_alignment; ++lane) {
    std::vector<double> potentials(row_alignment, -80);
    potentials[lane] = NAN;
    const Rates rates = banded_rates(cell_with_rate("exp(V / 30)"), potentials);
    for (std::size_t node = 0; node < row_alignment; ++node) EXPECT_EQ(std::isnan(rates.values[node]), node == lane);
  }
}

TEST(Bands, FollowParametersAndTime) {
  ModelOptions options;
  options.free_parameters = {"c.g"};
  const Cell cell = cell_with_rate("exp(g * V / 30) + exp((V + t) / 40)", options);
  for (const double g : {1.0, -0.5}) {
    const Rates rates = banded_rates(cell.with_parameters({g}), {-20}, 7);
    EXPECT_EQ(rates.hits, 1);
    EXPECT_NEAR(rates.values[0], std::exp(-20 * g / 30) + std::exp(-13.0 / 40), 1e-12);
  }
}

TEST(Bands, ALaterRunTakesOverATableThatIsIdleAndOfItsParameters) {
  ModelOptions options;
  options.free_parameters = {"c.g"};
  const Cell cell = cell_with_rate("exp(g * V / 30)", options);
  const BandedKernel& kernel = *cell.banded_kernel(Exponential::None);
  const auto runner_of = [&](const Cell& own) { return BandedRunner(kernel, own.inputs(std::array{-80.0}), 1); };
  const std::vector<double> uniforms = runner_of(cell).table().uniforms();
  const BandedRunner changed = runner_of(cell.with_parameters({2}));
  EXPECT_NE(changed.table().uniforms(), uniforms);
  {
    const BandedRunner later = runner_of(cell);
    EXPECT_EQ(kernel.idle_tables->take(uniforms), nullptr);
    EXPECT_NE(&runner_of(cell).table(), &later.table());
  }
  EXPECT_NE(kernel.idle_tables->take(uniforms), nullptr);
}

TEST(Bands, ResultsDoNotDependOnEarlierRunsToTheLastBit) {
  const Study fresh = study_of("ten-tusscher-2006", "--end-time 30");
  const Study used = study_of("ten-tusscher-2006", "--end-time 30");
  for (const double dt : {0.05, 0.02}) simulate(used, rush_larsen_fe(), dt);
  EXPECT_EQ(simulate(used, rush_larsen_fe(), 0.02).measures.potential,
            simulate(fresh, rush_larsen_fe(), 0.02).measures.potential);
}

TEST(Bands, ARushLarsenStepFollowsItsLength) {
  const Cell cell(build_model(read_model("ten-tusscher-2006"), {}));
  ASSERT_NE(cell.banded_rush_larsen_kernel(), nullptr);
  Field weights(1, row_alignment);
  const std::array trains{Stimulus{}};
  TissueBlock block(cell, trains, weights.view(), row_alignment);
  block.move_to(0, row_alignment, false);
  const std::vector<double> start = cell.initial_state();
  for (const double dt : {0.1, 0.05, 0.1, 0.01, 0.02, 0.03, 0.04, 0.05}) {
    Field quick(cell.size(), row_alignment);
    for (std::size_t row = 0; row < start.size(); ++row) std::ranges::fill(quick.view().span(row), start[row]);
    std::ranges::fill(quick.view().span(cell.model().potential), -20);
    Field plain = quick;
    block.advance(quick.view(), 0, dt, Exponential::Gates);
    block.Block::advance(plain.view(), 0, dt, Exponential::Gates);
    for (std::size_t row = 0; row < start.size(); ++row) EXPECT_NEAR(*quick.view()[row] / *plain.view()[row], 1, 1e-11);
  }
}

TEST(Bands, ResultsDoNotDependOnTheThreadCountToTheLastBit) {
  const auto potential_with = [](const std::string& threads) {
    const Study study = study_of("ten-tusscher-2006", "--length 12.06 --end-time 30 --threads " + threads);
    return simulate(study, rush_larsen_fe(), 0.02).measures.potential;
  };
  EXPECT_EQ(potential_with("1"), potential_with("2"));
}

TEST(Bands, LeaveTissueAtItsStartingRestToTheFunctionsThemselves) {
  const Cell cell = cell_with_rate("exp(V / 30)");
  EXPECT_EQ(banded_rates(cell, {start_potential + 1e-12}).hits, 0);
  EXPECT_EQ(banded_rates(cell, {start_potential + 1e-6}).hits, 1);
}

TEST(Bands, AreNotUsedWhereTheyWouldNotPay) {
  EXPECT_EQ(Cell(build_model(read_model("mitchell-schaeffer"), {})).banded_kernel(Exponential::None), nullptr);
  EXPECT_EQ(cell_with_rate("1 / (1 + exp(50 * (V + 80)))").banded_kernel(Exponential::None), nullptr);
}

}  // namespace
}  // namespace dtcrit::test
