#include "analysis/steps/check.hpp"
#include "analysis/steps/comb.hpp"
#include "analysis/steps/confirmation.hpp"
#include "analysis/steps/junctions.hpp"
#include "lib/scheme/catalogue.hpp"
#include "solvers/run/simulation.hpp"
#include "verification/tests/support.hpp"

/// Steps that fail although larger ones pass.
namespace dtcrit::test {

namespace {

constexpr double unlucky_step = 0.1234005;

/// Forward Euler is stable up to 1 ms here, but the unlucky step lands in a brief kick that throws x far off.
Study cell_with_one_unlucky_step() {
  return study_of_text(
      mmt("c.V = -80\nc.x = 1", "dot(V) = -2 * (V + 80) in [mV]\ndot(x) = if(t > 0.1234 and t < 0.123401, 1e6, 0)"),
      "--tissue cell --end-time 20");
}

TEST(HiddenFailures, CheckRunsTheUsersOwnStep) {
  const Study study = cell_with_one_unlucky_step();
  const Scheme scheme = SchemeCatalogue().find("fe");
  const double safe = analyze(study, {&scheme, 1}).schemes[0].safe.dt;
  ASSERT_GT(safe, 2 * unlucky_step);
  ASSERT_NE(simulate(study, scheme, unlucky_step).verdict, Verdict::Intact);

  const StepCheck unlucky = check_step(study, scheme, unlucky_step);
  EXPECT_FALSE(unlucky.is_safe);
  EXPECT_EQ(unlucky.analysis.schemes[0].safe.failed, unlucky_step);
  EXPECT_TRUE(unlucky.analysis.schemes[0].safe.is_erratic);

  const StepCheck lucky = check_step(study, scheme, 0.12);
  EXPECT_TRUE(lucky.is_safe);
  EXPECT_EQ(lucky.analysis.schemes[0].safe.dt, safe);
}

TEST(HiddenFailures, JunctionsAreRunAtTheUsersOwnStep) {
  const std::vector<Situation> junctions{
      {"junction", std::make_shared<Study>(cell_with_one_unlucky_step()), Situation::Kind::Piece}};
  const auto step_when_asked = [&](double asked) {
    SafeStep step(Limit{0.5});
    std::vector<std::string> warnings;
    confirm_at_junctions(junctions, SchemeCatalogue().find("fe"), step, warnings, asked);
    return step.dt;
  };
  EXPECT_EQ(step_when_asked(0.12), 0.5);
  EXPECT_LT(step_when_asked(unlucky_step), unlucky_step);
}

TEST(HiddenFailures, TheCombLeavesNoGapOfOverOnePercentUnlessRunsAreCostly) {
  const auto widest_gap = [](const std::string& scheme_name, const std::string& options) {
    const Scheme scheme = SchemeCatalogue().find(scheme_name);
    const auto study = std::make_shared<Study>(study_of("beeler-reuter", options));
    double last = 0.2;
    double widest = 1;
    for (const BriefRun& tooth : comb(prepare_grounds({{"", study}}, {&scheme, 1}), scheme, {0.2, 0.4}, 0)) {
      EXPECT_GT(tooth.until, study->stimulus.start + study->stimulus.duration);
      if (tooth.phase != Phase::AsGiven) continue;
      widest = std::max(widest, tooth.dt / last);
      last = tooth.dt;
    }
    return std::max(widest, 0.4 / last);
  };
  EXPECT_NEAR(widest_gap("rl-fbe", "--end-time 30"), 1.01, 1e-9);
  EXPECT_GT(widest_gap("strang-cvode-cn", "--end-time 230 --stimulus-start 200"), 1.02);
}

TEST(HiddenFailures, StepsThatResolveTheUpstrokeWellAreNotCombed) {
  const Scheme scheme = SchemeCatalogue().find("rl-fe");
  const auto study = std::make_shared<Study>(study_of("beeler-reuter", "--end-time 30"));
  const ProvingGrounds grounds = prepare_grounds({{"", study}}, {&scheme, 1});
  EXPECT_TRUE(comb(grounds, scheme, {1e-5, 2e-5}, 0).empty());
  EXPECT_FALSE(comb(grounds, scheme, {0.1, 0.2}, 0).empty());
}

}  // namespace

}  // namespace dtcrit::test
