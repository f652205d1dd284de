#include <gmock/gmock.h>

#include "analysis/spectra/regions.hpp"
#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/tableau.hpp"
#include "lib/space/cable.hpp"
#include "lib/support/text.hpp"
#include "solvers/run/simulation.hpp"
#include "solvers/setup/simulators.hpp"
#include "verification/tests/support.hpp"

/// Groups of states with methods of their own, clamps, conserved sums, and simulators' own ways to step.
namespace dtcrit::test {
namespace {

Result on_hidden_modes(const std::string& arguments) {
  return run(arguments +
                 " --tissue cell --stimulus-amplitude 30 --stimulus-shape pulse --stimulus-start 1 --end-time 500 "
                 "--format json",
             {data_file("methods/hidden-modes.mmt")});
}

Result as_opencarp(const std::string& arguments, const std::string& name) {
  return run(arguments + " --simulator opencarp --tissue cell --format json", {data_file("methods/" + name)});
}

Result as_monoalg3d(const std::string& arguments, const std::string& name) {
  return run(arguments + " --format json", {data_file("monoalg3d/" + name)});
}

TEST(Methods, TheExponentialIsExactForAStiffChainAndTheImplicitOnesKeepItsSum) {
  const std::string chain = mmt("c.V = 0\nc.C = 1\nc.O = 0",
                                "dot(V) = -V in [mV]\ndot(C) = 1000 * O - 3000 * C\ndot(O) = 3000 * C - 1000 * O");
  const Cell cell = cell_of(chain);
  const Cable cells(1, 10, 0);
  const Stimulus none;
  for (const double dt : {1e-5, 5e-4, 10.0}) {
    const double z = -4000 * dt;
    const double gamma = 1 + std::sqrt(0.5);
    for (const auto& [method, factor] : {std::pair{"expm", std::exp(z)},
                                         {"be", 1 / (1 - z)},
                                         {"rosenbrock", (1 + (1 - 2 * gamma) * z) / std::pow(1 - gamma * z, 2)}}) {
      Scheme scheme = forward_backward_euler();
      scheme.methods.add_groups(std::string("C,O=") + method);
      Stepper stepper(cell, cells, none, cell.initial_state(), scheme, dt, 1);
      stepper.step();
      EXPECT_NEAR(stepper.state()[1][10], 0.25 + 0.75 * factor, 1e-11) << method << ' ' << dt;
      EXPECT_NEAR(stepper.state()[1][10] + stepper.state()[2][10], 1, 1e-11) << method << ' ' << dt;
    }
  }
}

TEST(Methods, TheTheoryGoesOnToTheNextModeThatIsExplicit) {
  const auto theory = [](const std::string& methods) {
    return on_hidden_modes("analyze --predict-only --scheme fbe " + methods).number("/schemes/0/dt_theory");
  };
  EXPECT_NEAR(theory(""), 2 / 231.57, 1e-5);
  EXPECT_NEAR(theory("--method C,O,I=be"), 2 / 208.02, 1e-5);
  EXPECT_NEAR(theory("--method C,O,I=expm --method Ca,B=rk4"), 2.7853 / 208.02, 1e-5);
  EXPECT_NEAR(theory("--method C,O,I=expm,Ca,B=rosenbrock"), 2 / 50.01, 1e-4);
  EXPECT_GT(on_hidden_modes("analyze --scheme rl-fbe --method C,O,I=be --method Ca,B=be").number("/schemes/0/dt_safe"),
            0.2);
}

TEST(Methods, EachHasARegionOfItsOwn) {
  const Result result = run("regions --scheme fbe --method a=rk4 --method b=be --format json");
  EXPECT_EQ(result.number("/schemes/0/real_axis_limit"), 2);
  EXPECT_EQ(result.text("/schemes/1/scheme"), "fbe with rk4");
  EXPECT_NEAR(result.number("/schemes/1/real_axis_limit"), 2.7853, 1e-4);
  EXPECT_EQ(result.text("/schemes/2/real_axis_limit"), "null");
}

TEST(Methods, ARunDoesNotDependOnTheThreads) {
  const auto norm = [](const char* threads) {
    return run("simulate beeler-reuter --scheme fbe --method all=be --dt 0.05 --length 25 --end-time 10 --format json "
               "--threads",
               {threads})
        .number("/l2");
  };
  EXPECT_EQ(norm("1"), norm("2"));
}

TEST(Methods, ANewtonIterationThatDoesNotConvergeIsTheReasonOfAFailedRun) {
  // x = x0 + dt x^2 has no solution once 4 dt x0 > 1, although the true x only reaches 2.
  const Folder folder;
  const std::string file = folder.write("m.mmt", mmt("c.V = 0\nc.x = 1", "dot(V) = -V in [mV]\ndot(x) = x^2"));
  const std::string options =
      "simulate --scheme fe --method x=be --tissue cell --end-time 0.5 --stimulus-amplitude 0 --format json --dt ";
  const Result failed = run(options + "0.4", {file});
  EXPECT_EQ(failed.text("/verdict"), "diverged");
  EXPECT_TRUE(contains(failed.text("/failure/message"), "Newton's method does not converge for c.x"));
  EXPECT_EQ(run(options + "0.01", {file}).text("/verdict"), "intact");
}

TEST(Methods, NoneIsIgnored) {
  for (const auto& [options, cause] : {std::pair{"--scheme sbdf2 --method m=be", "--method does not apply"},
                                       {"--scheme dc2 --clamp m=0:1", "--clamp does not apply"},
                                       {"--scheme fe --method mm=be", "no state 'mm'"},
                                       {"--scheme fe --method m=be --method m,h=rl", "named twice"},
                                       {"--scheme fe --method m=euler", "is not one of"},
                                       {"--scheme fe --method m", "A,B=METHOD"},
                                       {"--scheme fe --clamp m=1:0", "LOW below HIGH"},
                                       {"--simulator chaste --method V=be", "frozen"},
                                       {"--scheme fbe --theta 0.7", "godunov schemes"},
                                       {"--scheme godunov-rl-be --adaptive-substeps", "godunov-fe-be"}}) {
    const Result result = run(std::string("simulate beeler-reuter --dt 0.01 --end-time 2 --tissue cell ") + options);
    EXPECT_EQ(result.status, 2) << options;
    EXPECT_TRUE(contains(result.errors, cause));
  }
}

TEST(Invariants, AreFoundWhateverTheirUnitsAndRates) {
  const Study study = study_of_text(
      excitable_cell_with("dot(x) = 1e-7 * (y - x) - 1e4 * exp(u) * x + 3 * z\ndot(y) = 1e-7 * (x - y)\ndot(z) = 1e4 * "
                          "exp(u) * x - 3 * z\n"
                          "flux = free * (2 - bound) * u - bound\ndot(free) = -flux\ndot(bound) = 250 * flux\n"
                          "dot(a) = b - a\ndot(b) = a - b - 1e-4 * b",
                          "\nc.y = 0\nc.z = 0\nc.free = 0.1\nc.bound = 0\nc.a = 1\nc.b = 1"),
      "--tissue cell");
  std::vector<std::string> sums;
  for (const Invariant& invariant : study.invariants) sums.push_back(describe(study.model(), invariant));
  EXPECT_THAT(sums, testing::UnorderedElementsAre("c.x + c.y + c.z", "c.free + 0.004 c.bound"));
  EXPECT_TRUE(study_of("ten-tusscher-2006", "--tissue cell").invariants.empty());
}

TEST(Invariants, ARunThatDriftsIsNotIntactAndCheckSaysHowFar) {
  const Result drifting = on_hidden_modes("check --scheme grl1 --dt 0.25");
  EXPECT_EQ(drifting.text("/verdict"), "unsafe");
  EXPECT_NEAR(drifting.number("/invariant_error"), 0.78, 0.01);
  EXPECT_TRUE(contains(drifting.text("/advice"), "--method channel.C,channel.O,channel.I=be"));
  EXPECT_EQ(on_hidden_modes("simulate --scheme grl1 --dt 0.02").text("/failure/kind"), "drift");
  EXPECT_LT(on_hidden_modes("check --scheme fe --dt 0.005").number("/invariant_error"), 1e-10);
}

TEST(Invariants, NoRemedyOrAdviceProposesASchemeThatBreaksOne) {
  for (const std::string scheme : {"rl-fbe", "godunov-rl-cn", "rl-cnab"})
    EXPECT_FALSE(contains(on_hidden_modes("check --dt 0.25 --scheme " + scheme).text("/advice"), "grl"));
  EXPECT_EQ(on_hidden_modes("recommend --metric apd --scheme grl1,cn-rk4").text("/schemes/0/scheme"), "cn-rk4");
}

TEST(Invariants, AStateThatFollowsOneHasNoPole) {
  const std::string text = replace_all(
      replace_all(read_text(data_file("methods/hidden-modes.mmt")), "calcium.B = 5", "calcium.B = 5\nchannel.S = 1"),
      "k_open = 100", "k_open = 100\ndot(S) = C + O + I - S");
  for (const std::string& warning : study_of_text(text, "").warnings) EXPECT_FALSE(contains(warning, "pole"));
}

TEST(EasyMl, ItsClampsAndMethodsAreFollowed) {
  EXPECT_EQ(as_opencarp("check --dt 0.02", "clamped-gate.model").text("/verdict"), "safe");
  EXPECT_NEAR(as_opencarp("simulate --dt 0.02", "clamped-gate.model").number("/apd"),
              as_opencarp("simulate --dt 0.001", "clamped-gate.model").number("/apd"), 0.05);
  EXPECT_EQ(
      run("simulate --scheme godunov-fe-cn --dt 0.02 --tissue cell", {data_file("methods/clamped-gate.model")}).status,
      1);
  EXPECT_EQ(run("simulate --scheme godunov-fe-cn --dt 0.02 --tissue cell --clamp w=0:1",
                {data_file("methods/clamped-gate.model")})
                .status,
            0);
  EXPECT_NEAR(as_opencarp("check --dt 0.02", "cvode-group.model").number("/apd_error"), 0, 5e-4);
}

TEST(EasyMl, DefaultsAndFlagsAreReadAndAStoredValueIsRefusedByName) {
  const Cell cell(build_model(read_model(data_file("methods/default-then-if.model"))));
  const auto slope_at = [&](double potential) {
    std::vector<double> state = cell.initial_state();
    state[cell.model().potential] = potential;
    return cell.derivatives()(cell.inputs(state))[cell.model().potential];
  };
  EXPECT_NEAR(slope_at(-30), 100 * (0.125 / 0.3 - 0.5 / 6), 1e-9);
  EXPECT_NEAR(slope_at(10), 100 * (0.081 / 0.35 - 0.9 / 6), 1e-9);
  const auto stiffness = [](const std::string& more) {
    return run("inspect --format json" + more, {data_file("methods/flag-values.model")}).number("/lambda_min_initial");
  };
  EXPECT_NEAR(stiffness(" --set kind=0") / stiffness(""), 0.9, 1e-9);
  EXPECT_TRUE(contains(refusal([] { read_model(data_file("methods/stored-flag.model")); }), ".store()"));
}

TEST(Multistep, AWrongFileGetsItsLineAndReason) {
  const auto refusal_of = [](int order, const std::string& lists) {
    return refusal([&] {
      parse_tableau("format = 1\nname = 'm'\norder = " + std::to_string(order) + "\n[multistep]\n" + lists, "m.toml");
    });
  };
  EXPECT_TRUE(contains(refusal_of(2, "alpha = [1, -1]\nexplicit = [0, 1]\nimplicit = [0.5, 0.5]"),
                       "m.toml:3: the scheme is not of order 2"));
  EXPECT_TRUE(contains(refusal_of(1, "alpha = [1, -1]\nexplicit = [1, 0]\nimplicit = [1, 0]"),
                       "m.toml:6: explicit must start with 0"));
  EXPECT_TRUE(contains(refusal_of(1, "alpha = [1, -1]\nexplicit = [0, 1]\nimplicit = [1]"), "m.toml:7"));
  EXPECT_TRUE(
      contains(refusal_of(3, "alpha = [1, 4, -5]\nexplicit = [0, 4, 2]\nimplicit = [0, 4, 2]"), "not zero-stable"));
}

TEST(Multistep, LeapfrogHasNoSafeStep) {
  const Folder folder;
  const Result result = run("analyze beeler-reuter --end-time 10 --scheme",
                            {folder.write("cnlf.toml",
                                          "format = 1\nname = 'cnlf'\norder = 2\n[multistep]\nalpha = [0.5, 0, "
                                          "-0.5]\nexplicit = [0, 1, 0]\nimplicit = [0.5, 0, 0.5]")});
  EXPECT_EQ(result.status, 1);
  EXPECT_TRUE(contains(result.errors, "no step is safe"));
}

TEST(Splitting, BelowAThetaOfAHalfDiffusionSetsALimit) {
  const Result result =
      run("analyze beeler-reuter --scheme godunov-rl-cn --theta 0.25 --dx 0.005 --length 0.3 --end-time 15 "
          "--stimulus-amplitude 40 --format json");
  const double limit = 2 / (1 - 2 * 0.25) / (4 * 0.001 / (0.005 * 0.005));
  EXPECT_NEAR(result.number("/schemes/0/dt_theory"), limit, 1e-9);
  EXPECT_LT(result.number("/schemes/0/dt_safe"), limit);
  EXPECT_GT(result.number("/schemes/0/dt_safe"), 0.7 * limit);
}

TEST(Simulators, OpenCarpsCurrentComesFromTheOldStates) {
  const std::string cable = "simulate ten-tusscher-2006 --dt 0.025 --dx 0.01 --length 0.6 --end-time 20 --format json ";
  const double grouped = run(cable + "--scheme godunov-fe-cn --method all=cvode").number("/velocity");
  EXPECT_NEAR(run(cable + "--simulator opencarp-cvode").number("/velocity") / grouped, 1, 1e-5);
  EXPECT_GT(run(cable + "--scheme godunov-cvode-cn --gates-first").number("/velocity") / grouped, 1.04);
}

/// The figures are those of MonoAlg3D_C at 66c6baa, on the same files.
TEST(Simulators, MonoAlg3DsSetupsFareAsInMonoAlg3D) {
  for (const char* name : {"courtemanche-euler.ini", "adaptive-ignored.ini", "adaptive-floor.ini"})
    EXPECT_EQ(as_monoalg3d("check --end-time 15", name).text("/verdict"), "unsafe") << name;
  EXPECT_NEAR(as_monoalg3d("simulate", "ode-step-longer.ini").number("/velocity") / 0.0239, 1, 0.01);
  EXPECT_NEAR(as_monoalg3d("simulate", "ohara-gates-first.ini").number("/velocity") / 0.03820, 1, 0.01);
  EXPECT_EQ(as_monoalg3d("simulate --model ToRORd_Land_mixed_endo_mid_epi=ohara-rudy-2011", "torord-land.ini")
                .text("/scheme"),
            "godunov-rl-be");
}

TEST(Simulators, MonoAlg3DsAdaptiveSolverIsAccurateOnlyAboveItsFloor) {
  const Folder folder;
  const std::string text = replace_all(read_text(data_file("monoalg3d/adaptive-floor.ini")), "\ndt=0.05", "\ndt=0.001");
  const auto simulated = [&](const std::string& own, const std::string& more = "") {
    return run("simulate --end-time 25 --format json" + more, {folder.write("a.ini", own)});
  };
  EXPECT_NEAR(simulated(text).number("/velocity") /
                  simulated(text, " --scheme godunov-cvode-be --substeps 1").number("/velocity"),
              1, 0.01);
  // Only "true" is true, and this file's 50 substeps then sum its stimulus.
  EXPECT_TRUE(contains(simulated(replace_all(text, "adaptive=true", "adaptive=True"), " --stimulus-amplitude 1").out,
                       "50 times as strongly"));
}

}  // namespace
}  // namespace dtcrit::test
