#include "lib/support/text.hpp"
#include "solvers/setup/setup.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {

namespace {

Setup sample_setup(const std::string& name) { return parse_setup(sample("setup/" + name), name); }

TEST(SetupFiles, AParFileGivesItsStepRegionsAndStimulusInOurUnits) {
  const auto setup = sample_setup("two-regions.par");
  EXPECT_EQ(setup.settings.dt, 0.025);
  ASSERT_EQ(setup.cells.size(), 2);
  EXPECT_EQ(setup.cells[1].claim.tags, (std::vector{2, 4, 6}));
  EXPECT_EQ(setup.cells[1].changes.at(0).factor, 0.5);
  // 0.2 and 0.6 S/m in series are 0.15, over 0.14/um.
  EXPECT_NEAR(setup.conduction.at(0).diffusivity->along, 0.15e-3 / 0.14, 1e-15);
  EXPECT_NEAR(setup.conduction.at(0).diffusivity->across, 0.00025, 1e-15);
  const Electrode& electrode = setup.electrodes.at(0);
  EXPECT_EQ(std::tuple(electrode.amplitude, electrode.duration, electrode.beats, electrode.period),
            std::tuple(60.0, 1.0, std::size_t{2}, 30.0));
  EXPECT_TRUE(contains(setup.settings.questions.at(0).what, "two-regions.par:19: ode_fac"));
}

TEST(SetupFiles, AnIniFileTruncatesItsSubstepsAndSumsItsStimulusOverThem) {
  const Folder folder;
  const Result result = run("check --predict-only --format json", {folder.write("a.ini", sample("setup/cable.ini"))});
  EXPECT_EQ(result.number("/dt"), 0.05);
  EXPECT_EQ(result.text("/scheme"), "godunov-fe-be");
  EXPECT_NEAR(result.number("/regions/0/diffusion/0"), 0.001, 1e-15);
  EXPECT_EQ(result.number("/stimuli/0/amplitude"), 20);
  EXPECT_TRUE(contains(result.out, "acts 2 times as strongly"));
  EXPECT_TRUE(contains(result.errors, "the cells advance by 0.8 times each step"));
}

TEST(SetupFiles, WhatIsMissingIsAskedForAndFlagsOverrideTheFile) {
  const Folder folder;
  const std::string file = folder.write("a.par", "imp_region[0].im = Unheard\nmeshname = absent\ndt = 10\n");
  const Result asking = run("check", {file});
  EXPECT_EQ(asking.status, 2);
  EXPECT_TRUE(contains(asking.errors, "--dx"));
  EXPECT_TRUE(contains(asking.errors, "--model Unheard=FILE"));
  const Result answered = run(
      "check --dx 0.02 --model Unheard=beeler-reuter --dt 0.03 --diffusion 0.002 --predict-only --format json", {file});
  EXPECT_EQ(answered.number("/dt"), 0.03);
  EXPECT_EQ(answered.number("/regions/0/diffusion/1"), 0.002);
}

TEST(SetupFiles, FaultsNameTheLine) {
  const std::string model = "imp_region[0].im = Courtemanche\n";
  const std::vector<std::array<std::string, 3>> faults{
      {"a.par", model + "dt = fast", "a.par:2: dt must be a number"},
      {"a.par", model + "imp_region[0].ID = 5:1", "a.par:2: imp_region[0].ID has '5:1'"},
      {"a.par", model + "imp_region[0].im_param = GNa", "a.par:2: imp_region[0].im_param has 'GNa'"},
      {"a.par", model + "imp_region[0].im_param = Gnope*2", "a.par:2:"},
      {"a.ini", "[main]\ndt_pde", "a.ini:2: 'dt_pde' is neither"},
      {"a.ini", "[ode_solver]\nlibrary_file = a\n[main]\ndt_pde = 2 *", "a.ini:4: main.dt_pde must be a number"},
      {"a.xml", "<ChasteParameters>\n<Numerical><TimeSteps unit='s'/></Numerical></ChasteParameters>",
       "a.xml:2: the unit of <TimeSteps> must be ms"},
      {"a.toml", "format = 1\ndiffusoin = 1", "a.toml:2:"},
      {"a.toml", "format = 1\n[[region]]\nname = 'a'", "a.toml:2: a region needs either tags or where"},
      {"a.toml", "format = 2", "format 2 is not one"}};
  for (const auto& [name, text, cause] : faults)
    EXPECT_TRUE(contains(run("check --dx 0.02", {Folder().write(name, text)}).errors, cause));
}

TEST(Regions, TheSafeStepHoldsInAllOfThemTogetherAndNamesTheOneThatBinds) {
  const Folder folder;
  const std::string file = folder.write("a.toml", sample("setup/strand.toml"));
  const Result result = run("check --format json", {file});
  // Diffusion alone allows dx^2 / (2 D) = 0.05 ms in the fast region, and four times that in the other.
  EXPECT_EQ(result.status, 1);
  EXPECT_TRUE(contains(result.text("/situation"), "fast"));
  EXPECT_NEAR(result.number("/regions/1/dt_safe"), 0.045, 0.005);
  EXPECT_GT(result.number("/regions/0/dt_safe"), 0.1);
  EXPECT_EQ(run("simulate --format json --dt " + result.text("/dt_safe"), {file}).text("/verdict"), "intact");
  EXPECT_EQ(run("simulate --format json --dt 0.06", {file}).text("/verdict"), "diverged");
}

TEST(Regions, TwoThatAreAlikeRunAsOneAndScarBlocksTheWave) {
  const Folder folder;
  const auto simulated = [&](const std::string& regions) {
    return run(
        "simulate --format json",
        {folder.write(
            "a.toml",
            "format = 1\nmodel = 'beeler-reuter'\nmesh = 'line:0.8'\nscheme = 'rl-cnab'\ndt = 0.02\nend-time = 30\n" +
                regions)});
  };
  const std::string region = "[[region]]\nwhere = 'box,0.4:0:0,0.5:0:0'\n";
  const double velocity = simulated("").number("/velocity");
  EXPECT_NEAR(simulated(region).number("/velocity") / velocity, 1, 1e-9);
  EXPECT_LT(simulated(region + "scale = { gNa = 0.5 }").number("/velocity") / velocity, 0.95);
  EXPECT_EQ(simulated(region + "scar = true").text("/velocity"), "null");
}

}  // namespace

}  // namespace dtcrit::test
