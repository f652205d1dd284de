#include <gmock/gmock.h>

#include "lib/model/load.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/cell_changes.hpp"
#include "solvers/setup/prepared_setup.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {

namespace {

Problem problem_in(const std::string& name, const Options& options = {}) {
  return resolve_problem(data_file("set-ups/" + name), options);
}

Result check_of(const std::string& name, const std::string& options = "") {
  return run("check --format json " + options, {data_file("set-ups/" + name)});
}

Setup par_with(const std::string& lines) {
  return parse_setup("imp_region[0].im = tenTusscherPanfilov\n" + lines, "a.par");
}

std::string questions_in(const Setup& setup) {
  std::string text;
  for (const Question& question : setup.settings.questions) text += question.what + "\n";
  return text;
}

TEST(OpenCarp, OnlyTheMuscleHasCells) {
  const PreparedSetup prepared = prepare_setup(problem_in("bath.par"));
  ASSERT_EQ(prepared.regions.size(), 1);
  EXPECT_EQ(prepared.regions[0].name, "muscle");
  EXPECT_EQ(prepared.whole->space().nodes(), 123);
  EXPECT_TRUE(prepared.whole->settings.questions.empty());
  EXPECT_EQ(prepare_setup(problem_in("bath.par", {{"tissue", "cell"}})).regions.size(), 1);
  EXPECT_EQ(prepare_setup(problem_in("bath.par", {{"mesh", "line:0.4"}})).regions.at(0).name, "muscle");
}

TEST(OpenCarp, ElementsWithoutFibresAreABath) {
  const Folder folder;
  folder.write("m.pts", "4\n0 0 0\n200 0 0\n400 0 0\n600 0 0\n");
  folder.write("m.elem", "3\nLn 0 1 1\nLn 1 2 1\nLn 2 3 1\n");
  const std::string file = folder.write("a.par", "meshname = m\ntend = 5\nimp_region[0].im = Passive\n");
  folder.write("m.lon", "1\n1 0 0\n1 0 0\n0 0 0\n");
  EXPECT_EQ(prepare_setup(resolve_problem(file, {})).whole->space().nodes(), 3);
  folder.write("m.lon", "1\n0 0 0\n0 0 0\n0 0 0\n");
  EXPECT_TRUE(contains(join(prepare_setup(resolve_problem(file, {})).whole->warnings, " "), "zero in all elements"));
}

TEST(OpenCarp, ALesionIsMeantToBlock) {
  const Result result = check_of("lesion.par", "--dx 100um");
  EXPECT_EQ(result.text("/verdict"), "safe");
  EXPECT_NEAR(result.number("/spacing_error"), 0.018, 0.002);
  EXPECT_FALSE(contains(result.errors, "does not propagate"));
}

TEST(OpenCarp, OnlyTheAssumptionsInForceAreStated) {
  const auto assumed = [](const std::string& name, const Options& options = {}) {
    return join(problem_in(name, options).setup.settings.assumptions, "\n");
  };
  EXPECT_TRUE(contains(assumed("aliev.par"), "Crank-Nicolson with lumped mass"));
  EXPECT_FALSE(contains(assumed("lesion.par"), "lumped"));
  EXPECT_FALSE(contains(assumed("explicit.par"), "Crank-Nicolson"));
  EXPECT_TRUE(contains(assumed("aliev.par"), "conductivities are openCARP's defaults"));
  EXPECT_FALSE(contains(assumed("aliev.par", {{"diffusion", "0.001"}}), "conductivities"));
}

TEST(OpenCarp, ItsAlievPanfilovIsInMillivolts) { EXPECT_GT(check_of("aliev.par").number("/dt_safe"), 0.4); }

TEST(OpenCarp, ACellTypeIsKeptOrSaidToBeLeftToTheFile) {
  EXPECT_EQ(problem_in("flags.par", {{"model", "tenTusscherPanfilov=ten-tusscher-2006"}}).setup.cells[0].source,
            "ten-tusscher-2006-mid");
  for (const std::string other : {"mine.cellml", "ten-tusscher-2006-endo"})
    EXPECT_TRUE(contains(
        join(problem_in("flags.par", {{"model", "tenTusscherPanfilov=" + other}}).setup.settings.assumptions, " "),
        "of the type mid, and " + other));
}

TEST(OpenCarp, WhatIsKnownOnlyAtSecondHandHasReadings) {
  Problem unquoted = problem_in("unquoted.par");
  EXPECT_EQ(unquoted.setup.cells[0].source, "ten-tusscher-2006-epi");
  const Reading whole = unquoted.setup.settings.questions.at(0).readings.at(0);
  whole.apply(unquoted);
  EXPECT_EQ(unquoted.setup.cells[0].source, "ten-tusscher-2006-endo");
  EXPECT_EQ(check_of("unsplit.par", "--predict-only").text("/verdict"), "unknown");
  EXPECT_EQ(check_of("ode-fac.par").text("/verdict"), "unknown");
  EXPECT_EQ(check_of("ode-fac.par", "--substeps 10").text("/verdict"), "safe");
  EXPECT_TRUE(contains(check_of("cell-by-cell.par", "--dx 100um").errors, "cell-by-cell (EMI)"));
}

TEST(OpenCarp, NoKeyIsPassedOverForTheStartOfItsName) {
  const std::string notes =
      join(par_with("cg_tol_parab = 1e-6\ncg_novel = 1\nlats[12].ID = a\nspacedt_scale = 2").settings.notes, " ");
  EXPECT_TRUE(contains(notes, "no account of cg_novel (line 3), spacedt_scale (line 5)"));
  for (const std::string key :
       {"start_statef", "imp_region[0].im_sv_init", "adjustment[0].file", "gi_scale_vec", "tagreg[0].tag"})
    EXPECT_TRUE(contains(questions_in(par_with(key + " = 1")), "a.par:2: " + key));
  const Region ball = *par_with(
                           "stim[0].pulse.strength = 9\nstim[0].elec.geom_type = 1\nstim[0].elec.radius = "
                           "250\nstim[0].elec.p0 = -100 200 300")
                           .electrodes.at(0)
                           .place;
  EXPECT_EQ(ball, (Region{true, {-100 * 1e-4, 200 * 1e-4, 300 * 1e-4}, {250 * 1e-4, 0, 0}}));
}

TEST(OpenCarp, ItsNamesOfParametersChangeTheRightTerms) {
  const auto slope = [](const std::string& changes, const std::string& state, double potential) {
    ModelSource source = read_model("ten-tusscher-2006-epi");
    apply_changes(par_with("imp_region[0].im_param = \"" + changes + "\"").cells[0].changes, source);
    const Cell cell(build_model(source, settings_of("--set V=" + std::to_string(potential)).model));
    return cell.derivatives()(cell.inputs(cell.initial_state()))[cell.model().find_state(state)];
  };
  EXPECT_NEAR(slope("scl_tau_f=2", "ical.f", 20) / slope("", "ical.f", 20), 0.5, 1e-12);
  EXPECT_EQ(slope("scl_tau_f=2", "ical.f", -20), slope("", "ical.f", -20));
  EXPECT_EQ(slope("Vleak=0.00036,Vleak*2", "CaSR", -80), slope("Vleak*2", "CaSR", -80));
  EXPECT_LT(slope("Vleak*2", "CaSR", -80), slope("", "CaSR", -80));
  EXPECT_EQ(slope("knak*0.5", "Nai", -80), slope("PNaK=1.362", "Nai", -80));
}

TEST(SetupFiles, TheMembranesOptionsActOnWhatTheFileDerivedFromThem) {
  const auto along = [](const Problem& problem) { return problem.setup.conduction.back().diffusivity->along; };
  EXPECT_DOUBLE_EQ(along(problem_in("region-conductivity.toml", {{"chi", "700"}})), 0.004);
  EXPECT_DOUBLE_EQ(along(problem_in("aliev.par", {{"chi", "700"}})), 2 * along(problem_in("aliev.par")));
  EXPECT_TRUE(contains(refusal([] { problem_in("aliev.par", {{"cm", "2"}}); }), "--cm does not apply"));
}

TEST(MonoAlg3D, ItsFileIsReadWithArithmeticAndALesionBecomesRegions) {
  const auto setup = parse_setup(sample("setup/ischaemia.ini"), "a.ini");
  EXPECT_EQ(setup.settings.dt, 0.02);
  EXPECT_EQ(setup.settings.fibre, (Point{0, 1, 0}));
  EXPECT_TRUE(contains(join(setup.settings.notes, " "), "a.ini:18: what follows # is read as a comment"));
  EXPECT_EQ(questions_in(setup), "");
  ASSERT_EQ(setup.cells.size(), 3);
  EXPECT_TRUE(setup.cells[0].builtin_changes.empty());
  EXPECT_DOUBLE_EQ(setup.cells[1].builtin_changes.at(0).offset, 6.9);
  EXPECT_EQ(setup.cells[2].builtin_changes.at(1).factor, 0.5);
  EXPECT_DOUBLE_EQ(setup.cells[2].claim.place->reach[0], 0.08);
}

TEST(MonoAlg3D, LayersNeedAModelOfEachType) {
  const Folder folder;
  std::string text = replace_all(sample("setup/ischaemia.ini"), "for_fibrosis_sphere", "mixed_tt3");
  const std::string file = folder.write("a.ini", replace_all(text, "3_endo", "tt3_mixed_endo_mid_epi"));
  const PreparedSetup prepared = prepare_setup(resolve_problem(file, {}));
  ASSERT_EQ(prepared.regions.size(), 3);
  EXPECT_EQ(prepared.regions[1].study->model().name, "ten-tusscher-reduced-mid");
  EXPECT_NEAR(prepared.regions[1].study->space().bounds().first[0], 0.45 * 0.4, 1e-9);
  const std::string name = "ten_tusscher_tt3_mixed_endo_mid_epi";
  EXPECT_TRUE(
      contains(questions_in(resolve_problem(file, {{"model", name + "=a.mmt"}}).setup), "types endo, epi, mid"));
  const Problem typed = resolve_problem(
      file, {{"model", name + ":mid=b.mmt"}, {"model", name + ":epi=c.mmt"}, {"model", name + "=a.mmt"}});
  EXPECT_EQ(questions_in(typed.setup), "");
  EXPECT_EQ(typed.setup.cells[1].source, "b.mmt");
}

TEST(MonoAlg3D, WhatStaysOutIsAskedAboutByItsName) {
  for (const auto& [lines, words] : {std::pair{"[purkinje]\nname = a", "Purkinje network"},
                                     {"[restore_state]\nmain_function = a", "stored state"},
                                     {"[modify_current_domain_1]\na = 1", "during the run"},
                                     {"[update_monodomain]\nmain_function = update_monodomain_ddm", "another equation"},
                                     {"[assembly_matrix]\nmain_function = mine", "one conductivity"},
                                     {"[extra_data]\nmain_function = mine", "with mine"}})
    EXPECT_TRUE(contains(questions_in(parse_setup(sample("setup/ischaemia.ini") + lines, "a.ini")), words));
}

TEST(Chaste, ItsParametersGiveTheStepRegionsAndStimulusInOurUnits) {
  const Folder folder;
  const std::string file = folder.write("ChasteParameters.xml", sample("setup/chaste.xml"));
  const Problem problem = resolve_problem(file, {});
  const Settings& settings = problem.setup.settings;
  EXPECT_EQ(std::tuple(settings.simulator, *settings.dt, *settings.substeps, settings.mesh),
            std::tuple("chaste-be", 0.02, 2U, "rectangle:0.4x0.1"));
  EXPECT_THAT(settings.notes, testing::IsEmpty());
  EXPECT_EQ(*problem.setup.conduction.at(0).diffusivity, (OrthotropicDiffusivity{{2.0 / 2000, 0.5 / 2000}}));
  EXPECT_EQ(std::pair(problem.setup.electrodes.at(0).amplitude, problem.setup.electrodes[0].beats),
            std::pair(40.0, std::size_t{2}));
  EXPECT_EQ(resolve_problem(file, {{"cm", "2"}}).setup.electrodes[0].amplitude, 20);
  EXPECT_EQ(prepare_setup(problem).regions.at(1).study->model().name, "ten-tusscher-2006-epi");
}

}  // namespace

}  // namespace dtcrit::test
