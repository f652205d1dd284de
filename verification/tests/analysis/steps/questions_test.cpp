#include <fmt/format.h>

#include "analysis/steps/check.hpp"
#include "lib/model/load.hpp"
#include "lib/support/embedded.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"
#include "verification/tests/support.hpp"

/// Each kind of UNKNOWN: what it asks, what settles it, and when its readings agree.
namespace dtcrit::test {

namespace {

struct OpenCase {
  std::string name;
  std::string file;
  std::string text;
  std::string options;  ///< with which the verdict is unknown
  std::string what;
  std::string settling;  ///< its first word is the option that the question names
  /// Where every reading allows a small step; `unknown` if something is not run at all.
  std::string verdict_at_small_step;
};

const std::string strand_par = "dt = 20\ntend = 15\nimp_region[0].im = Courtemanche\n";
const std::string pulse_par = strand_par + "stim[0].pulse.strength = 40\nstim[0].ptcl.duration = 2\n";
const std::string on_strand = "--dx 0.02 --length 0.5 --diffusion 0.001 ";

std::string cable_ini(const std::string& more) {
  return "[main]\ndt_pde=0.01\nsimulation_time=15\n[assembly_matrix]\nmain_function=homogeneous_sigma_assembly_matrix\n"
         "sigma_x=0.00014\nsigma_y=0.00014\nsigma_z=0.00014\n[domain]\nstart_dx=200\ncable_length=3000\n"
         "main_function=initialize_grid_with_cable_mesh\n[stim_a]\nmain_function=stim_if_x_less_than\nx_limit=1000\n"
         "start=1\nduration=2\ncurrent=-40\n[ode_solver]\ndt=0.01\nlibrary_file=libluo_rudy_1991.so\n" +
         more;
}

std::string with_region_at(const std::string& place) {
  return "format = 1\nscheme = 'rl-fe'\ndt = 0.1\nmesh = 'line:0.4'\nmass = 'lumped'\nend-time = 15\nmodel = "
         "'beeler-reuter'\n"
         "stimulus-amplitude = 50\n[[region]]\nname = 'fast'\ndiffusion = 0.004\nwhere = '" +
         place + "'\n";
}

void PrintTo(const OpenCase& own, std::ostream* out) { *out << own.name; }

std::vector<OpenCase> open_cases() {
  const std::string luo_rudy(embedded_text("luo-rudy-1991.mmt"));
  const std::string brief = "--end-time 15 --length 0.5 --stimulus-amplitude 40 ";
  const std::string unshared = DTCRIT_SOURCE_DIR "/verification/tests/data/verdicts/unshared.vtk";
  return {
      {"Library", "LR91.mmt", luo_rudy, brief + "--simulator monoalg3d --dt 0.05", "own scheme",
       "--simulator monoalg3d:luo_rudy_1991", "safe"},
      {"LibraryByGates", "tusscher.mmt", luo_rudy, brief + "--simulator finitewave --dt 0.05", "own scheme",
       "--gates none", "safe"},
      {"EmptyRegion", "a.toml", with_region_at("box,2:0:0,4:0:0"), "", "holds no element", "--mesh line:3", "safe"},
      {"OtherSolver", "a.par", pulse_par + "parab_solve = 2\n", on_strand, "parab_solve", "--scheme rl-cnab",
       "unknown"},
      {"Unsplit", "a.par", pulse_par + "operator_splitting = 0\n", on_strand, "operator_splitting", "--scheme rl-fbe",
       "unknown"},
      {"Clamp", "a.par", pulse_par + "stim[0].crct.type = 9\n", on_strand + "--end-time 15", "clamps the potential",
       "--stimulus-amplitude 40", "unknown"},
      {"Shock", "a.par", pulse_par + "stim[0].crct.type = 1\n", on_strand + "--end-time 15", "no transmembrane current",
       "--stimulus-amplitude 40", "unknown"},
      {"HugeStimulus", "a.par", pulse_par + "stim[0].pulse.strength = 50000\n", on_strand, "stimulus was not run",
       "--stimulus-amplitude 40", "unknown"},
      {"Plugin", "a.par", pulse_par + "imp_region[0].plugins = IKACh\n", on_strand, "adds IKACh",
       "--model Courtemanche=courtemanche-1998", "unknown"},
      {"Flag", "a.par", pulse_par + "imp_region[0].im_param = \"flags=AF\"\n", on_strand, "flags=AF",
       "--model Courtemanche=courtemanche-1998", "unknown"},
      {"MissingMesh", "a.par", pulse_par + "parab_solve = 0\n", "--dx 0.04 --diffusion 0.002 --predict-only",
       "smallest element", "--mesh line:0.5", "unknown"},
      {"Adaptive", "a.ini", cable_ini("adaptive=true\nlibrary_file=libmine.so\n"),
       "--tissue cell --model mine=luo-rudy-1991 --gates none", "ode_solver.adaptive", "--scheme godunov-fe-be",
       "unknown"},
      {"UnknownLibrary", "a.ini", cable_ini("library_file=libluo_rudy_1991_fast.so\n"),
       "--model luo_rudy_1991_fast=luo-rudy-1991 --dt 0.05", "own scheme", "--gates none", "safe"},
      {"ExtraData", "a.ini", cable_ini("[extra_data]\nmain_function=set_types\n"), "", "set_types",
       "--model luo_rudy_1991=luo-rudy-1991", "unknown"},
      {"Purkinje", "a.ini", cable_ini("[purkinje]\nname=tree\n"), "", "Purkinje network", "--accept-assumptions",
       "unknown"},
      {"FilesBound", "m.model", sample("easyml/spike.model") + "\nleast = 0;\nh; .lb(least);\n",
       "--simulator opencarp --tissue cell --stimulus-amplitude 0.3 --end-time 15 --dt 0.02", "is no number",
       "--clamp h=0:", "unknown"},
      {"Unshared", "a.toml", "format = 1\nmodel = 'beeler-reuter'\nmesh = '" + unshared + "'\n",
       "--scheme rl-fbe --dt 0.02 --end-time 15 --stimulus-amplitude 40", "no two elements share a node",
       "--mesh rectangle:0.2x0.2", "unknown"},
      {"ModelBlowsUp", "m.mmt",
       mmt("c.V = -80\nc.x = 1", "dot(V) = -0.1 * (V + 80) in [mV]\ndot(x) = if(V > -40, 10 * x^2, 0)"),
       "--scheme fe --tissue cell --dt 0.02", "blows up in the scenario", "--stimulus-amplitude 1", "unknown"},
      {"ModelGrowsWithoutBound", "m.mmt",
       mmt("c.V = -80\nc.x = 1", "dot(V) = -0.1 * (V + 80) in [mV]\ndot(x) = if(V > -40, 3 * x, 0)"),
       "--scheme fe --tissue cell --dt 0.02", "blows up in the scenario", "--stimulus-amplitude 1", "unknown"},
      {"NoWaveAtAnyStep", "m.mmt", std::string(embedded_text("beeler-reuter.mmt")),
       "--scheme rl-fbe --dt 0.02 --end-time 15 --mesh rectangle:0.4x0.4 --dx 0.04 --mass lumped --stimulus-amplitude "
       "60 "
       "--stimulus-region box,0.2:0.2,0.2:0.2",
       "loses the wave", "--stimulus-region box,0:0,0.16:0.4", "unknown"},
  };
}

class Questions : public testing::TestWithParam<OpenCase> {
 protected:
  [[nodiscard]] Result check(const std::string& more) const {
    return run(fmt::format("check --format json {} {}", GetParam().options, more), {file_});
  }

 private:
  Folder folder_;
  std::string file_ = folder_.write(GetParam().file, GetParam().text);
};

TEST_P(Questions, IsAskedAndTheOptionThatItNamesSettlesIt) {
  const Result open = check("");
  ASSERT_EQ(open.text("/verdict"), "unknown") << open.errors;
  EXPECT_EQ(open.status, 1);
  EXPECT_EQ(open.text("/safe"), "false");
  EXPECT_TRUE(contains(open.text("/open_questions/0/what"), GetParam().what));
  EXPECT_TRUE(contains(open.text("/open_questions/0/settled_by"), words(GetParam().settling)[0]));
  for (const std::string& option : {GetParam().settling, std::string("--accept-assumptions")}) {
    const Result settled = check(option);
    EXPECT_NE(settled.text("/verdict"), "unknown") << option;
    EXPECT_EQ(settled.text("/open_questions"), "[]") << option;
  }
}

TEST_P(Questions, ReadingsThatAgreeGiveAVerdict) {
  EXPECT_EQ(check("--dt 30").text("/verdict"), "unsafe");
  EXPECT_EQ(check("--dt 0.004").text("/verdict"), GetParam().verdict_at_small_step);
}

INSTANTIATE_TEST_SUITE_P(Unknown, Questions, testing::ValuesIn(open_cases()));

TEST(Readings, AFilesNameChangesNoVerdictAndABuiltInModelIsKnown) {
  const Folder folder;
  const std::string options = "--simulator monoalg3d --dt 0.05 --end-time 15 --stimulus-amplitude 40 --format json";
  const auto copy = [&](const char* name) {
    return folder.write(name, std::string(embedded_text("luo-rudy-1991.mmt")));
  };
  const Result named = run("check " + options, {copy("luo_rudy_1991.mmt")});
  const Result unnamed = run("check " + options, {copy("LR91.mmt")});
  EXPECT_EQ(named.text("/verdict"), "unknown");
  EXPECT_EQ(named.number("/dt_safe"), unnamed.number("/dt_safe"));
  EXPECT_EQ(run("check luo-rudy-1991 " + options).text("/verdict"), "unsafe");
  EXPECT_EQ(run("check --accept-assumptions " + options, {folder.path("luo_rudy_1991.mmt")}).text("/verdict"),
            "unsafe");
}

TEST(Readings, AnalyzeASweepAndTheLibraryGiveTheStepThatHoldsInAllOfThem) {
  const Folder folder;
  const std::string file = folder.write("LR91.mmt", std::string(embedded_text("luo-rudy-1991.mmt")));
  const std::string options = "--simulator monoalg3d --end-time 15 --stimulus-amplitude 40";
  const Result analysis = run("analyze --format json " + options, {file});
  const double safe = analysis.number("/schemes/0/dt_safe");
  EXPECT_LT(safe, analysis.number("/schemes/0/readings/0/dt_safe") / 5);
  EXPECT_EQ(run(fmt::format("check --format json --dt {} {}", safe, options), {file}).text("/verdict"), "safe");
  EXPECT_EQ(run("sweep --format json --grid scale:gNa=1 " + options, {file, "--output", folder.path("r.csv")})
                .number("/schemes/0/dt_safe"),
            safe);
  const auto [schemes, settings] = choose_schemes(settings_of(options), "");
  EXPECT_EQ(check_step(prepare_study(read_model(file), settings), schemes[0], 0.05).verdict, Safety::Unknown);
}

TEST(Readings, AVerdictNeedsThemAllToAgreeAndNothingLeftOut) {
  const OpenQuestion which{"which?", "--this"};
  SafeStep step(Limit{1});
  step.readings = {{"as assumed", 2}, {"if otherwise", 1, {which}}};
  EXPECT_EQ(judge(step, 1).verdict, Safety::Safe);
  EXPECT_EQ(judge(step, 1.5).open_questions, std::vector{which});
  EXPECT_EQ(judge(step, 2.1).verdict, Safety::Unsafe);
  step.open_questions = {{"the scenario 'junction' is too costly to run", "--accept-assumptions"}};
  EXPECT_EQ(judge(step, 1).open_questions, step.open_questions);
  EXPECT_EQ(judge(step, 2.1).verdict, Safety::Unsafe);
}

}  // namespace

}  // namespace dtcrit::test
