#include "analysis/accuracy/error_estimator.hpp"
#include "analysis/steps/check.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/support/text.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {

namespace {

/// The verdict of a run at the step that check gives.
std::string verdict_at_safe_step(const std::string& setup, const Result& check) {
  return run("simulate --format json --dt " + check.text("/dt_safe") + " " + setup).text("/verdict");
}

TEST(Confirmation, SeesTheDipThatConsistentMassMakesOnACoarseGrid) {
  for (const std::string setup : {"ten-tusscher-2006 --simulator chaste --dx 0.5mm --end-time 40",
                                  "ten-tusscher-2006 --scheme fbe --mesh rectangle:0.5x0.5 --dx 0.5mm --end-time 20"}) {
    const Result check = run("check --dt 0.002 --format json --stimulus-amplitude 43 " + setup);
    EXPECT_EQ(check.status, 1) << setup;
    EXPECT_EQ(verdict_at_safe_step(setup, check), "intact") << setup;
  }
}

TEST(Confirmation, ClimbsAboveATimidPrediction) {
  const std::string setup = "beeler-reuter --simulator chaste --substeps 10 --end-time 25 --stimulus-amplitude 43";
  const Result check = run("check --dt 0.1 --format json " + setup);
  EXPECT_GT(check.number("/dt_safe"), 0.18);
  EXPECT_EQ(verdict_at_safe_step(setup, check), "intact");
}

TEST(Confirmation, AKnownStimulusEarnsALargerFactorExceptWithRushLarsen) {
  const std::string setup = "beeler-reuter --dx 0.04 --stimulus-shape pulse --stimulus-amplitude 40 --end-time 40 ";
  const Result analysis = run("analyze --scheme fbe,rl-cnab --format json " + setup);
  EXPECT_NEAR(analysis.number("/schemes/0/confirmation/margin"), 0.075, 0.001);
  EXPECT_GT(analysis.number("/schemes/1/confirmation/margin"), 0.149);
  EXPECT_FALSE(contains(analysis.errors, "falls steeply"));
  const std::string safe = analysis.text("/schemes/0/dt_safe");
  EXPECT_EQ(run("simulate --scheme fbe --length 3 --format json --dt " + safe + " " + setup).text("/verdict"),
            "intact");
}

TEST(Confirmation, ALimitThatFallsSteeplyWithTheStimulusIsThatOfAStrongerOneAndIsWarnedOf) {
  const std::string setup = "ohara-rudy-2011 --scheme fe --tissue cell --end-time 30 --stimulus-shape pulse ";
  const Result analysis = run("analyze --format json --stimulus-amplitude 50 " + setup);
  EXPECT_EQ(analysis.text("/schemes/0/situation"), "stronger stimulus");
  EXPECT_TRUE(contains(analysis.errors, "falls steeply"));
  const std::string at_safe_step = "simulate --format json --dt " + analysis.text("/schemes/0/dt_safe") + " " + setup;
  EXPECT_EQ(run(at_safe_step + "--stimulus-amplitude 50").text("/verdict"), "intact");
  EXPECT_EQ(run(at_safe_step + "--stimulus-amplitude 54").text("/verdict"), "intact");
  EXPECT_NE(run(at_safe_step + "--stimulus-amplitude 58").text("/verdict"), "intact");
}

TEST(Confirmation, OnAMeshCoversASecondStimulusThatMeetsThePlateau) {
  const std::string setup = "beeler-reuter --scheme fbe --mesh rectangle:6x0.08 --dx 0.04 --mass lumped";
  const Result check = run("check --dt 0.01 --format json --end-time 200 " + setup);
  const std::string protocol =
      " --stimulus-shape pulse --stimulus-amplitude 50 --s2 190 --s2-region box,0:0,6:0.08 --end-time 200";
  EXPECT_EQ(verdict_at_safe_step(setup + protocol, check), "intact");
}

TEST(Confirmation, AModelThatBlowsUpHasNoSafeStep) {
  const Folder folder;
  const std::string file =
      folder.write("m.mmt", mmt("c.V = -80\nc.x = 1", "dot(V) = -(V + 80) in [mV]\ndot(x) = x * x"));
  const Result check = run("check --tissue cell --scheme fe --dt 0.01 --end-time 2", {file});
  EXPECT_NE(check.status, 0);
  EXPECT_TRUE(contains(check.errors, "c.x"));
}

TEST(Confirmation, ARunThatBecomesTooCostlyHasNotPassed) {
  // Only an upstroke after 100 ms blows up, and the short cables that stand for this one have none.
  const Folder folder;
  const std::string file =
      folder.write("m.mmt", excitable_cell_with("dot(x) = if(t > 100 and u > 0.3 and h > 0.98, 1e4 * x * x, 0)"));
  const Result check = run("check --scheme fbe --dt 1e-5 --length 6 --end-time 3000 --stimulus-amplitude 40", {file});
  EXPECT_NE(check.status, 0);
  EXPECT_TRUE(contains(check.errors, "no step was found safe"));
}

TEST(Confirmation, LuckyRunsDoNotLiftTheLimitOfAStoreThatAlmostEmpties) {
  // The store falls to 0.001 at t = 5 and fills again. On the way it loses up to 6.3 times its content in a ms.
  const Folder folder;
  const std::string file = folder.write(
      "m.mmt", mmt("c.V = -80\nc.store = 1.001", "dot(V) = -0.01 * (V + 80) in [mV]\ndot(store) = 0.08 * (t - 5)"));
  const Result check = run("check --tissue cell --scheme cn-rk2 --dt 0.01 --end-time 10 --format json", {file});
  EXPECT_NEAR(check.number("/dt_safe") / check.number("/dt_predicted"), 1, 1e-3);
  EXPECT_TRUE(contains(check.out, "c.store almost empties"));
}

TEST(Confirmation, APoleThatHoldsTheSolutionIsNamed) {
  const Study study = study_of_text(
      mmt("c.V = -80\nc.Ca = 0.2\nc.f = 1",
          "dot(V) = -(V + 80) in [mV]\ndot(Ca) = (0.05 - Ca) / 100 + 1e-9 * f\ndot(f) = (0.01 / (Ca - 0.1) - f) / 2"),
      "--tissue cell");
  EXPECT_TRUE(contains(join(study.warnings, " "), "the equation of c.f has a pole"));
}

TEST(Confirmation, APoleThatTurnsTheSolutionBackIsNamed) {
  // Ca falls to within 1e-6 of 0.1, and has left again by the end.
  const Study study = study_of_text(mmt("c.V = -80\nc.Ca = 0.2\nc.f = 1",
                                        "dot(V) = -(V + 80) in [mV]\n"
                                        "dot(Ca) = (if(t < 500, 0.05, 0.2) - Ca) / 100 + 5e-8 * f\n"
                                        "dot(f) = (0.01 / (Ca - 0.1) - f) / 2"),
                                    "--tissue cell");
  EXPECT_GT(study.trajectory.sites[0].last_state()[1], 0.19);
  EXPECT_TRUE(contains(join(study.warnings, " "), "the equation of c.f has a pole"));
}

TEST(Confirmation, APoleThatOnlyRestingTissueMeetsIsNamed) {
  const Folder folder;
  const std::string file = folder.write("m.mmt", excitable_cell_with("dot(x) = (0.05 - x) / 100 + 1e-9 * f\n"
                                                                     "dot(f) = (0.01 / (x - 0.1) - f) / 2",
                                                                     "\nc.f = 1"));
  const Result analysis = run("analyze --scheme fbe --end-time 40 --stimulus-amplitude 40", {file});
  EXPECT_EQ(analysis.status, 0);
  EXPECT_TRUE(contains(analysis.errors, "rests until a wave comes, the equation of c.f has a pole"));
  // The potential does not feel this pole, so a beat that meets it does no harm.
  const Result usual = run("analyze --scheme fbe --end-time 40 --verbose", {file});
  EXPECT_EQ(usual.status, 0);
  EXPECT_TRUE(contains(usual.out, "beat at a pole"));
}

TEST(Confirmation, CoversTissueThatHasDriftedBeforeTheWaveComes) {
  // x grows at rest until the first beat, and sets the rate of y under that beat.
  const Folder folder;
  const std::string file =
      folder.write("m.mmt", excitable_cell_with("dot(x) = if(h > 0.9999, (100 - x) / 200, -x / 50)\n"
                                                "dot(y) = x * u^2 * (u - y)",
                                                "\nc.y = 0"));
  const auto verdict_on_long_cable = [&](const std::string& dt) {
    return run("simulate --scheme fbe --length 10 --end-time 250 --format json --dt " + dt, {file}).text("/verdict");
  };
  const Result usual = run("analyze --scheme fbe --format json", {file});
  EXPECT_EQ(usual.text("/schemes/0/situation"), "late beat");
  EXPECT_EQ(verdict_on_long_cable(usual.text("/schemes/0/dt_safe")), "intact");

  const std::string given = "analyze --scheme fbe --stimulus-amplitude 40 --format json ";
  EXPECT_NE(verdict_on_long_cable(run(given, {file}).text("/schemes/0/dt_safe")), "intact");
  const Result too_long_to_run = run(given + "--length 10 --end-time 20000", {file});
  EXPECT_EQ(verdict_on_long_cable(too_long_to_run.text("/schemes/0/dt_safe")), "intact");
}

TEST(Confirmation, AModelThatBlowsUpInAUsualScenarioHasNoSafeStep) {
  const Folder folder;
  // x grows at rest, and y blows up under a beat once x is large.
  const std::string file =
      folder.write("m.mmt", excitable_cell_with("dot(x) = if(h > 0.9999, (100 - x) / 200, -x / 50)\n"
                                                "dot(y) = if(x > 50, u * (1 + y^2), 0)",
                                                "\nc.y = 0"));
  const Result usual = run("analyze --scheme fbe", {file});
  EXPECT_EQ(usual.status, 1);
  EXPECT_TRUE(contains(usual.errors, "no step is safe"));
  EXPECT_TRUE(contains(usual.errors, "in the scenario 'late beat'"));
  EXPECT_EQ(run("analyze --scheme fbe --stimulus-amplitude 40", {file}).status, 0);
  EXPECT_EQ(run("analyze --scheme fbe --predict-only", {file}).status, 0);
}

TEST(Confirmation, AModelThatBlowsUpAfterTheEndTimeIsNotCalledPassive) {
  const Study study = study_of_text(excitable_cell_with("dot(x) = x^2 / 500"), "--end-time 100");
  const std::string warnings = join(study.warnings, " ");
  EXPECT_TRUE(contains(warnings, "c.x has a pole"));
  EXPECT_FALSE(contains(warnings, "does not fire"));
}

TEST(Confirmation, AStepThatNobodyCouldAffordIsWarnedOf) {
  const Folder folder;
  const auto errors_with_rate = [&](const std::string& rate) {
    const std::string text = mmt("c.V = -80\nc.x = 0", "dot(V) = -(V + 80) in [mV]\ndot(x) = " + rate + " * (1 - x)");
    return run("analyze --tissue cell --scheme fe", {folder.write("m.mmt", text)}).errors;
  };
  EXPECT_TRUE(contains(errors_with_rate("1e7"), "no simulation could afford"));
  EXPECT_FALSE(contains(errors_with_rate("1e5"), "no simulation could afford"));
}

TEST(Confirmation, AnInstantOfImmenseStiffnessDoesNotHoldTheSearchDown) {
  // The rate of x is 1e8 for a tenth of a nanosecond, and 1 otherwise.
  const Folder folder;
  const std::string file = folder.write("m.mmt", mmt("c.V = -80\nc.x = 0",
                                                     "dot(V) = -0.01 * (V + 80) in [mV]\n"
                                                     "dot(x) = (1 - x) * if(t > 5 and t < 5.0000001, 1e8, 1)"));
  const Result analysis = run("analyze --tissue cell --scheme fe --end-time 100 --format json", {file});
  EXPECT_LT(analysis.number("/schemes/0/dt_theory"), 1e-7);
  EXPECT_GT(analysis.number("/schemes/0/dt_safe"), 0.01);
  EXPECT_EQ(analysis.text("/schemes/0/evidence"), "run");
}

TEST(Bisection, DoesNotStepOverAFailureThatIsKnown) {
  // Forward Euler is stable up to 1 ms here, but a step that lands in a brief kick throws x far off.
  const Study study = study_of_text(
      mmt("c.V = -80\nc.x = 1", "dot(V) = -2 * (V + 80) in [mV]\ndot(x) = if(t > 0.6543 and t < 0.654301, 1e6, 0)"),
      "--tissue cell --end-time 20 --max-dt 0.9 --criterion intact");
  const Scheme scheme = SchemeCatalogue().find("fe");
  EXPECT_GT(bisect(study, scheme, {.start = 0.5}).stable, 0.7);
  const Bracket bracket = bisect(study, scheme, {.start = 0.5, .suspect = 0.6543005});
  EXPECT_EQ(bracket.failed, 0.6543005);
  EXPECT_NEAR(bracket.stable, 0.654, 0.002);
  EXPECT_TRUE(bracket.irregular);
}

TEST(Bisection, FindsABandOfFailuresNearAStepThatFailedWhenShifted) {
  // The band is a little wider than a fine stride, and the suspect itself passes.
  const Study study = study_of_text(
      mmt("c.V = -80\nc.x = 1",
          "dot(V) = -2 * (V + 80) in [mV]\ndot(x) = if(t > 0.651 and t < 0.668, if(x < 1.001, 1e6, 0), 0)"),
      "--tissue cell --end-time 20 --max-dt 0.9 --criterion intact");
  const Scheme scheme = SchemeCatalogue().find("fe");
  EXPECT_GT(bisect(study, scheme, {.start = 0.5, .suspect = 0.7}).stable, 0.7);
  const Bracket bracket = bisect(study, scheme, {.start = 0.5, .suspect = 0.7, .is_suspect_close = true});
  EXPECT_NEAR(bracket.stable, 0.651, 0.002);
  EXPECT_TRUE(bracket.irregular);
}

TEST(WaveErrors, ABeatThatChangesAsItTravelsIsWarnedOf) {
  // The longer a cell waits for the wave, the sooner it repolarises.
  const auto warns_with = [](const std::string& shortening) {
    const Folder folder;
    const std::string waiting = "dot(x) = if(u < 0.13 and t < 100, " + shortening + ", 0)";
    const std::string file = folder.write("m.mmt", excitable_cell_with(waiting, "", "-x * h / 150"));
    return contains(run("check --scheme fbe --dt 0.02", {file}).errors, "the beat changes as the wave travels");
  };
  EXPECT_TRUE(warns_with("0.01"));
  EXPECT_FALSE(warns_with("0"));
}

TEST(Trajectories, TheTrajectoryHasTheRealMassMatrixAndEitherEndCanBeStimulated) {
  const std::string coarse = "--mass consistent --dx 0.05 --end-time 40";
  EXPECT_NEAR(study_of("beeler-reuter", coarse).trajectory.velocity /
                  run("simulate beeler-reuter --scheme cn-rk2 --dt 0.002 --format json " + coarse).number("/velocity"),
              1, 0.03);
  EXPECT_NEAR(study_of("beeler-reuter", "--stimulus-region box,0.9,1 --end-time 40").trajectory.velocity,
              study_of("beeler-reuter", "--stimulus-region box,0,0.1 --end-time 40").trajectory.velocity, 1e-4);
}

/// An oscillator of FitzHugh, which fires downwards from about 1.93.
std::string oscillator(const std::string& start) {
  return mmt("c.V = " + start + "\nc.w = 0",
             "dot(V) = V - V^3 / 3 - w label membrane_potential\ndot(w) = 0.05 * (V + 0.7)");
}

TEST(Protocols, AStimulusMayLandOnThePeakOfACellThatFiresByItself) {
  const std::string pulse = "--tissue cell --end-time 200 --stimulus-amplitude 3 --stimulus-shape pulse --rest-time 0";
  const auto headroom = [&](const std::string& protocol) {
    const Study study = study_of_text(oscillator("-2"), pulse + protocol);
    EXPECT_TRUE(study.self_firing);
    const Range range = study.trajectory.ranges[0];
    return state_limits(study, 0).sound.high - range.high - range.span() / 4;
  };
  EXPECT_NEAR(headroom(""), 0, 1e-9);
  EXPECT_NEAR(headroom(" --beats 2 --period 70"), 6, 1e-6);
}

TEST(WaveErrors, AnApdThatEndsOnAKnifeEdgeIsNotGiven) {
  const auto apd_error = [](const std::string& start) {
    const Study study = study_of_text(oscillator(start), "--tissue cell --end-time 200 --rest-time 0 --threshold 0");
    return ErrorEstimator::of(study).value().errors(SchemeCatalogue().find("rk2"), 0.01).apd;
  };
  EXPECT_NEAR(apd_error("1.9").value_or(1), 0, 2e-3);
  EXPECT_FALSE(apd_error("2.33"));
  EXPECT_FALSE(apd_error("-2"));
}

/// The full runs activate the far corner at 127.2 and 54.2 ms on this grid, and at about 41.5 ms on a converged one.
TEST(SpacingErrors, HaveTheSizeThatFullRunsShowOnACoarseNiedererSlab) {
  const std::string slab =
      "--mesh box:2x0.7x0.3 --conductivity 0.133418,0.017606 --stimulus-current 50000 --end-time 60 "
      "--stimulus-shape pulse --stimulus-region box,0:0:0,0.15:0.15:0.15 ";
  const auto error = [&](const std::string& grid) {
    return spacing_errors(study_of("ten-tusscher-2006", slab + grid)).value().overall;
  };
  EXPECT_NEAR(error("--dx 0.05 --mass lumped"), 41.5 / 127.2 - 1, 0.04);
  EXPECT_NEAR(error("--dx 0.05 --mass consistent"), 41.5 / 54.2 - 1, 0.04);
  EXPECT_GT(error("--dx 0.02 --mass consistent"), 0.05);  // cables along and across the fibres miss this sign
}

TEST(Protocols, ABlockedPrematureBeatIsNoFailure) {
  EXPECT_EQ(run("simulate beeler-reuter --length 0.4 --scheme rl-fe --dt 0.05 --s2 100 --end-time 200 --format json")
                .text("/verdict"),
            "intact");
}

TEST(WaveErrors, EqualThoseOfSeparateRuns) {
  const std::string setup = " beeler-reuter --stimulus-amplitude 40 --end-time 400 --format json";
  const auto velocity = [&](const std::string& options) {
    return run("simulate --length 2 " + options + setup).number("/velocity");
  };
  const Result check = run("check --scheme rl-fe --dt 0.1 --tolerance 1%" + setup);
  const double on_this_grid = velocity("--scheme cn-rk2 --dt 0.005");
  EXPECT_EQ(check.status, 1);
  EXPECT_NEAR(check.number("/velocity_error"), velocity("--scheme rl-fe --dt 0.1") / on_this_grid - 1, 0.01);
  EXPECT_NEAR(check.number("/spacing_error"), on_this_grid / velocity("--scheme cn-rk2 --dt 0.005 --dx 0.0025") - 1,
              0.01);
  EXPECT_NEAR(std::abs(velocity("--scheme rl-fe --dt " + check.text("/dt_accurate")) / on_this_grid - 1), 0.0085,
              0.0035);
}

TEST(Simulators, MyokitStepsAGateInAnotherFormByForwardEuler) {
  const Folder folder;
  const std::string file = folder.write(
      "m.mmt", mmt("c.V = -80\nc.m = 0\nc.h = 1\nc.j = 1",
                   "dot(V) = -m * h * V in [mV] label membrane_potential\ninf = 1 / (1 + exp(-V))\ntau = 1 + exp(V)\n"
                   "dot(m) = (inf - m) / tau\ndot(h) = inf / tau - h / tau\ndot(j) = inf * (1 [1/mV] - j) - tau * j"));
  const Result result = run("inspect --simulator myokit-rl --format json", {file});
  EXPECT_EQ(result.text("/states/1/exponential"), "true");
  EXPECT_EQ(result.text("/states/2/exponential"), "false");
  EXPECT_EQ(result.text("/states/3/exponential"), "false");
}

TEST(Tableaux, AFileIsASchemeAndAWrongOrderIsRefused) {
  const Folder folder;
  const std::string heun = sample("tableau/heun.toml");
  EXPECT_NEAR(
      run("regions --format json --scheme", {folder.write("a.toml", heun)}).number("/schemes/0/real_axis_limit"), 2,
      1e-9);
  const Result wrong = run("regions --scheme", {folder.write("b.toml", replace_all(heun, "order = 2", "order = 3"))});
  EXPECT_EQ(wrong.status, 2);
  EXPECT_TRUE(contains(wrong.errors, "b.toml:"));
}

TEST(Formats, GotranAndEasymlGiveTheSameModel) {
  const Folder folder;
  const auto inspected = [&](const std::string& name) {
    return run("inspect --format json", {folder.write(name, sample(name))});
  };
  // dV/dt = h V^2 (1 - V) / 0.3 - V / 6, at V = 0.1 and h = 0.9.
  for (const Result& result : {inspected("gotran/spike.ode"), inspected("easyml/spike.model")}) {
    EXPECT_NEAR(result.number("/states/0/derivative"), 0.027 - 0.1 / 6, 1e-12);
    EXPECT_NEAR(result.number("/states/1/derivative"), 0.1 / 120, 1e-12);
  }
}

TEST(Formats, ASquareHasTheSameFastestModeInEachMeshFormat) {
  const Folder folder;
  const std::vector<std::string> tetgen = split(sample("mesh/tetgen.txt"), '|');
  folder.write("s.ele", tetgen[1]);
  // On two right triangles with lumped mass, it is 9 D / h^2.
  for (const std::string& file : {folder.write("s.vtk", sample("mesh/square.vtk")),
                                  folder.write("s.vtu", sample("mesh/square.vtu")), folder.write("s.node", tetgen[0])})
    EXPECT_NEAR(FiniteElements(load_mesh(file, 1.0, 0), {1, 1}, Mass::Lumped).fastest_mode(1).damping, 900, 1e-3)
        << file;
}

}  // namespace

}  // namespace dtcrit::test
