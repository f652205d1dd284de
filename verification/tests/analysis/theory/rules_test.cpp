#include "analysis/steps/check.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/space/cable.hpp"
#include "lib/support/text.hpp"
#include "solvers/run/monitor.hpp"
#include "solvers/setup/setup.hpp"
#include "verification/tests/support.hpp"

/// The manual's stated thresholds and factors, each from both sides.
namespace dtcrit::test {
namespace {

/// The failure that the monitor finds in eight steps of a resting cable, of which `disturb` changes each.
std::optional<Failure::Kind> judged(const Study& study, const std::function<void(const Rows&, int step)>& disturb) {
  Field field(study.cell.size(), study.space().nodes());
  Monitor monitor(study, 0.1, true, 1);
  for (int step = 0; step < 8; ++step) {
    for (std::size_t i = 0; i < study.start.size(); ++i) std::ranges::fill(field.view().span(i), study.start[i]);
    disturb(field.view(), step);
    monitor.inspect(field.view(), 0.1 * step, false);
  }
  return monitor.failure() ? std::optional(monitor.failure()->kind) : std::nullopt;
}

TEST(StatedRules, AGateMayLeaveItsRangeByATenthAndThePotentialSwingByATwentieth) {
  using enum Failure::Kind;
  const Study study = study_of("beeler-reuter", "--length 0.4 --end-time 20");
  const auto gate_at = [&](double value) { return judged(study, [=](const Rows& rows, int) { rows[1][3] = value; }); };
  EXPECT_EQ(gate_at(1.09), std::nullopt);
  EXPECT_EQ(gate_at(1.11), OutOfRange);
  EXPECT_EQ(gate_at(-0.11), OutOfRange);
  const double span = study.trajectory.ranges[0].span();
  const auto swinging = [&](double share) {
    return judged(study, [=](const Rows& rows, int step) { rows[0][3] += share * span * (step % 2); });
  };
  EXPECT_EQ(swinging(0.045), std::nullopt);
  EXPECT_EQ(swinging(0.055), StepOscillation);
  const auto zigzag = [&](double share) {
    return judged(study, [=](const Rows& rows, int) {
      for (std::size_t node = 1; node < 8; node += 2) rows[0][node] += share * span;
    });
  };
  EXPECT_EQ(zigzag(0.045), std::nullopt);
  EXPECT_EQ(zigzag(0.055), GridOscillation);
}

TEST(StatedRules, ThePotentialMayLeaveItsRangeByAQuarterOfItsSpan) {
  const Study study = study_of("beeler-reuter", "--length 0.4 --end-time 20");
  const Range range = study.trajectory.ranges[0];
  const auto above_by = [&](double share) {
    return judged(study, [=](const Rows& rows, int) { rows[0][3] = range.high + share * range.span(); });
  };
  EXPECT_EQ(above_by(0.24), std::nullopt);
  EXPECT_EQ(above_by(0.26), Failure::Kind::OutOfRange);
}

TEST(StatedRules, AWaveMustGetHalfAsFarAsTheTrueOne) {
  const Study study = study_of("beeler-reuter", "--length 0.6 --end-time 100");
  const auto verdict_if_it_gets = [&](double share) {
    const double edge = study.stimulus.region.reach[0];
    Field field(study.cell.size(), study.space().nodes());
    for (std::size_t i = 0; i < study.start.size(); ++i) std::ranges::fill(field.view().span(i), study.start[i]);
    field.view()[0][study.space().nearest_node({std::lerp(edge, study.domain.length, share), 0, 0})] = 0;
    Monitor monitor(study, 0.1, true, 1);
    monitor.inspect(field.view(), study.end_time, true);
    monitor.finish();
    return monitor.verdict();
  };
  EXPECT_EQ(verdict_if_it_gets(0.4), Verdict::NoWave);
  EXPECT_EQ(verdict_if_it_gets(0.6), Verdict::Intact);
}

TEST(StatedRules, TheSafeStepKeepsItsFactorsAndCheckDrawsTheLineThere) {
  const Study study =
      study_of("beeler-reuter", "--length 0.4 --end-time 20 --stimulus-duration 1.6 --stimulus-amplitude 52");
  const std::vector<Scheme> schemes = SchemeCatalogue().select("fe,rl-cnab,grl1");
  const Analysis analysis = analyze(study, schemes);
  const auto share = [&](std::size_t k) {
    return analysis.schemes[k].safe.dt / analysis.schemes[k].safe.survived.value();
  };
  EXPECT_NEAR(share(0), 0.965, 1e-3);
  EXPECT_NEAR(share(1), analysis.schemes[1].safe.is_erratic ? 0.8 : 0.85, 1e-3);
  EXPECT_DOUBLE_EQ(analysis.schemes[2].safe.dt, 1.6 / 4);
  EXPECT_TRUE(check_step(study, schemes[2], 0.4).is_safe);
  EXPECT_FALSE(check_step(study, schemes[2], 0.401).is_safe);
}

TEST(StatedRules, EachSubstepSeesItsOwnTime) {
  const Cell cell = cell_of(mmt("c.V = 0", "dot(V) = t in [mV]"), settings_of("--stimulus none").model);
  const Scheme scheme = godunov(Exponential::None, ImplicitDiffusion::BackwardEuler, {4, false});
  const Cable one_cell = Cable::single_cell();
  const Stimulus none;
  Stepper stepper(cell, one_cell, none, cell.initial_state(), scheme, 1, 1);
  stepper.step();
  EXPECT_DOUBLE_EQ(stepper.state()[0][0], (0 + 0.25 + 0.5 + 0.75) / 4);
}

TEST(StatedRules, AStateThatIsNamedAGateRelaxesAtItsWrittenRate) {
  const Cell cell = cell_of(mmt("c.V = 0\nc.x = 0.5", "dot(V) = -V in [mV]\ndot(x) = (x^3 - x) / (2 + x)"),
                            settings_of("--gates x").model);
  const Scheme scheme = rush_larsen_fe();
  const Cable one_cell = Cable::single_cell();
  const Stimulus none;
  Stepper stepper(cell, one_cell, none, cell.initial_state(), scheme, 1, 1);
  stepper.step();
  EXPECT_NEAR(stepper.state()[1][0], 0.125 + (0.5 - 0.125) * std::exp(-1 / 2.5), 1e-12);
}

TEST(StatedRules, ATableauMustMeetTheConditionsOfEachOrderThatItClaims) {
  const Folder folder;
  const auto midpoint = [&](const std::string& order) {
    const std::string table = "\n[explicit]\na = [[0, 0], [0.5, 0]]\nb = [0, 1]\n";
    return run("schemes --scheme", {folder.write("t.toml", "format = 1\nname = 'own'\norder = " + order + table)});
  };
  EXPECT_EQ(midpoint("2").status, 0);
  EXPECT_EQ(midpoint("3").status, 2);
}

TEST(StatedRules, AMyokitEventEndsTheOneBeforeIt) {
  const std::string protocol = "\n[[protocol]]\n1 0 10 0 0\n2 3 1 0 0\n";
  const Cell cell = cell_of(mmt("c.V = 0", "p = 0 bind pace\ndot(V) = p in [mV]") + protocol);
  const auto level_at = [&](double time) {
    return cell.derivatives()(cell.inputs(cell.initial_state(), time, true))[0];
  };
  EXPECT_EQ((std::array{level_at(1), level_at(3.5), level_at(5)}), (std::array{1.0, 2.0, 0.0}));
}

TEST(StatedRules, AnEasymlMethodDecidesWhetherAGateIsExponential) {
  const Folder folder;
  const auto is_exponential = [&](const std::string& method) {
    const std::string file = folder.write("m.model", sample("easyml/spike.model") + "\nh; .method(" + method + ");\n");
    return run("inspect --simulator opencarp --format json", {file}).text("/states/1/exponential");
  };
  EXPECT_EQ(is_exponential("rush_larsen"), "true");
  EXPECT_EQ(is_exponential("fe"), "false");
}

TEST(StatedRules, AParFileWithoutAStepHasFiveMicroseconds) {
  EXPECT_EQ(parse_setup("tend = 10\nnum_imp_regions = 1\nimp_region[0].im = MBRDR\n", "s.par").settings.dt, 0.005);
}

TEST(StatedRules, AParFilesVolumeFractionDividesItsConductivity) {
  const auto diffusivity = [](const std::string& line) {
    const std::string text = "num_imp_regions = 1\nimp_region[0].im = MBRDR\n" + line;
    return parse_setup(text, "s.par").conduction.at(0).diffusivity.value().along;
  };
  EXPECT_DOUBLE_EQ(diffusivity("imp_region[0].volFrac = 0.5\n"), 2 * diffusivity(""));
}

TEST(StatedRules, EveryNamedCellmlPrefixScalesTime) {
  for (const auto& [prefix, milliseconds] :
       {std::pair{"deci", 100.0}, {"centi", 10.0}, {"milli", 1.0}, {"micro", 1e-3}, {"nano", 1e-6}}) {
    const Folder folder;
    const std::string text = R"(<model name="m" xmlns="http://www.cellml.org/cellml/2.0#">
      <units name="tick"><unit units="second" prefix="PREFIX"/></units><component name="c">
      <variable name="t" units="tick"/><variable name="V" units="volt" initial_value="1"/>
      <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><eq/>
      <apply><diff/><bvar><ci>t</ci></bvar><ci>V</ci></apply><apply><minus/><ci>V</ci></apply></apply></math>
      </component></model>)";
    const Result result =
        run("inspect --potential c.V --format json", {folder.write("m.cellml", replace_all(text, "PREFIX", prefix))});
    EXPECT_NEAR(result.number("/lambda_min_initial") * milliseconds, -1, 1e-12) << prefix;
  }
}

}  // namespace
}  // namespace dtcrit::test
