#include <atomic>
#include <numbers>
#include <random>

#include "lib/kernel/jacobian_lanes.hpp"
#include "lib/model/arithmetic.hpp"
#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/support/parallel.hpp"
#include "solvers/run/calm.hpp"
#include "solvers/run/stepper.hpp"
#include "solvers/run/tissue_block.hpp"
#include "verification/tests/support.hpp"

/// Each quick way of computing something, held against the plain way.
namespace dtcrit::test {
namespace {

/// Runs a kernel of two varying inputs and one output on the pairs.
std::vector<double> results_for_pairs(const Kernel& kernel, const std::vector<std::pair<double, double>>& pairs,
                                      double uniform = 0) {
  Field in(2, pairs.size());
  Field out(1, pairs.size());
  for (std::size_t k = 0; k < pairs.size(); ++k) std::tie(in.view()[0][k], in.view()[1][k]) = pairs[k];
  std::vector<double> uniforms;
  std::vector<double> workspace;
  kernel.prepare(std::array{0.0, 0.0, uniform}, uniforms, workspace);
  kernel.run(in.view(), uniforms, out.view());
  return {out.view()[0], out.view()[0] + pairs.size()};
}

Kernel division_kernel() {
  Graph graph;
  return {graph, std::array{(graph.input(0) / graph.input(1)).id()}, 2};
}

TEST(FastPaths, UniformsThatAreUpdatedEqualThoseComputedAfresh) {
  Graph graph;
  const auto state = graph.input(0);
  const auto time = graph.input(1);
  const auto stimulus = graph.input(2);
  const auto parameter = graph.input(3);
  // Products both move and stay, so that one batch would span the two if it could.
  const auto still = parameter * parameter;
  const std::array outputs{(state * still).id(), (state * (time * still)).id(), (state + time).id(),
                           (state / (stimulus * parameter - time / still)).id()};
  const Kernel kernel(graph, outputs, 1);
  Uniforms updated;
  const std::vector<std::array<double, 4>> moments{{0, 1, 0, 3}, {0, 2, 1, 3}, {0, 2, 0, 3}, {0, 7, 0, 3}};
  for (const auto& inputs : moments) {
    updated.update(kernel, inputs);
    Uniforms fresh;
    fresh.set(kernel, inputs);
    ASSERT_EQ(fresh.values().size(), outputs.size());
    EXPECT_TRUE(std::ranges::equal(updated.values(), fresh.values())) << inputs[1];
  }
}

TEST(FastPaths, UniformsFollowTheFilesStimulusAsItIsSwitchedOnAndOff) {
  Graph graph;
  const auto time = graph.input(1);
  const auto pulse = select(graph.input(2), 3 * time, 0);
  for (const Expr& current : {pulse, pulse + time, select(graph.input(2), pulse, time)}) {
    const Kernel kernel(graph, std::array{(graph.input(0) + current).id()}, 1);
    Uniforms updated;
    std::array<double, 3> inputs{};
    for (const double is_paced : {0, 0, 1, 1, 0, 0, 1}) {
      inputs = {0, inputs[1] + 1, is_paced};
      updated.update(kernel, inputs);
      EXPECT_EQ(updated.values()[0], Interpreter(graph, std::array{current.id()})(inputs)[0]) << inputs[1];
    }
  }
}

std::vector<double> compiled_values(Op op, const std::vector<double>& arguments) {
  Graph graph;
  std::vector<std::pair<double, double>> pairs(arguments.size());
  for (std::size_t k = 0; k < pairs.size(); ++k) pairs[k].first = arguments[k];
  return results_for_pairs(Kernel(graph, std::array{graph.make(op, graph.input(0).id()).id()}, 2), pairs);
}

TEST(FastPaths, TrigonometricFunctionsEqualTheCLibrarysToRoundOff) {
  std::vector<double> arguments{0, 1, -1, 1e-300, 1 - 1e-16, 1e-16 - 1, NAN, HUGE_VAL, -HUGE_VAL};
  for (int k = -40; k <= 40; ++k) arguments.push_back(k * std::numbers::pi / 4);
  std::mt19937 random(1);
  for (const double reach : {1e-6, 1.0, 4.0, 100.0, 1e6}) {
    for (int k = 0; k < 4000; ++k) arguments.push_back(std::uniform_real_distribution(-reach, reach)(random));
  }
  for (const Op op : {Op::Sin, Op::Cos, Op::Tan, Op::Asin, Op::Acos, Op::Atan}) {
    const std::vector<double> values = compiled_values(op, arguments);
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double expected = apply(op, arguments[k], 0, 0);
      SCOPED_TRACE(testing::Message() << "operation " << static_cast<int>(op) << " at " << arguments[k]);
      if (std::isnan(expected))
        ASSERT_TRUE(std::isnan(values[k]));
      else
        ASSERT_NEAR(values[k], expected, 1e-15 * std::abs(expected));
    }
  }
}

TEST(FastPaths, ASineOfAHugeAngleIsAsGoodAsThatAngle) {
  const std::vector<double> angles{3e7, -1e10, 7e13, 5e15, -1e17, 1e300};
  for (const Op op : {Op::Sin, Op::Cos}) {
    const std::vector<double> values = compiled_values(op, angles);
    for (std::size_t k = 0; k < angles.size(); ++k) {
      EXPECT_LE(std::abs(values[k]), 1) << angles[k];
      EXPECT_NEAR(values[k], apply(op, angles[k], 0, 0), 3e-16 * std::abs(angles[k])) << angles[k];
    }
  }
}

TEST(FastPaths, AQuotientIsRightToItsLastDigit) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> exponent(-300, 300);
  std::vector<std::pair<double, double>> pairs(4000);
  for (auto& pair : pairs) pair = {std::exp(exponent(random)), -std::exp(exponent(random))};
  const std::vector<double> quotients = results_for_pairs(division_kernel(), pairs);
  for (std::size_t k = 0; k < pairs.size(); ++k)
    EXPECT_NEAR(quotients[k] / (pairs[k].first / pairs[k].second), 1, 2.3e-16);
}

TEST(FastPaths, AQuotientKeepsZerosInfinitiesAndNaN) {
  const std::vector<double> quotients =
      results_for_pairs(division_kernel(), {{1, 0}, {-1, 0}, {3, HUGE_VAL}, {0, 7}, {0, 0}, {NAN, 1}, {1, NAN}});
  EXPECT_EQ(quotients[0], HUGE_VAL);
  EXPECT_EQ(quotients[1], -HUGE_VAL);
  EXPECT_EQ(quotients[2], 0);
  EXPECT_EQ(quotients[3], 0);
  for (std::size_t k = 4; k < quotients.size(); ++k) EXPECT_TRUE(std::isnan(quotients[k])) << k;
}

TEST(FastPaths, AKernelInSeveralBlocksCanWriteOverItsInputs) {
  constexpr std::size_t rows = 300;
  constexpr std::size_t nodes = 11;
  const auto start = [](std::size_t row, std::size_t node) { return static_cast<double>(row * nodes + node); };
  Graph graph;
  std::vector<NodeId> outputs;
  Field states(rows, nodes);
  for (std::size_t row = 0; row < rows; ++row) {
    outputs.push_back((graph.input(row) * graph.input(rows - 1 - row)).id());
    for (std::size_t node = 0; node < nodes; ++node) states.view()[row][node] = start(row, node);
  }
  Kernel(graph, outputs, rows).run(states.view(), {}, states.view());
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t node = 0; node < nodes; ++node)
      EXPECT_EQ(states.view()[row][node], start(row, node) * start(rows - 1 - row, node)) << row;
  }
}

TEST(FastPaths, RushLarsenDampingKeepsItsDigitsAtEveryRate) {
  constexpr double dt = 0.5;
  std::vector<std::pair<double, double>> pairs;
  for (int power = -40; power <= 8; ++power) pairs.emplace_back(3, -1.3 * std::pow(10, power));
  for (int power = -40; power <= 2; ++power) pairs.emplace_back(3, 1.3 * std::pow(10, power));
  const Cell cell = cell_of(mmt("c.V = 1", "dot(V) = -V"));
  const std::vector<double> slopes = results_for_pairs(cell.damping_kernel(), pairs, dt);
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const double exponent = pairs[k].second * dt;
    EXPECT_NEAR(slopes[k] / (3 * std::expm1(exponent) / exponent), 1, 1e-13) << exponent;
  }
  EXPECT_NEAR(results_for_pairs(cell.damping_kernel(), {{3, 0}}, dt)[0], 3, 3e-13);
}

TEST(FastPaths, JacobiansInLanesEqualThoseTakenOneByOne) {
  const Cell cell(build_model(read_model("ten-tusscher-2006"), {}));
  const std::size_t potential = cell.model().potential;
  const auto potential_at = [](std::size_t point) { return -90 + 7.3 * static_cast<double>(point); };
  for (const std::size_t points : {1U, 8U, 19U}) {
    std::vector<double> inputs = cell.inputs(cell.initial_state());
    std::size_t used = 0;
    JacobianLanes(cell).for_each(
        points, inputs, [&](std::size_t point, std::span<double> own) { own[potential] = potential_at(point); },
        [&](std::size_t point, std::span<double> entries) {
          EXPECT_EQ(point, used++);
          std::vector<double> state = cell.initial_state();
          state[potential] = potential_at(point);
          const std::vector<double> expected = cell.jacobian()(cell.inputs(state));
          for (std::size_t k = 0; k < expected.size(); ++k)
            EXPECT_NEAR(entries[k], expected[k], 1e-12 * std::abs(expected[k]));
        });
    EXPECT_EQ(used, points);
  }
}

TEST(FastPaths, OneCellStepsAsEachNodeOfAUniformCable) {
  const Study single = study_of("beeler-reuter", "--tissue cell --end-time 5");
  const Study cable = study_of("beeler-reuter", "--length 0.2 --end-time 5");
  std::vector<double> start = single.cell.initial_state();
  start[single.model().potential] = -50;
  const Stimulus none;
  for (const Scheme& scheme : SchemeCatalogue().select("all")) {
    if (scheme.name.find("cvode") != std::string::npos) continue;
    Stepper one(single.cell, single.space(), none, start, scheme, 0.005, 1);
    Stepper many(cable.cell, cable.space(), none, start, scheme, 0.005, 1);
    for (int step = 0; step < 400; ++step) {
      one.step();
      many.step();
    }
    EXPECT_GT(one.state()[single.model().potential][0], 0) << scheme.name;
    for (std::size_t row = 0; row < start.size(); ++row)
      EXPECT_NEAR(one.state()[row][0] / many.state()[row][5], 1, 1e-8) << scheme.name << " " << row;
  }
}

/// Cells that differ in their potential, after one Rush-Larsen step of the first `stepped` under a stimulus.
Field after_rush_larsen_step(const Cell& cell, std::size_t nodes, std::size_t stepped, bool is_plain) {
  const std::vector<double> start = cell.initial_state();
  Field states(cell.size(), nodes);
  Field weights(1, nodes);
  for (std::size_t node = 0; node < nodes; ++node) {
    for (std::size_t row = 0; row < start.size(); ++row) states.view()[row][node] = start[row];
    states.view()[cell.model().potential][node] = -91 + 9.7 * static_cast<double>(node);
    weights.view()[0][node] = 0.1 * static_cast<double>(node);
  }
  const std::array trains{Stimulus{Stimulus::Source::Applied, 40, 0, 2, Shape::Pulse}};
  TissueBlock block(cell, trains, weights.view(), nodes);
  block.move_to(0, stepped, false);
  if (is_plain)
    block.Block::advance(block.of(states.view()), 1, 0.05, Exponential::Gates);
  else
    block.advance(block.of(states.view()), 1, 0.05, Exponential::Gates);
  return states;
}

TEST(FastPaths, ARushLarsenStepInOneKernelEqualsItsPartsAndSparesTheNextBlock) {
  constexpr std::size_t nodes = 16;
  for (const char* model : {"beeler-reuter", "ten-tusscher-2004", "ten-tusscher-2006", "ohara-rudy-2011"}) {
    const Cell cell(build_model(read_model(model), {}));
    for (const std::size_t stepped : {5U, 8U, 13U, 16U}) {
      Field quick = after_rush_larsen_step(cell, nodes, stepped, false);
      Field plain = after_rush_larsen_step(cell, nodes, stepped, true);
      for (std::size_t row = 0; row < cell.size(); ++row) {
        for (std::size_t node = 0; node < nodes; ++node) {
          const double expected = plain.view()[row][node];
          EXPECT_NEAR(quick.view()[row][node], expected, 1e-11 * std::abs(expected) + 1e-15) << model << " " << row;
        }
      }
    }
  }
}

TEST(FastPaths, CalmMeansThatNoValueAnywhereIsAmiss) {
  const std::vector<StateLimits> limits(3, {{-1, 1}, {-9, 9}, 0.5});
  const CalmTest calm(limits);
  for (const std::size_t nodes : {1U, 3U, 8U, 13U, 24U, 30U, 33U, 47U, 51U, 64U, 65U, 203U, 1024U}) {
    for (std::size_t place = 0; place < limits.size() * nodes; ++place) {
      const auto passes = [&](double before, double now) {
        Field values = Field::compact(limits.size(), nodes);
        Field previous = Field::compact(limits.size(), nodes);
        values.view()[place / nodes][place % nodes] = now;
        double& remembered = previous.view()[place / nodes][place % nodes];
        remembered = before;
        if (nodes % row_alignment > 1) values.view()[0][nodes] = NAN;  // padding is not judged
        const CalmTest::Chunks doubted = calm.doubt(values.view(), previous.view());
        const bool is_calm = doubted.none();
        EXPECT_TRUE(is_calm || doubted == CalmTest::Chunks().set(place % nodes / CalmTest::chunk));
        EXPECT_EQ(remembered, is_calm ? now : before);
        return is_calm;
      };
      EXPECT_TRUE(passes(0.5, 0.9));
      EXPECT_FALSE(passes(0.9, 1.1));
      EXPECT_FALSE(passes(-0.9, -1.1));
      EXPECT_FALSE(passes(0.3, -0.3));
      EXPECT_FALSE(passes(0, NAN));
      EXPECT_FALSE(passes(0, -NAN));
    }
  }
}

TEST(FastPaths, AZigzagIsSuspectedAtEveryNode) {
  std::vector<double> values(21);
  for (std::size_t node = 1; node + 1 < values.size(); ++node) {
    values[node] = 2;
    EXPECT_TRUE(may_zigzag(values, 1.9)) << node;
    EXPECT_FALSE(may_zigzag(values, 2.1)) << node;
    values[node] = 0;
  }
}

TEST(FastPaths, NestedJobsEachRunOnce) {
  std::array<std::atomic<int>, 40> runs{};
  parallel_jobs(4, 2, [&](std::size_t outer) {
    parallel_jobs(10, 2, [&](std::size_t inner) { ++runs.at(10 * outer + inner); });
  });
  for (const auto& count : runs) EXPECT_EQ(count, 1);
}

}  // namespace
}  // namespace dtcrit::test
