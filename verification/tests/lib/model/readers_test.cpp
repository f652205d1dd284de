#include <fmt/format.h>

#include <numbers>

#include "analysis/spectra/inspection.hpp"
#include "lib/model/load.hpp"
#include "lib/model/passes/stimulus.hpp"
#include "lib/support/text.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

Cell load(const std::string& path) { return Cell(build_model(read_model(path))); }

TEST(Mmt, ReadsAllOfTheSyntax) {
  const Cell cell = cell_of(sample("mmt/syntax.mmt"));
  const Inspection found = inspect(cell);
  EXPECT_EQ(cell.model().time_unit_ms, 1000);
  EXPECT_EQ(cell.initial_state()[0], -80);
  EXPECT_EQ(found.initial[1], 0.25);
  EXPECT_NEAR(found.derivatives[1], 0.0025, 1e-15);
  EXPECT_NEAR(found.derivatives[0], -0.0325, 1e-15);
}

TEST(Mmt, ProtocolGivesEveryPulse) {
  const Cell cell = cell_of(sample("mmt/syntax.mmt"));
  const std::vector<double> state = cell.initial_state();
  const auto push = [&](double time) {
    return cell.derivatives()(cell.inputs(state, time, true))[0] - cell.derivatives()(cell.inputs(state))[0];
  };
  for (const auto& [time, expected] :
       {std::pair{9.9, 0.0}, {10.5, 50.0}, {12.0, 25.0}, {13.1, 0.0}, {112.0, 25.0}, {212.0, 0.0}})
    EXPECT_NEAR(push(time), expected, 1e-9) << time;
  const std::vector<double> times = switching_times(cell.model(), cell.inputs(state), 100);
  ASSERT_EQ(times.size(), 3);
  EXPECT_NEAR(times[2], 13, 1e-9);
}

TEST(Mmt, FaultsNameTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"dot(V) = (1 +", "m.mmt:5: this '(' is never closed"},
      {"dot(V) = -gK\ngk = 1", "m.mmt:5: 'gK' is not defined; did you mean 'c.gk'"},
      {"dot(V) = 0,5", "m.mmt:5: expected the end of the line, but found ','"},
      {"dot(V) = a\na = b\nb = a", "an algebraic loop, which dtcrit does not solve, runs through c.a, c.b"},
      {"dot(V) = 1\nx = 1\nx = 2", "m.mmt:7: 'c.x' is defined twice"},
      {"dot(V) = exp(1, 2)", "no function 'exp' of 2 argument(s)"},
      {"dot(V) = 1\ndot(w) = 1", "m.mmt:6: is not a complete cell model: the state c.w has no initial value"},
      {"dot(V) = 1 in [furlong]", "the unit [furlong] is not known"},
      {"dot(V) = r\nr = log(V - 1)",
       "m.mmt:6: the equation of c.V cannot be evaluated at the initial state: c.r is not a number"},
      {"dot(V) = r\nr = exp(900 + V)", "c.r overflows"},
      {"dot(V) = " + std::string(600, '(') + "1" + std::string(600, ')'), "nested deeper than the limit"},
      {"dot(V) = 1\n[[protocol]]\n1 0 5 2 0", "m.mmt:7: the event is longer than its period"},
  };
  for (const auto& fault : faults)
    EXPECT_TRUE(contains(refusal([&] { cell_of(mmt("c.V = 0", fault.first)); }), fault.second));
  EXPECT_TRUE(
      contains(refusal([] { cell_of(mmt("f(x) = g(x)\ng(x) = f(x)\nc.V = 0", "dot(V) = f(V)")); }), "calls itself"));
}

TEST(Mmt, LongChainsOfDefinitionsDoNotExhaustTheStack) {
  std::string equations = "dot(V) = -x0\nx20000 = V\n";
  for (int k = 0; k < 20'000; ++k) equations += fmt::format("x{} = x{} + 1\n", k, k + 1);
  EXPECT_EQ(inspect(cell_of(mmt("c.V = 1", equations))).derivatives[0], -20'001);
}

std::string cellml(const std::string& body, const char* version = "2.0") {
  return fmt::format(
      R"(<model name="m" xmlns="http://www.cellml.org/cellml/{0}#" xmlns:c="http://www.cellml.org/cellml/{0}#" xmlns:x="http://www.w3.org/1999/xlink">{1}{2}</model>)",
      version, "\n", body);
}

std::string cn(double value) { return fmt::format(R"(<cn c:units="dimensionless">{}</cn>)", value); }
std::string op(const std::string& name, const std::string& operands) {
  return "<apply><" + name + "/>" + operands + "</apply>";
}
std::string math(const std::string& equations) {
  return R"(<math xmlns="http://www.w3.org/1998/Math/MathML">)" + equations + "</math>";
}
std::string rate_of(const std::string& name) { return op("diff", "<bvar><ci>t</ci></bvar><ci>" + name + "</ci>"); }

/// A component with time t in seconds and a potential V of 0.5 volts.
std::string membrane(const std::string& equations, const std::string& more = "") {
  return R"(<component name="a"><variable name="t" units="second" interface="public_and_private"/><variable name="V" units="volt" initial_value="0.5"/>)" +
         more + math(equations) + "</component>";
}

std::string with_slope(const std::string& slope, const std::string& more = "") {
  return membrane(op("eq", rate_of("V") + slope), more);
}

Inspection inspect_cellml(const std::string& text) { return inspect(load(Folder().write("m.cellml", text))); }

TEST(Cellml, ConvertsTimeAndPotentialAcrossConnections) {
  const Inspection found = inspect_cellml(sample("cellml/seconds.cellml"));
  EXPECT_NEAR(found.lambda_min, -5, 1e-12);
  EXPECT_NEAR(found.initial[0], -80, 1e-12);
  EXPECT_NEAR(found.derivatives[0], 0.8, 1e-12);
  EXPECT_NEAR(found.derivatives[1], 5 * std::exp(-0.08), 1e-12);
}

TEST(Cellml, PrefixMultiplierAndExponentCombine) {
  // One "odd" is 3 (mm)^2, and one "odder" is 2 (kilo odd) = 0.006 m^2.
  const std::string body = R"(<units name="odd"><unit units="metre" prefix="milli" exponent="2" multiplier="3"/></units>
    <units name="odder"><unit units="odd" prefix="3" multiplier="2"/></units><units name="area"><unit units="metre" exponent="2"/></units>
    <component name="b"><variable name="k" units="odder" initial_value="10" interface="public"/></component>
    <connection component_1="a" component_2="b"><map_variables variable_1="k" variable_2="k"/></connection>)";
  EXPECT_NEAR(
      inspect_cellml(cellml(body + with_slope("<ci>k</ci>", R"(<variable name="k" units="area" interface="public"/>)")))
          .derivatives[0],
      0.06, 1e-15);
}

TEST(Cellml, EvaluatesTheWholeSubsetOfMathml) {
  const std::string v = "<ci>V</ci>";
  const std::string two = op("divide", cn(1) + v);
  const std::vector<std::pair<std::string, double>> table{
      {op("root", "<degree>" + cn(3) + "</degree>" + op("times", cn(-16) + v)), -2},
      {op("root", v), std::sqrt(0.5)},
      {op("log", "<logbase>" + cn(2) + "</logbase>" + v), -1},
      {op("log", v), std::log10(0.5)},
      {op("ln", v), std::log(0.5)},
      {op("power", v + v), std::sqrt(0.5)},
      {op("abs", op("minus", v)), 0.5},
      {op("floor", v), 0},
      {op("ceiling", v), 1},
      {op("factorial", op("plus", two + two)), 24},
      {op("rem", cn(-7) + two), -1},
      {op("quotient", cn(-7) + two), -3},
      {op("min", cn(1) + v + cn(2)), 0.5},
      {op("max", cn(1) + v + cn(2)), 2},
      {op("sin", v), std::sin(0.5)},
      {op("cos", v), std::cos(0.5)},
      {op("tan", v), std::tan(0.5)},
      {op("sec", v), 1 / std::cos(0.5)},
      {op("csc", v), 1 / std::sin(0.5)},
      {op("cot", v), 1 / std::tan(0.5)},
      {op("sinh", v), std::sinh(0.5)},
      {op("cosh", v), std::cosh(0.5)},
      {op("tanh", v), std::tanh(0.5)},
      {op("sech", v), 1 / std::cosh(0.5)},
      {op("csch", v), 1 / std::sinh(0.5)},
      {op("coth", v), 1 / std::tanh(0.5)},
      {op("arcsin", v), std::asin(0.5)},
      {op("arccos", v), std::acos(0.5)},
      {op("arctan", v), std::atan(0.5)},
      {op("arcsec", two), std::acos(0.5)},
      {op("arccsc", two), std::asin(0.5)},
      {op("arccot", two), std::atan(0.5)},
      {op("arcsinh", op("minus", v)), std::asinh(-0.5)},
      {op("arccosh", two), std::acosh(2)},
      {op("arctanh", v), std::atanh(0.5)},
      {op("arcsech", v), std::acosh(2)},
      {op("arccsch", v), std::asinh(2)},
      {op("arccoth", two), std::atanh(0.5)},
      {op("plus", "<pi/><exponentiale/>"), std::numbers::pi + std::numbers::e},
      {op("lt", cn(0) + v + cn(0.2)), 0},
      {op("xor", "<true/>" + op("geq", v + v)), 0},
      {op("and", op("neq", v + cn(1)) + op("not", op("or", "<false/>" + op("gt", v + v)))), 1},
      {R"(<cn c:units="volt" type="rational">2<sep/>8</cn>)", 0.25},
      {R"(<cn c:units="volt" base="16">-1D.E</cn>)", -29.875},
      {"<semantics>" + v + "<annotation>half</annotation></semantics>", 0.5},
  };
  for (const auto& [expression, expected] : table)
    EXPECT_NEAR(inspect_cellml(cellml(with_slope(expression))).derivatives[0], expected, 1e-14) << expression;
}

TEST(Cellml, SolvesForAnUnknownAnywhereInItsEquation) {
  const std::string equations = op("eq", cn(6) + op("times", cn(4) + rate_of("V"))) +
                                op("eq", op("minus", rate_of("w") + op("plus", rate_of("V") + cn(1))) + cn(0));
  const Inspection found =
      inspect_cellml(cellml(membrane(equations, R"(<variable name="w" units="dimensionless" initial_value="0"/>)")));
  EXPECT_EQ(found.derivatives, (std::vector{1.5, 2.5}));
}

TEST(Cellml, ImportsAreNestedAndRelativeToTheImporter) {
  const Folder folder;
  folder.write("parts/deep/units.cellml",
               cellml(R"(<units name="thousandths"><unit units="dimensionless" prefix="milli"/></units>)"));
  folder.write("parts/the cell.cellml",
               cellml(R"(<import x:href="deep/units.cellml"><units name="small" units_ref="thousandths"/></import>
    <component name="inner"><variable name="k" units="small" initial_value="250" interface="public"/></component>
    <component name="unused"><variable name="V" units="volt"/></component>
    <encapsulation><component_ref component="a"><component_ref component="inner"/></component_ref></encapsulation>
    <connection component_1="a" component_2="inner"><map_variables variable_1="k" variable_2="k"/></connection>)" +
                      with_slope("<ci>k</ci>", R"(<variable name="k" units="dimensionless" interface="private"/>)")));
  const Cell cell = load(folder.write(
      "main.cellml",
      cellml(R"(<import x:href="parts/the%20cell.cellml"><component name="cell" component_ref="a"/></import>)")));
  EXPECT_EQ(cell.model().states[0].name, "cell.V");
  EXPECT_NEAR(inspect(cell).derivatives[0], 0.25, 1e-15);
}

TEST(Cellml, FaultsNameTheLineAndTheCause) {
  const auto importing = [](const std::string& link) {
    return cellml("<import x:href=\"" + link + R"("><component name="b" component_ref="a"/></import>)");
  };
  const std::string xy = R"(<variable name="x" units="volt"/><variable name="y" units="volt"/>)";
  const std::string slope = op("eq", rate_of("V") + "<ci>x</ci>");
  const std::vector<std::pair<std::string, std::string>> faults{
      {importing("gone.cellml"), "m.cellml:2: the import 'gone.cellml' is missing"},
      {importing("m.cellml"), "the import 'm.cellml' is circular"},
      {importing("https://localhost/m.cellml"), "is remote, and is never fetched"},
      {cellml(with_slope(cn(1), R"(<reset variable="V" test_variable="V" order="1"/>)")), "a <reset> of 'V'"},
      {cellml(R"(<component name="a"><reaction/></component>)", "1.0"), "a <reaction>"},
      {cellml(membrane(
           slope + op("eq", "<ci>x</ci>" + op("exp", "<ci>y</ci>")) + op("eq", "<ci>y</ci>" + op("sin", "<ci>x</ci>")),
           xy)),
       "algebraic loop, which dtcrit does not solve, runs through a.x, a.y"},
      {cellml(membrane(slope, xy)), "a.x has no equation or value"},
      {cellml(membrane(op("eq", rate_of("V") + cn(1)) + op("eq", rate_of("V") + cn(2)))), "overdefined"},
      {cellml(with_slope("<ci>W</ci>")), "m.cellml:2: invalid CellML: the component 'a' has no variable 'W'"},
      {cellml(with_slope(R"(<cn c:units="volt">0,5</cn>)")), "'0,5' is not a number"},
      {cellml(with_slope("<piecewise><piece>" + cn(1) + op("gt", "<ci>V</ci>" + cn(1)) + "</piece></piecewise>")),
       "no piece of a piecewise applies"},
      {cellml(R"(<units name="u"><unit units="volt" prefx="milli"/></units>)"), "did you mean 'prefix'"},
      {cellml(R"(<component name="a"/>)"), "is not a cell model: it has no differential equations"},
      {cellml(with_slope(cn(1))).substr(0, 300), "is not well-formed XML (is it truncated?)"},
      {"<!DOCTYPE model [<!ENTITY a \"b\">]>" + cellml(""), "entity declarations are not supported"},
      {"<html/>", "is XML but not CellML"},
      {"just words", "is not a model"},
  };
  for (const auto& fault : faults) EXPECT_TRUE(contains(refusal([&] { inspect_cellml(fault.first); }), fault.second));
}

std::string utf16(const std::string& latin1, bool big_endian) {
  std::string bytes;
  for (const char c : latin1) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

TEST(Saving, EncodingsLineEndsAndNamesChangeNothing) {
  const Folder folder;
  for (const char* name : {"mmt/syntax.mmt", "cellml/seconds.cellml"}) {
    const std::string clean = sample(name);
    const std::string accented = replace_all(replace_all(clean, "A gate", "\xC9 gate"), "the clock", "l'horloge \xE9");
    const std::vector<double> expected = inspect(load(folder.write("clean", clean))).derivatives;
    for (const std::string& variant :
         {"\xEF\xBB\xBF" + clean, "\xFF\xFE" + utf16(accented, false), "\xFE\xFF" + utf16(accented, true),
          utf16(clean, false), accented, replace_all(clean, "\n", "\r\n"), replace_all(clean, "\n", "\r"),
          replace_all(clean, "    ", "\t"), std::string(trim(clean)), "\n" + clean}) {
      EXPECT_EQ(inspect(load(folder.write("mod\xC3\xA8les/a b.XML", variant))).derivatives, expected) << name;
    }
  }
}

}  // namespace
}  // namespace dtcrit::test
