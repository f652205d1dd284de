#include <fmt/format.h>

#include "analysis/accuracy/advice.hpp"
#include "analysis/scenarios/scenario.hpp"
#include "analysis/steps/setup_steps.hpp"
#include "lib/model/load.hpp"
#include "lib/support/csv.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"
#include "verification/tests/support.hpp"

/// SAFE is said only of what was run.
namespace dtcrit::test {

namespace {

std::string input(const std::string& name) { return DTCRIT_SOURCE_DIR "/verification/tests/data/verdicts/" + name; }

Result checked(const std::string& file, const std::string& options = "") {
  return run("check --format json " + options, {input(file)});
}

double safe_step_of(const std::string& arguments, const std::vector<std::string>& more = {}) {
  return run("analyze --format json " + arguments, more).number("/schemes/0/dt_safe");
}

TEST(Scenarios, ACableThatDoesNotFireIsDrivenUntilDiffusionsLimitShows) {
  const std::string dead = "beeler-reuter --simulator myokit-rl --dx 0.25mm --set gNa=0.4";
  EXPECT_EQ(run("check --dt 5 --format json " + dead).text("/verdict"), "unsafe");
  // dx^2 / 2D, under no stimulus, a useless one, or one that comes too late.
  for (const char* stimulus :
       {"", " --stimulus-amplitude 0.05", " --stimulus-amplitude 40 --stimulus-start 90 --end-time 50"})
    EXPECT_LT(safe_step_of(dead + stimulus), 0.3125) << stimulus;
}

TEST(Scenarios, ALeakyCellIsDrivenThroughItsRange) {
  // The usual pulses lift it by 16 mV at most, and its gate is a hundred times faster above -20 mV.
  const Folder folder;
  const std::string file = folder.write(
      "m.mmt",
      mmt("c.V = -80\nc.x = 0",
          "dot(V) = -5 * (V + 80) in [mV]\ns = 1 / (1 + exp(-(V + 30) / 3))\ndot(x) = (s - x) * (1 + 100 * s)"));
  const Result analysis = run("analyze --scheme fe --tissue cell --format json", {file});
  EXPECT_EQ(analysis.text("/schemes/0/situation"), "held current");
  EXPECT_NEAR(analysis.number("/schemes/0/dt_safe"), 0.965 * 2 / 101, 5e-4);
}

TEST(Scenarios, AStiffStateThatNoneOfThemMovesIsNamedWithItsLimit) {
  const Folder folder;
  const auto analysis_of = [&](const std::string& rate) {
    return run("analyze --scheme fe --tissue cell --format json",
               {folder.write("m.mmt", excitable_cell_with("dot(x) = " + rate))});
  };
  const Result still = analysis_of("500 * (1 - x)");
  EXPECT_GT(still.number("/schemes/0/dt_safe"), 0.04);
  EXPECT_TRUE(contains(still.errors, "fe: c.x is unstable above 0.004 ms"));

  const Result moved = analysis_of("500 * (1.01 - x)");
  EXPECT_LT(moved.number("/schemes/0/dt_safe"), 0.004);
  EXPECT_FALSE(contains(moved.errors, "equilibrium"));
}

TEST(Scenarios, StiffnessThatGrowsWithTheRateOfPacingIsCovered) {
  // x builds up over beats that come within 400 ms, and sets the rate of y.
  const Folder folder;
  const std::string file =
      folder.write("m.mmt", excitable_cell_with("dot(x) = u / 100 - x / 600\ndot(y) = x^4 * (u - y)", "\nc.y = 0"));
  const Result analysis = run("analyze --scheme fbe --format json", {file});
  EXPECT_TRUE(contains(analysis.text("/schemes/0/situation"), "fast pacing"));
  EXPECT_EQ(run("simulate --scheme fbe --length 0.3 --beats 3 --period 400 --format json --dt " +
                    analysis.text("/schemes/0/dt_safe"),
                {file})
                .text("/verdict"),
            "intact");
}

TEST(Scenarios, AFrontThatClosesOnTheFarCornerIsCovered) {
  const std::string sheet = "ten-tusscher-2006 --scheme rl-cnab --mesh rectangle:1.5x1.5 --dx 0.03 --format json ";
  ASSERT_EQ(run("simulate --end-time 40 --dt 0.0422 " + sheet).text("/verdict"), "degraded");
  // This run ends long before its wave gets there.
  const Result analysis = run("analyze --end-time 15 --stimulus-amplitude 40 " + sheet);
  EXPECT_EQ(analysis.text("/schemes/0/situation"), "far corner");
  EXPECT_LT(analysis.number("/schemes/0/dt_safe"), 0.04);
}

TEST(Scenarios, FrontsThatMeetAreRun) {
  const Analysis analysis = analyze(study_of("beeler-reuter", "--end-time 60"), std::array{rush_larsen_fe()});
  const auto scenario = std::ranges::find(analysis.scenarios->all, "colliding fronts", &Scenario::name);
  ASSERT_NE(scenario, analysis.scenarios->all.end());
  const Study& cable = *scenario->study;
  const History& last = *std::ranges::max_element(cable.trajectory.sites, {}, [&](const History& site) {
    return site.activation(cable.model().potential, *cable.threshold).value();
  });
  EXPECT_NEAR(last.position / cable.domain.length, 0.5, 0.3);
  EXPECT_EQ(std::ranges::count(analysis.schemes[0].safe.situations, std::pair(scenario->name, Evidence::Run)), 1);
}

TEST(Scenarios, ALongerEndTimeNeverGivesALargerStep) {
  for (const std::string setup :
       {"beeler-reuter --scheme rl-cnab --stimulus-amplitude 40", "beeler-reuter --scheme rl-fbe",
        "mitchell-schaeffer --scheme grl1 --stimulus-amplitude 0.4", "beeler-reuter --scheme rl-fbe --set gNa=0",
        "beeler-reuter --scheme rl-cnab --mesh rectangle:0.8x0.8 --dx 0.03 --stimulus-amplitude 50"}) {
    double last = HUGE_VAL;
    for (const char* end_time : {"2", "8", "40", "3000"}) {
      const double safe = safe_step_of(setup + " --end-time " + end_time);
      EXPECT_LE(safe, last) << setup << " --end-time " << end_time;
      last = safe;
    }
  }
}

TEST(Scenarios, OnlyAnAmplitudeTakesThePlaceOfTheUsualStimuli) {
  const std::string model = "beeler-reuter --scheme fe ";
  const double usual = safe_step_of(model);
  for (const char* option : {"--stimulus-duration 2", "--stimulus-shape bump", "--beats 1"})
    EXPECT_EQ(safe_step_of(model + option), usual) << option;
  EXPECT_GT(safe_step_of(model + "--stimulus-amplitude 43"), 1.3 * usual);
}

TEST(Sites, ThoseThatLieApartAreNotSummedOnOneCell) {
  const Result two = checked("two-sites.toml", "--dt 0.28");
  EXPECT_EQ(two.text("/verdict"), "unsafe");
  EXPECT_EQ(two.number("/dt_safe"), checked("one-site.toml", "--dt 0.28").number("/dt_safe"));
  EXPECT_FALSE(contains(two.errors, "does not fire"));
  EXPECT_NEAR(checked("five-sites.toml").number("/dt_safe"), 0.15, 0.01);
}

TEST(Sites, AStrongerOneIsRunWhereverItLies) {
  const Folder folder;
  const auto safe_step = [&](const std::string& tissue, const std::string& second) {
    const std::string site = "[[stimulus]]\nduration = 2\nname = ";
    return safe_step_of(
        "", {folder.write("s.toml", "format = 1\nmodel = 'beeler-reuter'\nscheme = 'fe'\nend-time = 20\n" + tissue +
                                        site + "'a'\namplitude = 40\nwhere = 'box,0:0:0,0.1:0:0'\n" + site +
                                        "'b'\nwhere = 'box,3.9:0:0,4:0:0'\namplitude = " + second)});
  };
  for (const char* tissue : {"length = 4\n", "mesh = 'line:4'\nmass = 'lumped'\n", "tissue = 'cell'\n"}) {
    const double alike = safe_step(tissue, "40");
    EXPECT_GT(alike, 0.015) << tissue;
    EXPECT_LT(safe_step(tissue, "110"), 0.8 * alike) << tissue;
  }
}

TEST(Failures, AStimulusThatBlowsTheModelUpIsNotReplaced) {
  const Result result = checked("huge-stimulus.toml");
  EXPECT_EQ(result.status, 1);
  EXPECT_TRUE(contains(result.errors, "no step is safe"));
}

TEST(Failures, OneAtTheUsersOwnStepIsNeverDropped) {
  const std::string options = "--scheme fe --stimulus-amplitude 40 --dt 0.009995949817739975 ";
  const Result whole = checked("kick.mmt", options);
  EXPECT_EQ(whole.text("/verdict"), "unsafe");
  EXPECT_EQ(whole.text("/limited_by"), "c.x");
  // Only the run for the errors lasts until the kick.
  const Result brief = checked("kick.mmt", options + "--end-time 100");
  EXPECT_EQ(brief.text("/verdict"), "safe");
  EXPECT_TRUE(contains(brief.errors, "holds up to your end time only"));
}

TEST(Failures, ANegativeTimeConstantIsNamed) {
  const Result runaway = checked("negative-tau.mmt", "--tissue cell --scheme fe --dt 0.01 --end-time 500");
  EXPECT_EQ(runaway.status, 1);
  const std::string cause = "the gate c.h has a negative time constant";
  EXPECT_TRUE(contains(runaway.errors, cause));
  EXPECT_TRUE(contains(
      checked("negative-tau.mmt", "--tissue cell --scheme fe --dt 0.01 --end-time 5 --predict-only").errors, cause));
}

TEST(Failures, ZeroOverZeroIsMentioned) {
  const std::string options = "--tissue cell --scheme fe --dt 0.01 --end-time 50";
  EXPECT_TRUE(contains(checked("squid.mmt", options).text("/singularities"), "0/0 at 2 point(s)"));
  EXPECT_EQ(run("check mitchell-schaeffer --format json " + options).text("/singularities"), "null");
}

TEST(Failures, TissueInPiecesIsCalledSo) {
  const Result cut = checked("cut.toml");
  EXPECT_EQ(cut.text("/verdict"), "safe");
  EXPECT_TRUE(contains(cut.errors, "the tissue is in 2 pieces"));
  EXPECT_FALSE(contains(cut.errors, "every run"));
  EXPECT_EQ(run("simulate --format json", {input("cut.toml")}).text("/verdict"), "intact");
}

TEST(SelfFiring, ARunMustKeepItsSpikesAndItsPeriodsErrorIsGiven) {
  const std::string cell = "--tissue cell --scheme grl1 --end-time 250 --stimulus-amplitude 0 --format json --dt ";
  const std::string file = input("squid-driven.mmt");
  EXPECT_EQ(run("simulate " + cell + "0.9596", {file}).text("/failure/kind"), "lost-spikes");
  EXPECT_EQ(run("check " + cell + "0.9596", {file}).text("/verdict"), "unsafe");
  const Result coarse = run("check " + cell + "0.5", {file});
  EXPECT_NEAR(coarse.number("/period_error"), 0.26, 0.01);
  EXPECT_LE(std::abs(run("check " + cell + coarse.text("/dt_accurate"), {file}).number("/period_error")), 0.01);
}

TEST(Suites, AnAnalysisWarningReachesTheTableJsonAndJunit) {
  const Folder folder;
  const std::string suite = input("dead-model-suite.toml");
  EXPECT_TRUE(contains(run("verify --junit", {folder.path("j.xml"), suite}).out, "does not fire"));
  EXPECT_TRUE(contains(folder.read("j.xml"), "<system-err>warning: the model does not fire"));
  EXPECT_TRUE(contains(run("verify --format json", {suite}).text("/cases/1/warnings/0"), "does not fire"));
}

TEST(Arithmetic, TheSafeStepIsTheLeastBoundAndLiesBelowEveryFailedTrial) {
  const Folder folder;
  const Result check =
      run("check beeler-reuter --scheme rl-cnab --end-time 30 --dt 0.1 --format json --trials", {folder.path("t.csv")});
  const double safe = check.number("/dt_safe");
  EXPECT_NEAR(safe / (check.number("/bounds/0/dt") * check.number("/bounds/0/factor")), 0.9995, 5.1e-4);
  EXPECT_EQ(check.text("/bounds/0/scenario"), check.text("/situation"));
  std::map<std::string, int> counts;
  for (const CsvRecord& row : parse_csv(folder.read("t.csv"), ',', "t.csv")) {
    ++counts[row.fields[3]];
    ++counts[row.fields[8]];
    EXPECT_TRUE(row.fields[8] != "fail" || std::stod(row.fields[4]) > safe);
  }
  for (const char* kind : {"bracket", "confirm", "scan", "step", "errors", "fail"}) EXPECT_GT(counts[kind], 0) << kind;
  EXPECT_EQ(counts["pass"] + counts["fail"], check.number("/schemes/0/confirmation/runs"));
}

TEST(OneAnswer, FlagsTomlAndTheLibraryAgree) {
  const Options options{{"scheme", "godunov-rl-cn"}, {"end-time", "40"},      {"stimulus-amplitude", "50"},
                        {"stimulus-shape", "pulse"}, {"stimulus-start", "1"}, {"stimulus-region", "box,0:0:0,0.1:0:0"}};
  std::string flags;
  Settings settings;
  for (const auto& [key, value] : options) {
    flags += fmt::format(" --{} {}", key, value);
    settings.set(key, value);
  }
  const Result from_flags = run("check ten-tusscher-2006 --dt 0.28 --format json" + flags);
  const Result from_file = checked("same-cable.toml", "--dt 0.28");
  for (const char* key : {"/verdict", "/dt_safe", "/bounds", "/lambda_min", "/velocity_error", "/settings"})
    EXPECT_EQ(from_file.text(key), from_flags.text(key)) << key;

  const auto [schemes, chosen] = choose_schemes(settings, "");
  const StepCheck of_study = check_step(prepare_study(read_model("ten-tusscher-2006"), chosen), schemes[0], 0.28);
  const StepCheck of_flags =
      check_step(prepare_setup(resolve_problem("ten-tusscher-2006", options)), schemes[0], 0.28).check;
  const StepCheck of_file =
      check_step(prepare_setup(resolve_problem(input("same-cable.toml"), {})), schemes[0], 0.28).check;
  for (const StepCheck& check : {of_study, of_flags, of_file}) {
    EXPECT_EQ(name_of(check.verdict), from_flags.text("/verdict"));
    EXPECT_EQ(check.analysis.schemes[0].safe.dt, from_flags.number("/dt_safe"));
  }
}

TEST(OneAnswer, ASetupWithoutAStimulusCoversAWholeBeatInTheLibraryToo) {
  auto setup = read_setup(input("no-stimulus.ini"));
  auto [schemes, chosen] = choose_schemes(setup.settings, "");
  setup.settings = chosen;
  EXPECT_EQ(check_step(prepare_setup(setup, schemes), schemes[0], *chosen.dt).check.verdict, Safety::Unsafe);
  EXPECT_EQ(checked("no-stimulus.ini").text("/verdict"), "unsafe");
}

TEST(OneAnswer, CheckCallsARecommendedStepSafe) {
  // The gentle beat alone would allow 0.024 ms, and a loose tolerance too.
  const std::string problem = " beeler-reuter --scheme fe --format json";
  const std::string advice = "recommend --metric velocity --tolerance 5%" + problem;
  EXPECT_EQ(run("check --dt " + run(advice).text("/schemes/0/dt") + problem).text("/verdict"), "safe");
  const Result beyond = run(advice + " --beyond-safe");
  EXPECT_GT(beyond.number("/schemes/0/dt"), beyond.number("/schemes/0/dt_safe"));
  EXPECT_TRUE(contains(beyond.text("/recommendation"), "above dt_safe"));
}

}  // namespace

}  // namespace dtcrit::test
