#include "dtcrit/toolkit.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "analysis/toolkit/parts.hpp"
#include "solvers/setup/model_access.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

/// V and a gate, with a Jacobian that is plain on paper.
toolkit::Model gate_model(const Folder& folder, const Options& options = {}) {
  const std::string text = mmt("c.V = -80\nc.m = 0.25",
                               "k = 3\ndot(V) = -k * m * V + t\n  label membrane_potential\ndot(m) = (1 / (1 "
                               "+ exp(-V / 40)) - m) / 0.5");
  return toolkit::Model(folder.write("gate.mmt", text), options);
}

TEST(Toolkit, AModelGivesItsSlopesAndJacobianAsOnPaper) {
  const Folder folder;
  const toolkit::Model model = gate_model(folder, {{"set", "k=2"}});
  EXPECT_EQ(model.states(), (std::vector<std::string>{"c.V", "c.m"}));
  EXPECT_EQ(model.parameters(), (std::vector<std::pair<std::string, double>>{{"c.k", 2}}));
  EXPECT_EQ(model.gates(), std::vector<std::size_t>{1});
  EXPECT_EQ(model.rhs(model.initial_state(), 5)[0], 45);
  EXPECT_EQ(model.jacobian(std::array{0.0, 0.5}), (std::vector{-1.0, 0.0, 2.0 / 160, -2.0}));
}

TEST(Toolkit, ABatchEqualsItsStatesOneByOne) {
  const toolkit::Model model("luo-rudy-1991");
  const toolkit::Trajectory beat = model.trajectory({{"tissue", "cell"}});
  const std::size_t count = 19;
  const std::size_t size = model.size();
  std::vector<double> all(count * size * size, NAN);
  model.jacobian(beat.states().first(count * size), beat.times().first(count), all);
  for (std::size_t k = 0; k < count; ++k) {
    const std::vector<double> one = model.jacobian(beat.states().subspan(k * size, size), beat.times()[k]);
    for (std::size_t i = 0; i < one.size(); ++i) EXPECT_NEAR(all[k * one.size() + i], one[i], 1e-13 * std::abs(one[i]));
  }
}

TEST(Toolkit, RushLarsensMatrixIsTheOneOnPaper) {
  const Folder folder;
  const toolkit::Matrix matrix =
      toolkit::Scheme("rl-fbe").amplification(gate_model(folder), std::array{0.0, 0.5}, 0.1, -4);
  ASSERT_EQ(matrix.size, 2U);
  EXPECT_NEAR(matrix(0, 0), (1 - 0.1 * 1.5) / (1 + 0.1 * 4), 1e-14);
  EXPECT_NEAR(matrix(1, 0), (1 - std::exp(-0.2)) / 160, 1e-14);
  EXPECT_NEAR(matrix(1, 1), std::exp(-0.2), 1e-14);
}

TEST(Toolkit, GivesTheCommandsAnswers) {
  const toolkit::Model model("beeler-reuter", {{"set", "gNa=3"}});
  const toolkit::Scheme scheme("godunov-fe-be", {{"substeps", "2"}});
  const toolkit::Check found = check(model, scheme, 0.1, {{"end-time", "30"}, {"chi", "1000"}});
  const Result command =
      run("check beeler-reuter --set gNa=3 --scheme godunov-fe-be --substeps 2 --end-time 30 --dt 0.1 --format json");
  EXPECT_EQ(found.verdict, toolkit::Verdict::Unsafe);
  EXPECT_DOUBLE_EQ(found.steps.dt_safe, command.number("/dt_safe"));
  EXPECT_TRUE(contains(found.steps.warnings.back(), "--chi"));
}

TEST(Toolkit, RefusesWhatDoesNotFit) {
  const toolkit::Model model("beeler-reuter");
  EXPECT_TRUE(contains(refusal([&] { static_cast<void>(model.rhs(std::array{1.0})); }), "8 states"));
  EXPECT_TRUE(contains(refusal([] { toolkit::Model("beeler-reuter", {{"dx", "1"}}); }), "no option 'dx'"));
  EXPECT_TRUE(contains(refusal([] { toolkit::Scheme("paper"); }), "9 schemes"));
  EXPECT_TRUE(contains(refusal([&] { analyze(model, toolkit::Scheme("fe"), {{"scheme", "fbe"}}); }), "no option"));
}

TEST(Toolkit, AModelIsReadAndCompiledOnce) {
  const Folder folder;
  const toolkit::Model model = gate_model(folder);
  folder.write("gate.mmt", "spoilt");
  const Settings settings = settings_for(model, {}, {}, "", {});
  const Cell cell = build_cell(*source_of(folder.path("gate.mmt"), settings), settings);
  EXPECT_EQ(&cell.model(), &model.parts().cell.model());
}

TEST(Errors, AFailedWriteHasItsOwnTypeAndReachesOldHandlers) {
  const Folder folder;
  EXPECT_THROW(write_file(folder.path("missing/out.txt"), "text"), OutputError);
  EXPECT_THROW(write_file(folder.path("missing/out.txt"), "text"), InputError);
}

}  // namespace
}  // namespace dtcrit::test
