#include <fmt/format.h>

#include "analysis/accuracy/advice.hpp"
#include "analysis/steps/check.hpp"
#include "analysis/theory/prediction.hpp"
#include "lib/model/load.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"
#include "solvers/trajectory/reference_solution.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

Scheme scheme(const std::string& name) { return SchemeCatalogue().find(name); }

SchemeSteps predicted_of(const Study& study, const std::string& name) {
  return predict(study, std::array{scheme(name)}).schemes[0];
}
std::string warnings_of(const Study& study) { return join(study.warnings, "\n"); }

TEST(Trajectories, TheReferenceCableAgreesWithAFineRun) {
  const Study study = study_of("beeler-reuter", "--length 0.6 --end-time 10");
  const History& site = study.trajectory.sites[study.trajectory.key_sites[0]];
  const auto run = simulate(study, scheme("cn-rk4"), 0.002);
  EXPECT_NEAR(site.last_state()[0], run.measures.potential[study.space().nearest_node({site.position, 0, 0})], 0.02);
}

TEST(Trajectories, AShortSurrogateGivesTheLongCablesVelocity) {
  const Study study = study_of("beeler-reuter", "--length 6 --end-time 140");
  EXPECT_NEAR(study.trajectory.velocity / *simulate(study, scheme("sbdf2"), 0.01).measures.velocity, 1, 0.005);
}

TEST(Trajectories, APeakOfMicrosecondsIsFound) {
  const Study study =
      study_of_text(mmt("c.V = -1\nc.x = 1", "dot(V) = 1 in [mV]\ndot(x) = -x * x * (1 + 500 * exp(-(V / 0.002)^2))"),
                    "--tissue cell --end-time 2");
  const Extreme peak = analyze(study, {}).lambda_min;
  // 1 / x = 2 + t' + the integral of the spike, and lambda = -2 x rate.
  double expected = 0;
  for (int k = -1000; k <= 1000; ++k) {
    const double s = k * 1e-3;
    expected =
        std::min(expected, -2 * (1 + 500 * std::exp(-s * s)) / (2 + 0.002 * s + 0.886226925 * (1 + std::erf(s))));
  }
  EXPECT_NEAR(peak.value / expected, 1, 0.003);
  EXPECT_EQ(peak.place.state, 1);
}

TEST(Trajectories, SlidingAlongADiscontinuityIsSolved) {
  const Cell cell = cell_of(mmt("c.V = 1", "dot(V) = if(V > 0, -1, 1)"));
  EXPECT_NEAR(solve_cell(cell, {}, cell.initial_state(), 20).last_state()[0], 0, 0.01);
}

TEST(Trajectories, ARunawayModelIsReportedByState) {
  const Cell cell = cell_of(mmt("c.V = 0\nc.x = 1", "dot(V) = -V in [mV]\ndot(x) = 5 * x"));
  EXPECT_THROW(solve_cell(cell, {}, cell.initial_state(), 1000), SolverError);
}

TEST(Trajectories, SaysWhyThereIsNoWave) {
  EXPECT_TRUE(contains(warnings_of(study_of_text(mmt("c.V = -70", "dot(V) = -0.1 * (V + 70)"), "")), "does not fire"));
  EXPECT_TRUE(
      contains(warnings_of(study_of("beeler-reuter", "--dx 0.5 --length 5 --end-time 100")), "does not propagate"));
  EXPECT_TRUE(
      contains(warnings_of(study_of("beeler-reuter", "--stimulus-amplitude 1 --end-time 100")), "cover rest only"));
}

TEST(Trajectories, ACellThatRunsAwayFromItsPlateauFiresHalfWayUpItsUpstroke) {
  const std::string barkley =
      mmt("c.u = 0\nc.v = 0",
          "dot(u) = u * (1 - u) * (u - (v + 0.02) / 0.75) / 0.02 label membrane_potential\ndot(v) = u - v");
  const Study study =
      study_of_text(barkley, "--stimulus-amplitude 0.4 --stimulus-duration 0.5 --stimulus-shape pulse --end-time 20");
  EXPECT_NEAR(study.threshold.value().level, 0.5, 0.05);
  EXPECT_TRUE(study.trajectory.fires);
}

TEST(Trajectories, SaysWhyTheFilesStimulusGivesNoBeat) {
  const std::string cell =
      "dot(u) = v * u^2 * (1 - u) / 0.3 - u / 6 + I label membrane_potential\ndot(v) = if(u < 0.13, (1 - v) / 120, -v "
      "/ 150)\nI = ";
  for (const auto& [current, cause] : {std::pair{"if(t < 1, 0.001, 0)", "is below threshold"},
                                       {"if(t > 3000 and t < 3001, 1, 0)", "first comes at 3000 ms"},
                                       {"if(t < 1, 1e9, 0)", "absurdly large"},
                                       {"2 label stimulus_current", "is a constant"},
                                       {"0", "has no stimulus"}}) {
    const Study study = study_of_text(mmt("c.u = 0\nc.v = 1", cell + current), "--tissue cell");
    EXPECT_TRUE(contains(warnings_of(study), cause));
    EXPECT_TRUE(study.trajectory.fires) << current;
  }
}

TEST(Trajectories, ASelfFiringCellStillGetsATravellingFront) {
  const Study study = study_of("beeler-reuter", "--set gK1=0.05");
  EXPECT_TRUE(contains(warnings_of(study), "fires by itself"));
  EXPECT_TRUE(study.trajectory.propagates);
}

TEST(Verdicts, EachIsGivenWhereItIsDue) {
  const Study paper = study_of("mitchell-schaeffer", "--preset paper");
  for (const auto& [dt, verdict] :
       {std::pair{0.5, Verdict::Intact}, {1.2, Verdict::Degraded}, {2.0, Verdict::Diverged}, {3.0, Verdict::NoWave}}) {
    EXPECT_EQ(name_of(simulate(paper, scheme("fbe"), dt).verdict), name_of(verdict)) << dt;
  }
}

TEST(Verdicts, AFailureNamesTheFirstStateToGoWrong) {
  const Study study = study_of("ten-tusscher-2004", "--end-time 10");
  const auto run = simulate(study, scheme("fbe"), 0.004);
  EXPECT_EQ(run.verdict, Verdict::Diverged);
  EXPECT_EQ(study.model().states[run.failure->state].name, "ina.m");
  EXPECT_LT(run.failure->time, 0.03);
  EXPECT_FALSE(run.l2);
}

TEST(Runs, AnEndTimeBetweenStepsIsInterpolatedAndApdIsMeasured) {
  EXPECT_NEAR(
      *simulate(study_of_text(mmt("c.V = 1", "dot(V) = -V"), "--tissue cell --end-time 1"), scheme("cn-rk4"), 0.03).l2,
      std::exp(-1.0), 1e-7);
  const Study study = study_of("beeler-reuter", "--tissue cell --end-time 400");
  const History& truth = study.trajectory.sites[0];
  const Threshold repolarised{study.start[0] + 0.1 * (truth.range(0).high - study.start[0]), -1};
  EXPECT_NEAR(*simulate(study, scheme("cn-rk4"), 0.01).measures.duration,
              *truth.activation(0, repolarised) - *truth.activation(0, *study.threshold), 0.2);
}

TEST(Bisection, FindsTheFirstFailureFromBelowWithAnyNumberOfThreads) {
  const auto bracket = [](const std::string& options) {
    return bisect(study_of("mitchell-schaeffer", "--preset paper --criterion bounded " + options), scheme("fbe"),
                  {0.4});
  };
  const Bracket found = bracket("--threads 1");
  EXPECT_NEAR(found.stable, 1.62, 0.02);  // although a step of 3 does not blow up
  EXPECT_LE(*found.failed / found.stable, 1.002);
  EXPECT_EQ(found.stable, bracket("--threads 2").stable);
  EXPECT_FALSE(bracket("--max-dt 1").failed);
}

void expect_intact_at_safe_steps(const Study& study, std::span<const Scheme> schemes, std::string_view label) {
  const Analysis analysis = analyze(study, schemes);
  for (std::size_t k = 0; k < schemes.size(); ++k) {
    EXPECT_EQ(name_of(simulate(study, schemes[k], analysis.schemes[k].safe.dt).verdict), "intact")
        << label << ": " << schemes[k].description;
  }
}

TEST(Prediction, SeesComplexEigenvalues) {
  for (const char* tissue : {"--tissue cell", "--dx 0.25"}) {
    const SchemeSteps steps = predicted_of(
        study_of_text(mmt("c.V = 1\nc.w = 0", "dot(V) = -V + 10 * w\ndot(w) = -10 * V - w"), tissue), "fe");
    EXPECT_GT(steps.theory->dt, 1.8);
    EXPECT_NEAR(steps.safe.dt, 2.0 / 101, 0.03 * 2 / 101) << tissue;
  }
}

TEST(Prediction, IsNotDrivenToZeroByEigenvaluesOnTheImaginaryAxis) {
  // Forward Euler gains dt / 2 per ms here, so a factor e over 100 ms allows dt = 0.02.
  const Study study = study_of_text(mmt("c.V = 1\nc.w = 0", "dot(V) = w\ndot(w) = -V"), "--tissue cell --end-time 100");
  EXPECT_NEAR(predicted_of(study, "fe").safe.dt, 0.02, 0.001);
}

TEST(Prediction, KeepsGeneralisedRushLarsenFromLosingAFastExchange) {
  const Study study = study_of_text(
      mmt("c.V = 1\nc.closed = 1\nc.open = 0",
          "dot(V) = -V * open / 100\ndot(closed) = 100 * (open - closed)\ndot(open) = 100 * (closed - open)"),
      "--tissue cell --end-time 50");
  // The loop's gain over one step is (1 - exp(-100 dt))^2.
  const double half_returns = -std::log(1 - std::sqrt(0.5)) / 100;
  const Limit limit = predicted_of(study, "grl1").safe;
  EXPECT_EQ(limit.cause, Limit::Cause::Exchange);
  EXPECT_NEAR(limit.dt, half_returns, 0.011 * half_returns);
}

TEST(SafeStep, EverySchemeIsIntactAtItWhenAGatesSteadyValueJumps) {
  const Study study =
      study_of_text(mmt("c.V = -1\nc.gate = 0", "dot(V) = 0.1 in [mV]\ndot(gate) = 50 * (if(V > 0.003, 1, 0) - gate)"),
                    "--tissue cell --end-time 20");
  const std::vector<Scheme> schemes = SchemeCatalogue().all();
  const Analysis analysis = analyze(study, schemes);
  for (std::size_t k = 0; k < schemes.size(); ++k) {
    // Each of these steps meets the jump at another phase.
    for (int shift = 0; shift < 12; ++shift)
      EXPECT_EQ(name_of(simulate(study, schemes[k], (1 - 0.0004 * shift) * analysis.schemes[k].safe.dt).verdict),
                "intact")
          << schemes[k].name;
  }
  // A midpoint beyond the jump makes a half step of forward Euler, which takes the gate to 25 dt.
  EXPECT_NEAR(predicted_of(study, "cn-rk2").safe.dt, 0.95 * 1.1 / 25, 0.0005);
}

TEST(Prediction, DoesNotEmptyAPoolInOneStep) {
  const Study study = study_of_text(mmt("c.V = 0\nc.pool = 1.01", "dot(V) = 1 in [mV]\ndot(pool) = -0.1"),
                                    "--tissue cell --end-time 10 --predict-only true");
  const Analysis analysis = analyze(study, std::array{scheme("fe")});
  EXPECT_NEAR(analysis.schemes[0].safe.dt, 0.2 * 0.01 / 0.1, 1e-4);
  ASSERT_FALSE(analysis.warnings.empty());
  EXPECT_TRUE(contains(analysis.warnings.back(), "c.pool almost empties"));
}

TEST(SafeStep, EverySchemeIsIntactAtItWhenAGateStartsFarFromItsSteadyValue) {
  for (const std::string start : {"0.6", "1", "-2.6", "-10"}) {
    const Study study = study_of_text(
        mmt("c.V = -1\nc.gate = " + start, "dot(V) = 0.1 in [mV]\ndot(gate) = 50 * (0.01 * V * V - gate)"),
        "--tissue cell --end-time 10");
    expect_intact_at_safe_steps(study, SchemeCatalogue().all(), "from " + start);
  }
}

TEST(SafeStep, EverySchemeIsIntactAtItWhenCorrectionsMeetAJumpFirst) {
  // Forward Euler lags behind the first potential and leads the second, and so does its switch.
  for (const std::string slope : {"5 * V * (4 - V)", "40 - 20 * V"}) {
    const Study study = study_of_text(
        mmt("c.V = 0.01\nc.gate = 0", "dot(V) = " + slope + " in [mV]\ndot(gate) = 100 * (if(V > 1.9, 1, 0) - gate)"),
        "--tissue cell --end-time 0.4");
    expect_intact_at_safe_steps(study, SchemeCatalogue().all(), slope);
  }
}

TEST(SafeStep, EverySchemeIsIntactAtItOnBeelerReuter) {
  std::vector<Scheme> schemes = SchemeCatalogue().all();
  schemes.insert(schemes.end(),
                 {scheme("godunov-fe-be").with_options({4, true}), scheme("godunov-rl-cn").with_options({1, true}),
                  scheme("godunov-rl-be").with_options({5, false})});
  const Study study = study_of("beeler-reuter", "--length 0.46 --end-time 30 --stimulus-amplitude 50");
  expect_intact_at_safe_steps(study, schemes, "beeler-reuter");
}

TEST(SafeStep, RunsAreIntactAtItOnEveryBuiltInModel) {
  const std::vector<Scheme> schemes = SchemeCatalogue().select("rl-cnab,godunov-rl-cn");
  for (const BuiltinModel& model : builtin_models()) {
    const Study study = study_of(std::string(model.name), "--length 0.46 --end-time 30 --stimulus-shape pulse");
    expect_intact_at_safe_steps(study, schemes, model.name);
  }
}

TEST(SafeStep, GuardingTheRateDoublesRlCnabsLimitOnTenTusscher) {
  const Study study = study_of("ten-tusscher-2004", "--preset paper --length 20");
  const double safe = predicted_of(study, "rl-cnab").safe.dt;
  EXPECT_GT(safe, 0.06);
  EXPECT_LT(safe, 0.091);
  EXPECT_EQ(simulate(study, scheme("rl-cnab"), 0.183).verdict, Verdict::Diverged);
  EXPECT_TRUE(meets(simulate(study, scheme("rl-cnab-guarded"), 0.183).verdict, Criterion::Bounded));
  const Result order =
      run("converge ten-tusscher-2004 --preset paper --scheme rl-cnab-guarded --dt 0.008 --halvings 1 --format json");
  EXPECT_NEAR(order.number("/schemes/0/order/l2"), 2, 0.1);
}

TEST(Analysis, DiffusionTakesOverAtTheCrossover) {
  const double crossover = *analyze(study_of("beeler-reuter", "--end-time 30"), {}).crossover_dx;
  for (const auto& [factor, cause] : {std::pair{1.03, "ina.m"}, {0.97, "diffusion"}}) {
    const Study study = study_of("beeler-reuter", fmt::format("--end-time 30 --dx {}", factor * crossover));
    EXPECT_EQ(limited_by(*predicted_of(study, "fe").theory, study.model()), cause);
  }
}

TEST(Check, ItsAdviceWorks) {
  const Study study = study_of("beeler-reuter", "--end-time 30");
  EXPECT_EQ(check_step(study, scheme("fe"), 0.05).alternative->scheme, "rl-fe");
  const Scheme split = scheme("godunov-fe-be");
  EXPECT_TRUE(
      check_step(study, split.with_options({check_step(study, split, 0.1).substeps.value(), false}), 0.1).is_safe);
  const Study fine = study_of("beeler-reuter", "--end-time 30 --dx 0.005");
  const double dx = check_step(fine, scheme("rl-fe"), 0.1).coarser_dx.value();
  EXPECT_TRUE(
      check_step(study_of("beeler-reuter", fmt::format("--end-time 30 --dx {}", dx)), scheme("rl-fe"), 0.1).is_safe);
  EXPECT_FALSE(check_step(fine, scheme("rl-fe"), 0.5).coarser_dx);  // the upstroke forbids this step at any spacing
}

TEST(Advice, WarnsOfCancellingErrorsAndRespectsStiffnessAfterItsRuns) {
  const std::string tissue = " ten-tusscher-2006 --dx 0.01 --diffusion 0.00154 --format json";
  // The search starts from the predicted step, where the errors happen to cancel.
  const Result result = run("recommend --metric velocity --scheme rl-cnab,fe --predict-only" + tissue);
  EXPECT_TRUE(contains(result.errors, "rl-cnab: it meets the tolerance"));
  EXPECT_FALSE(contains(result.errors, "fe: it meets"));
  // This model is stiffest at the end of the beat, long after the velocity has been measured.
  const std::string dt =
      std::to_string(run("recommend --metric velocity --scheme fe" + tissue).number("/schemes/0/dt"));
  EXPECT_EQ(run("simulate --length 0.2 --scheme fe --dt " + dt + tissue).text("/verdict"), "intact");
}

TEST(Advice, TheStepMeetsTheToleranceAndOneAQuarterLargerDoesNot) {
  for (const char* metric : {"l2", "velocity", "activation-time", "apd"}) {
    const Study study = prepare_accuracy_study(
        read_model("beeler-reuter"), settings_of(std::string("--length 0.46 --tolerance 0.5% --metric ") + metric));
    const std::vector<Scheme> schemes = SchemeCatalogue().select("fbe,rl-fbe,rl-cnab,cn-rk2,grl2");
    const Advice advice = recommend(study, schemes, analyze(study, schemes));
    const Measures truth = simulate(study, scheme("dc3"), study.end_time > 100 ? 0.005 : 0.0005).measures;
    const double size = *errors_between(study.space(), truth,
                                        {std::vector<double>(truth.potential.size()), 0, 0, 0})[study.settings.metric];
    const auto is_good = [&](const std::string& name, double dt) {
      const auto run = simulate(study, scheme(name), dt);
      return run.verdict == Verdict::Intact &&
             errors_between(study.space(), run.measures, truth)[study.settings.metric].value_or(HUGE_VAL) <=
                 0.005 * size;
    };
    for (const SchemeAdvice& found : advice.schemes) {
      EXPECT_TRUE(is_good(found.scheme, found.best.dt)) << metric << ' ' << found.scheme;
      EXPECT_LE(found.best.dt, found.safe.dt);
      EXPECT_FALSE(1.25 * found.best.dt <= found.safe.dt && is_good(found.scheme, 1.25 * found.best.dt))
          << metric << ' ' << found.scheme;
    }
  }
}

}  // namespace
}  // namespace dtcrit::test
