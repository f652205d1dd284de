#include <cstdlib>
#include <nlohmann/json.hpp>

#include "analysis/spectra/inspection.hpp"
#include "analysis/steps/critical_steps.hpp"
#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/setup.hpp"
#include "verification/tests/support.hpp"

/// Tests on other people's files, which are not part of this project.
namespace dtcrit::test {
namespace {

namespace fs = std::filesystem;

class Corpus : public testing::Test {
 protected:
  void SetUp() override {
    if (std::getenv("DTCRIT_CORPUS") == nullptr)
      GTEST_SKIP() << "DTCRIT_CORPUS is not set, so the published models are not tested";
  }

  static std::string path(const std::string& name) { return (fs::path(std::getenv("DTCRIT_CORPUS")) / name).string(); }

  /// Every model that the reference gives an eigenvalue and a potential for.
  static void for_each_cell(const std::function<void(const ModelSource&, const nlohmann::json&)>& visit) {
    const nlohmann::json reference = nlohmann::json::parse(read_text(path("models/reference.json")));
    int visited = 0;
    for (const auto& item : reference.items()) {
      if (item.value()["potential"].is_null() || item.value()["lambda_min_initial"].is_null()) continue;
      SCOPED_TRACE(item.key());
      visit(read_model(path("models/" + item.key())), item.value());
      ++visited;
    }
    EXPECT_EQ(visited, 83);
  }

  static std::map<std::string, std::string> refusals_in(const std::string& folder, bool strict = true) {
    ModelOptions options;
    options.strict = strict;
    std::map<std::string, std::string> messages;
    for (const auto& entry : fs::directory_iterator(path("cellml-conformance/" + folder))) {
      const std::string file = entry.path().string();
      messages[entry.path().stem().string()] =
          replace_all(refusal([&] { build_model(read_model(file), options); }), file, "");
    }
    return messages;
  }
};

TEST_F(Corpus, InitialStatesDerivativesAndGatesMatch) {
  for_each_cell([](const ModelSource& source, const nlohmann::json& expected) {
    const Cell cell(build_model(source));
    const Model& model = cell.model();
    const Inspection found = inspect(cell);
    EXPECT_EQ(model.states[model.potential].name, expected["potential"].get<std::string>());
    EXPECT_NEAR(found.lambda_min / expected["lambda_min_initial"].get<double>(), 1, 1e-6);
    ASSERT_EQ(model.states.size(), expected["states"].size());
    const std::vector<std::string> gates = expected["gates_at_least"];
    for (std::size_t i = 0; i < model.states.size(); ++i) {
      const State& state = model.states[i];
      const std::vector<double> values = expected["states"].at(state.name);
      EXPECT_DOUBLE_EQ(found.initial[i], values[0]) << state.name;
      EXPECT_NEAR(found.derivatives[i], values[1], 1e-7 * (std::abs(values[1]) + values[2])) << state.name;
      EXPECT_TRUE(state.role == Role::Gate || std::find(gates.begin(), gates.end(), state.name) == gates.end())
          << state.name;
    }
  });
}

TEST_F(Corpus, LambdaMinOfABeatMatches) {
  for_each_cell([](const ModelSource& source, const nlohmann::json& expected) {
    const Study study = prepare_study(source, settings_of("--tissue cell --threads 1"));
    if (expected.contains("beat"))
      EXPECT_NEAR(analyze(study, {}).lambda_min.value / expected["beat"]["lambda_min"].get<double>(), 1, 0.01);
    else
      EXPECT_FALSE(study.warnings.empty());
  });
}

TEST_F(Corpus, CompiledModelsEqualTheInterpreterAlongABeat) {
  for_each_cell([](const ModelSource& source, const nlohmann::json& /*expected*/) {
    const Study study = prepare_study(source, settings_of("--tissue cell --threads 1"));
    const History& beat = study.trajectory.sites[0];
    const std::size_t states = study.cell.size();
    Field in(states, beat.times.size());
    Field out(states, beat.times.size());
    for (std::size_t k = 0; k < beat.values.size(); ++k) in.view()[k % states][k / states] = beat.values[k];
    std::vector<double> uniforms;
    std::vector<double> workspace;
    study.cell.kernel(Exponential::None).prepare(study.cell.inputs({}), uniforms, workspace);
    study.cell.kernel(Exponential::None).run(in.view(), uniforms, out.view());
    for (std::size_t k = 0; k < beat.times.size(); k += 5) {
      const std::vector<double> slopes = study.cell.derivatives()(study.cell.inputs(beat.state(k)));
      for (std::size_t i = 0; i < states; ++i)
        ASSERT_NEAR(out.view()[i][k], slopes[i],
                    1e-9 * (std::abs(slopes[i]) + study.trajectory.ranges[i].magnitude()) + 1e-13)
            << i;
    }
  });
}

/// Each sample of the beat fills one vector, with its potential spread a little.
void expect_banded_equals_plain(const Study& study, const BandedKernel& banded, const Kernel& plain) {
  const History& beat = study.trajectory.sites[0];
  const std::size_t states = study.cell.size();
  std::vector<double> inputs = study.cell.inputs({});
  inputs.push_back(0.01);  // dt
  std::vector<double> uniforms;
  std::vector<double> workspace;
  plain.prepare(inputs, uniforms, workspace);
  BandedRunner runner(banded, inputs, row_alignment);
  runner.prepare(inputs);
  Field in(states, row_alignment);
  Field expected(2 * states, row_alignment);
  Field found = expected;
  for (std::size_t k = 0; k < beat.times.size(); k += 3) {
    for (std::size_t i = 0; i < states; ++i) std::ranges::fill(in.view().span(i), beat.state(k)[i]);
    in.view()[study.model().potential][1] += k % 2 == 0 ? 0.1 : 0.9;
    plain.run(in.view(), uniforms, expected.view());
    runner.run(in.view(), found.view());
    for (std::size_t row = 0; row < 2 * states; ++row) {
      const double value = expected.view()[row][1];
      const double size = row < states ? study.trajectory.ranges[row].magnitude() : 1;
      ASSERT_NEAR(found.view()[row][1], value, 1e-9 * (std::abs(value) + size) + 1e-13) << row;
    }
  }
  EXPECT_GT(runner.table().hits(), 0);
}

TEST_F(Corpus, BandedKernelsEqualThePlainOnesAlongABeat) {
  for_each_cell([](const ModelSource& source, const nlohmann::json& /*expected*/) {
    const Study study = prepare_study(source, settings_of("--tissue cell --threads 1"));
    if (const BandedKernel* banded = study.cell.banded_kernel(Exponential::All))
      expect_banded_equals_plain(study, *banded, study.cell.kernel(Exponential::All));
    if (const BandedKernel* banded = study.cell.banded_rush_larsen_kernel())
      expect_banded_equals_plain(study, *banded, study.cell.rush_larsen_kernel());
  });
}

TEST_F(Corpus, EveryCableGivesAPredictedStepOrAReason) {
  const std::vector<Scheme> schemes = SchemeCatalogue().select("rl-fe,rl-cnab");
  int propagating = 0;
  for_each_cell([&](const ModelSource& source, const nlohmann::json& /*expected*/) {
    const Study study =
        prepare_study(source, settings_of("--length 0.3 --end-time 80 --threads 1 --predict-only true"));
    EXPECT_TRUE(study.trajectory.propagates || !study.warnings.empty());
    propagating += study.trajectory.propagates ? 1 : 0;
    const Analysis analysis = analyze(study, schemes);
    for (std::size_t k = 0; k < schemes.size(); ++k) {
      // The stiffest are left to the survey.
      if (analysis.schemes[k].safe.dt < 1e-3) continue;
      EXPECT_EQ(name_of(simulate(study, schemes[k], analysis.schemes[k].safe.dt).verdict), "intact") << schemes[k].name;
    }
  });
  EXPECT_EQ(propagating, 79);  // three cells give no wave, and one wave is too slow for 80 ms
}

TEST_F(Corpus, TheNodeWhereAPoolIsEmptiestSetsTheStep) {
  const Study study =
      prepare_study(read_model(path("models/mmt/livshitz-2007.mmt")), settings_of("--length 0.3 --end-time 20"));
  const std::vector<Scheme> schemes = SchemeCatalogue().select("rl-cnab");
  const Analysis analysis = analyze(study, schemes);
  EXPECT_LT(analysis.lambda_min.value, -9000);  // the nodes that are always recorded reach -7800
  EXPECT_EQ(name_of(simulate(study, schemes[0], analysis.schemes[0].safe.dt).verdict), "intact");
}

/// Whether the step that is found with no stimulus given holds under this pulse.
std::string verdict_under_unseen_pulse(const std::string& model, const std::string& setup, const std::string& pulse) {
  const std::string dt = run("analyze --format json " + setup, {model}).text("/schemes/0/dt_safe");
  return run("simulate --format json --stimulus-shape pulse --dt " + dt + " " + setup + " " + pulse, {model})
      .text("/verdict");
}

TEST_F(Corpus, APulseJustAboveAHighThresholdStartsItsWaveAtTheSafeStep) {
  EXPECT_EQ(verdict_under_unseen_pulse(path("field/models/gokhale-2017-35.mmt"), "--scheme godunov-rl-cn --end-time 60",
                                       "--stimulus-amplitude 35 --stimulus-start 1.37 --stimulus-region box,0.4,0.6"),
            "intact");
}

TEST_F(Corpus, TissueThatBlowsUpWhereAWaveMeetsAPoleHasNoSafeStep) {
  // A beat before or after that moment can be intact at 0.017 ms, which fails on a cable of 10 cm.
  for (const std::string grid : {"--dx 0.02", "--dx 0.04 --mass consistent"}) {
    const Result analysis = run("analyze --scheme grl1 " + grid, {path("field/models/pmr_Varela_LA_2016.cellml")});
    EXPECT_EQ(analysis.status, 1);
    EXPECT_TRUE(contains(analysis.errors, "no step is safe"));
    EXPECT_TRUE(contains(analysis.errors, "the equation of L_type_Ca_channel_f_Ca_gate.f_Ca has a pole"));
  }
}

TEST_F(Corpus, AFluxThatRingsBelowItsLinearLimitGetsTheUsualFactor) {
  EXPECT_EQ(verdict_under_unseen_pulse(
                path("field/gotran/gotranx-ToRORd_dyn_chloride/ToRORd_dyn_chloride.ode"),
                "--scheme fe --dx 0.04 --end-time 30",
                "--stimulus-amplitude 70 --stimulus-duration 1 --stimulus-start 10 --stimulus-region box,0,0.5"),
            "intact");
}

TEST_F(Corpus, OtherFilesGetAResultOrTheirCause) {
  EXPECT_TRUE(
      contains(run("inspect", {path("models/cellml/bernus_wilders_zemlin_verschelde_panfilov_2002.cellml")}).errors,
               "beta_f overflows"));
  EXPECT_TRUE(contains(run("inspect", {path("models/mmt/logistic.mmt")}).errors, "--potential"));
  const auto stiffness = [](const std::string& name) {
    return run("analyze --tissue cell --format json", {path("models/" + name)}).number("/lambda_min/value");
  };
  EXPECT_NEAR(stiffness("cellml2/hodgkin_huxley_1952_dae.cellml"), stiffness("cellml2/hodgkin_huxley_1952.cellml"),
              1e-3);
  EXPECT_NEAR(stiffness("cellml2/noble_1962.cellml"), -9.8, 0.05);
  const auto initial = [](const std::string& model) {
    return run("inspect --format json", {model}).number("/states/0/derivative");
  };
  EXPECT_NEAR(initial("ten-tusscher-2006"), initial(path("models/cellml/ten_tusscher_model_2006_epi.cellml")), 1e-12);
  // The file's stimulus comes 90 ms later than the built-in one.
  EXPECT_NEAR(run("analyze ten-tusscher-2006 --tissue cell --end-time 910 --format json").number("/lambda_min/value") /
                  stiffness("cellml/ten_tusscher_model_2006_epi.cellml"),
              1, 1e-4);
}

TEST_F(Corpus, BuiltInModelsHaveTheStiffnessOfTheirPublishedFiles) {
  for (const auto& [built_in, file] : std::vector<std::pair<std::string, std::string>>{
           {"courtemanche-1998", "courtemanche_ramirez_nattel_1998.cellml"},
           {"luo-rudy-1991", "luo_rudy_1991.cellml"},
           {"ten-tusscher-2006-epi", "ten_tusscher_model_2006_epi.cellml"},
           {"ten-tusscher-2006-mid", "ten_tusscher_model_2006_M.cellml"},
           {"ten-tusscher-2006-endo", "ten_tusscher_model_2006_endo.cellml"},
           {"ohara-rudy-2011-endo", "ohara_rudy_2011_endo.cellml"},
           {"ohara-rudy-2011-epi", "ohara_rudy_2011_epi.cellml"},
           {"ohara-rudy-2011-mid", "ohara_rudy_2011_endo.cellml --set celltype=2"}}) {
    const std::string command = "analyze --tissue cell --scheme fe --predict-only --format json";
    std::vector<std::string> arguments = words(file);
    arguments[0] = path("models/cellml/" + arguments[0]);
    EXPECT_NEAR(
        run(command, {built_in}).number("/lambda_min/value") / run(command, arguments).number("/lambda_min/value"), 1,
        1e-3)
        << built_in;
  }
}

TEST_F(Corpus, NewerBuiltInModelsHaveTheStiffnessAndApdOfTheirPublishedFiles) {
  // This file lacks two initial values and a stimulus, and its calcium relaxes to a negative level.
  std::string mended = read_text(path("field/models/pmr_drouhard_roberge_1987.cellml"));
  for (const auto& [from, to] :
       {std::pair{R"(public_interface="out" name="V")", R"(public_interface="out" name="V" initial_value="-86.95")"},
        {R"(public_interface="out" name="x1")", R"(public_interface="out" name="x1" initial_value="0.0001")"},
        {R"(name="Istim"/>)", R"(name="Istim" initial_value="0"/>)"},
        {R"(initial_value="0.000000177")", R"(initial_value="0.000177")"},
        {" -0.0001 ", " 0.0001 "}})
    mended = replace_all(mended, from, to);
  // It also writes six of Beeler and Reuter's exponents as rounded reciprocals, which move the APD by 0.8%.
  for (const auto& [rounded, exponent] :
       {std::pair{"13.89", 0.072}, {"59.0", 0.017}, {"6.67", 0.15}, {"12.1", 0.083}, {"17.5", 0.057}, {"16.67", 0.06}})
    mended = replace_all(mended, std::string(" ") + rounded + " <", " " + std::to_string(1 / exponent) + " <");
  const Folder folder;
  const std::string tor_ord = path("field-extra/models/ToRORd_fkatp_endo.cellml");
  for (const auto& [built_in, file] : std::vector<std::pair<std::string, std::vector<std::string>>>{
           {"tor-ord-2019-endo", {tor_ord}},
           {"tor-ord-2019-epi", {tor_ord, "--set=celltype=1"}},
           {"tor-ord-2019-mid", {tor_ord, "--set=celltype=2"}},
           {"bueno-orovio-2008", {path("models/cellml/bueno_2007_epi.cellml")}},
           // This file has two values of the authors' earlier version.
           {"bueno-orovio-2008-endo",
            {path("models/cellml/bueno_2007_endo.cellml"), "--set=tau_fi=0.1", "--set=u_q=0.2"}},
           {"drouhard-roberge", {folder.write("mended.cellml", mended)}}}) {
    const std::string beat =
        std::string(" --tissue cell --end-time 600 --stimulus-shape pulse --format json --stimulus-amplitude ") +
        (built_in.starts_with("bueno") ? "0.3" : "30");
    for (const auto& [command, key] : {std::pair{"analyze --scheme fe --predict-only", "/lambda_min/value"},
                                       {"simulate --scheme rl-cnab --dt 0.004", "/apd"}})
      EXPECT_NEAR(run(command + beat, {built_in}).number(key) / run(command + beat, file).number(key), 1, 1e-3)
          << built_in << key;
  }
}

TEST_F(Corpus, SetupsHaveTheValuesThatTheirFilesImply) {
  struct Expected {
    std::string file;
    double dt, along, across;
    std::size_t stimuli;
    double amplitude, duration;  // of the first
    std::size_t cell_regions = 1, conduction_regions = 1;
  };
  const auto series = [](double inside, double outside) { return inside * outside / (inside + outside) / 140; };
  const double along = series(0.174, 0.625);
  const double across = series(0.019, 0.236);
  const std::vector<Expected> all{
      {"opencarp/atrialmtk-af/AF_Simulation.par", 0.02, 0.4 / 140, 0.107 / 140, 0, 0, 0, 3},
      {"opencarp/augmenta/stimulation.par", 0.02, along, across, 0, 0, 0, 10},
      {"opencarp/cang-ellipsoid/simple.par", 0.005, along, across, 1, 2500, 2},
      {"opencarp/kalyanpur/simple.par", 0.005, along / 2, across / 2, 1, 250, 2},
      {"opencarp/mcgreivy-heart/simple.par", 0.0005, series(0.2, 0.6), series(0.1, 0.3), 0, 0, 0, 2, 3},
      {"opencarp/pezzus-lv/parameter_template.par", 0.025, series(0.429, 0.191), series(0.086, 0.094), 0, 0, 0},
      {"opencarp/torchcor-ventricle/parameters.par", 0.01, series(0.5272, 1.0732), series(0.2076, 0.4227), 5, 100, 1, 1,
       2},
      {"opencarp/wikiyu-atria/atriaExample.par", 0.005, along, across, 0, 0, 0},
      {"opencarp/wikiyu-atria/parameters.par", 0.005, 0.005 * along, 0.005 * along, 1, 4000, 1},
      {"monoalg3d/02_S1S2_protocol.ini", 0.02, 5.336e-5 / 0.14, 5.336e-5 / 0.14, 2, 38, 2},
      {"monoalg3d/benchmark_config_example.ini", 0.02, 1.3341772e-4 / 0.14, 1.7606178e-5 / 0.14, 1, 50, 2},
      {"monoalg3d/cable_mesh_with_ToRORd_fkatp_endo_mid_epi.ini", 0.01, 1.76e-4 / 0.14, 1.76e-4 / 0.14, 1, 53, 1, 3},
      {"monoalg3d/cable_mesh_with_tt3.ini", 0.02, 5.336e-5 / 0.14, 5.336e-5 / 0.14, 1, 38, 2},
      {"monoalg3d/plain_mesh_spiral_breakup.ini", 0.02, 1e-5 / 0.14, 1e-5 / 0.14, 2, 1, 2},
      {"monoalg3d/plain_mesh_with_mixed_models_tt3.ini", 0.02, 1.334e-4 / 0.14, 1.76e-5 / 0.14, 1, 50, 2, 2},
      {"monoalg3d/rabbit_mesh_config_example.ini", 0.02, 1.334e-4 / 0.14, 1.76e-5 / 0.14, 1, 50, 2},
      {"opencarp/pinns-double-corner/parameters.par", 0.065, 0.05 / 140, 0.05 / 140, 2, 600, 3},
      {"opencarp/sinitsyna-atrium/parameters.par", 0.02, 0.4 / 140, 0.1 / 140, 10, 60, 5, 3},
      {"opencarp/tildac-slab2d/slab2d.par", 0.025, along, across, 1, 150, 2, 2},
      {"opencarp/torchcor-atrium/parameters.par", 0.01, 0.1 / 140, 0.5 / 140, 1, 50, 2},
      {"opencarp/torchcor-mms/parameters.par", 0.01, 0.4 / 140, 0.4 / 140, 1, 50, 2},
      {"opencarp/torchcor-volume/parameters.par", 0.01, series(0.17, 0.62), series(0.019, 0.2), 1, 50, 2},
      {"opencarp/wikiyu-box/boxTissue.par", 0.005, along, across, 0, 0, 0},
      {"opencarp/wikiyu-flutter/parameters.par", 0.005, 0.005 * along, 0.005 * along, 2, 4000, 1},
      {"opencarp/wikiyu-ventricle/ventricleExample.par", 0.005, along, across, 0, 0, 0},
      {"monoalg3d/benchmark_config_aniso_example.ini", 0.01, 1.3341772e-4 / 0.14, 1.7606178e-5 / 0.14, 1, 50, 2},
      {"monoalg3d/berg-minimal_model.ini", 0.01, 1.76e-4 / 0.14, 1.76e-4 / 0.14, 1, 1, 1},
      {"monoalg3d/berg-tt3.ini", 0.01, 1.76e-4 / 0.14, 1.76e-4 / 0.14, 1, 38, 2},
      {"monoalg3d/cable_mesh_with_CRN_atrial.ini", 0.05, 1.76e-5 / 0.14, 1.76e-5 / 0.14, 1, 20, 2},
      {"monoalg3d/couto-test_full.ini", 0.02, 1.334e-4 / 0.14, 1.76e-5 / 0.14, 1, 38, 2},
      {"monoalg3d/cuboid_ohara.ini", 0.005, 1.334e-4 / 0.14, 1.334e-4 / 0.14, 1, 80, 2},
      {"monoalg3d/plain_mesh_ToRORd_Land_endo_mid_epi.ini", 0.01, 1.76e-4 / 0.14, 1.76e-4 / 0.14, 1, 53, 1, 3},
      {"monoalg3d/plain_mesh_no_fibrosis_example.ini", 0.02, 1.76e-5 / 0.14, 1.76e-5 / 0.14, 1, 50, 2},
      {"monoalg3d/riebel-smallScar.ini", 0.01, 2.6e-4 / 0.14, 1.05e-4 / 0.14, 0, 0, 0},
      {"monoalg3d/smith-healthy.ini", 0.01, 2.17e-4 / 0.14, 1.54e-4 / 0.14, 1, 120, 2},
      {"chaste/ChasteParameters.xml", 0.01, 1.75 / 1400, 1.75 / 1400, 1, 25500.0 / 1400, 2}};
  for (const Expected& expected : all) {
    SCOPED_TRACE(expected.file);
    const std::string first = path("field/" + expected.file);
    const auto setup = read_setup(std::filesystem::exists(first) ? first : path("field-extra/" + expected.file));
    EXPECT_EQ(std::pair(setup.cells.size(), setup.conduction.size()),
              std::pair(expected.cell_regions, expected.conduction_regions));
    EXPECT_NEAR(*setup.settings.dt, expected.dt, 1e-12);
    EXPECT_NEAR(setup.conduction[0].diffusivity->along / expected.along, 1, 1e-9);
    EXPECT_NEAR(setup.conduction[0].diffusivity->across / expected.across, 1, 1e-9);
    ASSERT_EQ(setup.electrodes.size(), expected.stimuli);
    if (expected.stimuli == 0) continue;
    EXPECT_EQ(std::pair(setup.electrodes[0].amplitude, setup.electrodes[0].duration),
              std::pair(expected.amplitude, expected.duration));
  }
}

TEST_F(Corpus, AnExplicitRunOnAWholeAtriumIsIntactAtTheSafeStep) {
  const std::string setup = " courtemanche-1998 --mass lumped --scheme rl-fe --end-time 300 --format json --mesh";
  const std::string mesh = path("field/meshes/vtk-ra/Fibre_Labarthe.vtk");
  const std::string dt = run("analyze" + setup, {mesh}).text("/schemes/0/dt_safe");
  EXPECT_EQ(run("simulate --dt " + dt + setup, {mesh}).text("/verdict"), "intact");
}

TEST_F(Corpus, MeshesHaveTheCountsOfMeshioOrOfTheirHeaders) {
  const std::vector<std::tuple<std::string, std::size_t, std::size_t>> meshes{
      {"carp-binary-tiny/block", 27, 40},
      {"carp-binary-tiny/ref_block.bpts", 27, 40},
      {"carp-binary-tiny/ref_block.vtk", 27, 40},
      {"carp-binary-tiny/ref_block.vtu", 27, 40},
      {"carp-text-bilayer/Bilayer_Combined_all_Lines_IAC", 50949, 119504},
      {"carp-text-la/Test_endo_Labels", 17707, 34213},
      {"chaste-wedge/HumanWedgeMesh", 18411, 97200},
      {"vtk-ra/Fibre_Labarthe.vtk", 15761, 31174},
      {"vtu-biv-fibres/bi_ventricular_fiber000000.vtu", 11444, 45304},
      {"vtu-biv-fibres/fibers_biv.vtk", 11444, 45304},
      {"vtu-hex-monoalg/gold_vtu_mesh.vtu", 726, 500},
      {"vtu-hex-monoalg/gold_vtu_mesh_binary.vtu", 726, 500},
      {"vtu-hex-monoalg/gold_vtu_mesh_compressed.vtu", 726, 500},
      {"vtu-quad-sheet/mesh-complete.mesh.vtu", 160801, 160000}};
  for (const auto& [name, nodes, elements] : meshes) {
    const Mesh mesh = load_mesh(path("field/meshes/" + name), std::nullopt, 0);
    EXPECT_EQ(std::pair(mesh.points.size(), mesh.elements()), std::pair(nodes, elements)) << name;
  }
}

TEST_F(Corpus, NoValidCellmlIsCalledInvalid) {
  for (const bool strict : {false, true}) {
    for (const auto& [name, message] : refusals_in("valid", strict)) {
      EXPECT_EQ(message.find("invalid"), std::string::npos) << name << message;
      EXPECT_TRUE(message == "nothing was refused" || contains(message, "cell model")) << name << message;
    }
  }
}

TEST_F(Corpus, InvalidCellmlIsRefusedWhereTheFaultCouldMatter) {
  // Faults in metadata, extensions, the model's own name, containment and reactions change no equation that is solved.
  const std::vector<std::string> harmless{"2.4.3.",
                                          "8.4.1.",
                                          "3.4.1.2.",
                                          "6.4.2.",
                                          "6.4.3.2.",
                                          "7.4.",
                                          "4.4.1.math_not_math_reaction",
                                          "3.4.3.7.variable_with_initial_value_variable"};
  int named = 0;
  for (const auto& [name, message] : refusals_in("invalid")) {
    const bool is_named = contains(message, "algebraic loop") ||
                          !(contains(message, "cell model") || contains(message, "nothing was refused"));
    named += is_named ? 1 : 0;
    EXPECT_TRUE(is_named || std::any_of(harmless.begin(), harmless.end(),
                                        [&name = name](const std::string& prefix) { return name.starts_with(prefix); }))
        << name << message;
  }
  EXPECT_EQ(named, 417);
  for (const auto& [name, message] : refusals_in("overdefined")) EXPECT_TRUE(contains(message, "overdefined")) << name;
  for (const auto& [name, message] : refusals_in("unit_conversion_inconvertible"))
    EXPECT_TRUE(contains(message, "cannot be converted")) << name;
}

TEST_F(Corpus, UnitConversionsAndNumbersHaveTheRightValues) {
  const std::string units = "unit_conversion_convertible/5.2.7.unit_conversion_";
  const std::string numbers = "numbers/4.2.3_2.";
  for (const auto& [file, variable, expected] : std::vector<std::tuple<std::string, std::string, double>>{
           {units + "different_names_same_unit", "C.x", 3},
           {units + "dimensionless_exponent", "B.y", 3},
           {units + "dimensionless_multiplier_1", "B.y", 2},
           {units + "dimensionless_multiplier_2", "B.y", 1e6},
           {units + "dimensionless_offset", "B.y", 2},
           {units + "less_obvious", "B.y", 1e-3},
           {units + "multiplier", "B.x", 7.62},
           {units + "offset", "B.x", 35 * 2.54 / 3},
           {units + "prefix", "B.y", 3e-9},
           {numbers + "1.mathml_numbers_real", "A.real", 1.2},
           {numbers + "2.mathml_numbers_integer", "A.integer", 12},
           {numbers + "4.mathml_numbers_integer_base", "A.integer_base_16", 0x123DEF},
           {numbers + "5.mathml_numbers_e_notation", "A.e_notation", 0.01},
           {numbers + "6.mathml_numbers_rational", "A.rational", 2.0 / 3}}) {
    // The files have no state, so one is added whose derivative is the variable.
    ModelSource source = read_model(path("cellml-conformance/" + file + ".cellml"));
    source.potential = source.variables.size();
    source.variables.push_back({"probe",
                                {},
                                std::nullopt,
                                source.value_of(source.find(variable)).id(),
                                source.graph.constant(0).id(),
                                true,
                                std::nullopt});
    EXPECT_NEAR(inspect(Cell(build_model(source))).derivatives[0] / expected, 1, 1e-12) << file;
  }
}

TEST_F(Corpus, TheSafeStepLiesBelowNarrowBandsOfRinging) {
  const std::vector<std::pair<std::string, double>> bands{
      {"models/cellml/bueno_2007_endo.cellml --scheme dc2 --dx 0.025 --stimulus-amplitude 0.6", 0.2},
      {"models/mmt/grandi-2010.mmt --scheme strang-cvode-cn --dx 0.01 --mass consistent --stimulus-amplitude 40", 0.42},
      {"field/models/pmr_HFVM_model_Avezzu2025.cellml --scheme rl-cnab-guarded --dx 0.04 --stimulus-amplitude 40",
       0.24}};
  for (const auto& [options, ringing] : bands) {
    const std::string setup = path(options) + " --stimulus-shape pulse --length 0.6 --end-time 400 --format json";
    ASSERT_EQ(run("simulate " + setup + " --dt " + std::to_string(ringing)).text("/verdict"), "degraded") << options;
    EXPECT_LT(run("analyze " + setup).number("/schemes/0/dt_safe"), ringing) << options;
  }
}

TEST_F(Corpus, ASumThatDriftsAtEveryStepIsNamedAndItsSchemeIsNotOffered) {
  const std::string cell = path("field-extra/models/pmr_clancy_rudy_2001.cellml") + " --tissue cell --format json";
  const Result result = run("analyze " + cell + " --scheme rl-fbe,grl1");
  EXPECT_TRUE(contains(result.text("/open_questions/0/what"), "the conserved sum with Na_channel_states"));
  EXPECT_TRUE(contains(result.text("/open_questions/0/settled_by"), "--method"));
  EXPECT_FALSE(contains(result.text("/answer"), "grl1"));
}

TEST_F(Corpus, AReferenceSolutionEndsAlthoughItsAdaptiveStepUnderflows) {
  const Result result = run("analyze " + path("field-extra/models/phn/Hinch_et_al_2004.cellml") +
                            " --tissue cell --scheme fe --stimulus-shape pulse --stimulus-amplitude 40"
                            " --stimulus-duration 2 --predict-only --format json");
  EXPECT_GT(result.number("/schemes/0/dt_theory"), 0);
}

}  // namespace
}  // namespace dtcrit::test
