#include <algorithm>
#include <cstdlib>

#include "lib/support/embedded.hpp"
#include "lib/support/text.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

std::string copy_of(const std::string& builtin) { return std::string(embedded_text(builtin + ".mmt")); }

TEST(Commands, JsonHasTheContractsKeys) {
  const std::string small = " mitchell-schaeffer --length 0.6 --end-time 20 --scheme FBE --format json";
  const std::vector<std::pair<std::string, std::string>> contract{
      {"inspect beeler-reuter --format json",
       "potential time_unit_ms lambda_min_initial states/7/name states/0/role states/0/initial states/0/derivative"},
      {"analyze" + small,
       "settings/dx lambda_min/value lambda_min/state lambda_min/time lambda_min/potential schemes/0/scheme "
       "schemes/0/dt_theory schemes/0/dt_safe schemes/0/limited_by"},
      {"bisect" + small,
       "schemes/0/scheme schemes/0/dt_theory schemes/0/dt_empirical schemes/0/dt_failed schemes/0/failure"},
      {"simulate --dt 0.05" + small, "verdict l2 h1 activation_time velocity ns_per_node_step"},
      {"converge" + small,
       "schemes/0/order/l2 schemes/0/order/h1 schemes/0/order/velocity schemes/0/order/activation_time"},
      {"regions --scheme sbdf2 --format json", "schemes/0/scheme schemes/0/real_axis_limit"},
      {"recommend" + small, "schemes/0/scheme schemes/0/dt schemes/0/error schemes/0/seconds schemes/0/bound_by"},
  };
  for (const auto& [command, keys] : contract) {
    const Result result = run(command);
    ASSERT_EQ(result.status, 0) << command << result.errors;
    EXPECT_EQ(result.number("/format"), 1);
    for (const std::string& key : words("version command " + keys))
      EXPECT_NE(result.text("/" + key), "null") << command << ": " << key;
  }
}

TEST(Commands, BadUsageGetsOneLineAndStatusTwo) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"analyse beeler-reuter", "did you mean 'analyze'"},
      {"analyze", "needs MODEL"},
      {"analyze beeler-reutr", "did you mean 'beeler-reuter'"},
      {"analyze /nowhere/m.cellml", "/nowhere/m.cellml: no such file"},
      {"analyze beeler-reuter --scheme sbfd2", "did you mean 'sbdf2'"},
      {"analyze beeler-reuter --lenght 1", "did you mean '--length'"},
      {"analyze beeler-reuter --set gNa1=1", "did you mean 'ina.gNa'"},
      {"analyze beeler-reuter --simulator chast", "did you mean 'chaste'"},
      {"analyze beeler-reuter --dx 0", "--dx: must be positive"},
      {"analyze beeler-reuter --dx -1", "must be positive"},
      {"analyze beeler-reuter --end-time nan", "not a finite number"},
      {"analyze beeler-reuter --dx 0,02", "write decimals with a point"},
      {"analyze beeler-reuter --diffusion 0,001", "write decimals with a point"},
      {"analyze beeler-reuter --dx 5ms", "it may end in m, cm, mm, um"},
      {"analyze beeler-reuter --dx 1e-9", "more than the limit"},
      {"analyze beeler-reuter --probes 3", "outside the tissue"},
      {"analyze beeler-reuter --substeps 3", "apply to the godunov schemes"},
      {"analyze beeler-reuter --format xml", "is not one of"},
      {"analyze beeler-reuter --plot a.gif", ".svg, .png or .pdf"},
      {"simulate beeler-reuter --scheme fe", "needs --dt"},
      {"simulate beeler-reuter --scheme fe --dt 1e-12", "more than the limit"},
      {"check beeler-reuter --dt 1", "name a scheme"},
      {"analyze beeler-reuter --mesh box:1x1", "write rectangle:AxB"},
      {"recommend beeler-reuter --tolerance 5", "such as 0.01 or 1%"},
  };
  for (const auto& [command, cause] : faults) {
    const Result result = run(command);
    EXPECT_EQ(result.status, 2) << command;
    EXPECT_EQ(result.out, "") << command;
    EXPECT_TRUE(contains(result.errors, cause)) << command;
    EXPECT_EQ(std::count(result.errors.begin(), result.errors.end(), '\n'), 1) << command;
  }
}

TEST(Commands, SuffixesConvertAndOptionsOverrideThePreset) {
  const Result result =
      run("simulate beeler-reuter --preset paper --length 20mm --dx 625um --end-time 0.002s --scheme fe --dt 5us "
          "--format json");
  EXPECT_EQ(result.number("/settings/nodes"), 33);
  EXPECT_EQ(result.number("/steps"), 400);
  EXPECT_EQ(result.number("/settings/diffusion"), 0.024085);
}

TEST(Commands, StatusIsOneForAFailedCheckOrADivergedRun) {
  EXPECT_EQ(run("check beeler-reuter --simulator myokit --dt 0.02 --stimulus-amplitude 25").status, 0);
  EXPECT_EQ(run("check beeler-reuter --simulator myokit --dt 0.02").status, 1);  // under the usual, stronger pulses
  const Result unsafe = run("check beeler-reuter --simulator myokit --dt 0.05");
  EXPECT_EQ(unsafe.status, 1);
  EXPECT_TRUE(contains(unsafe.out, "Rush-Larsen for the gate ina.m"));
  EXPECT_EQ(run("simulate beeler-reuter --scheme fe --dt 0.05").status, 1);
  EXPECT_EQ(run("check beeler-reuter --simulator chaste --dt 0.01 --format json").text("/settings/mass"), "consistent");
}

TEST(Commands, OneBadFileDoesNotStopTheRest) {
  const Folder folder;
  const Result result =
      run("analyze --tissue cell --format json", {folder.write("bad.mmt", "[[model]]\n("), "beeler-reuter"});
  EXPECT_EQ(result.status, 2);
  EXPECT_TRUE(contains(result.text("/models/0/error"), "bad.mmt:2"));
  EXPECT_NEAR(result.number("/models/1/lambda_min/value"), -82, 0.1);
}

TEST(Commands, ALongRunSaysSoAndATraceHasBothProbes) {
  const Folder folder;
  EXPECT_TRUE(contains(run("simulate ten-tusscher-2004 --scheme fe --dt 0.01 --length 400 --end-time 1e5 "
                           "--stimulus-amplitude 0 --threshold 0")
                           .errors,
                       "hour(s)"));
  run("simulate beeler-reuter --scheme fbe --dt 0.01 --end-time 2 --trace-every 1 --trace", {folder.path("t.csv")});
  EXPECT_TRUE(contains(folder.read("t.csv"), "time_ms,membrane.V at 0.4,membrane.V at 0.8\n0,-84.624,-84.624\n1,"));
}

TEST(Outputs, UsersTextStaysText) {
  const Folder folder;
  const std::string name = "=\"a\" `echo b` @c <script>&_%";
  const std::string model =
      folder.write("=m.mmt", replace_all(copy_of("mitchell-schaeffer"), "name: mitchell-schaeffer", "name: " + name));
  ASSERT_EQ(
      run("analyze --scheme fe --tissue cell", {model, "--plot", folder.path("p.svg"), "--keep-plot-source"}).status,
      0);
  EXPECT_TRUE(contains(folder.read("p.svg"), "=\"a\" `echo b` @c &lt;script>&amp;_%"));
  EXPECT_EQ(folder.read("p.svg").find("<script"), std::string::npos);
  EXPECT_TRUE(contains(folder.read("p.gp"), "\\140echo b\\140"));
  ASSERT_EQ(run("report --scheme fe --length 0.4", {model, "--output", folder.path("r.html")}).status, 0);
  EXPECT_TRUE(contains(folder.read("r.html"), "=&quot;a&quot; `echo b` @c &lt;script&gt;&amp;_%"));
  EXPECT_EQ(folder.read("r.html").find("<script>&"), std::string::npos);

  const std::string suite =
      folder.write("s.toml", "format = 1\n[[case]]\nname = '" + name +
                                 "'\nmodel = 'beeler-reuter'\nquantity = 'lambda_min_initial'\nmaximum = 0\n");
  EXPECT_TRUE(contains(run("verify --format csv", {suite}).out, ",\"'=\"\"a\"\" `echo b` @c <script>&_%\","));
  EXPECT_TRUE(contains(run("verify --format latex", {suite}).out,
                       "\\textasciigrave{}echo b\\textasciigrave{} @c \\textless{}script\\textgreater{}\\&\\_\\%"));
  EXPECT_TRUE(contains(run("verify --format markdown", {suite}).out, "\\`echo b\\` @c &lt;script>&amp;\\_%"));
}

TEST(Outputs, EveryKindOfPlotIsDrawn) {
  const Folder folder;
  const std::string small = " mitchell-schaeffer --length 0.4 --end-time 15 --scheme fe,sbdf2";
  for (const auto& [command, label] : std::vector<std::pair<std::string, std::string>>{
           {"regions --scheme fbe --diffusion-number 0,1", "fbe, d = 1"},
           {"regions --dt 2" + small, "unstable"},
           {"regions --kind joint --scheme rl-fbe", "gate"},
           {"regions --kind order-star --scheme rk4", "Order stars"},
           {"regions --kind wavenumber --dt 0.1" + small, "one step"},
           {"regions --kind spectrum --dt 0.1" + small, "cell.u"},
           {"analyze" + small, "cell.u"},
           {"bisect --precision 5%" + small, "observed"},
           {"converge --halvings 2" + small, "order 2"},
           {"recommend" + small, "run time (s)"},
           {"simulate mitchell-schaeffer --scheme fe --dt 0.05", "x (cm)"},
           {"simulate mitchell-schaeffer --scheme fbe --dt 0.1 --end-time 20 --mesh rectangle:0.5x0.5",
            "activation time (ms)"}}) {
    ASSERT_EQ(run(command, {"--plot", folder.path("p.svg")}).status, 0) << command;
    EXPECT_TRUE(contains(folder.read("p.svg"), label)) << command;
  }
  for (const auto& [name, signature] : {std::pair{"p.png", "\x89PNG"}, {"p.PDF", "%PDF"}}) {
    run("regions --scheme fe --plot", {folder.path(name)});
    EXPECT_TRUE(folder.read(name).starts_with(signature));
  }
}

TEST(Outputs, NumbersSurviveAFailedPlotOrAnUnwritablePath) {
  const Folder folder;
  const auto expect_numbers = [](const Result& result, const std::string& cause) {
    EXPECT_EQ(result.status, 2);
    EXPECT_TRUE(contains(result.out, "1.3333"));
    EXPECT_TRUE(contains(result.errors, cause));
  };
  expect_numbers(run("regions --scheme sbdf2 --plot", {folder.path("missing/p.svg")}), "cannot be written");
  expect_numbers(run("regions --scheme sbdf2 --output", {folder.path("missing/p.txt")}), "cannot be written");
  const std::string path = std::getenv("PATH");
  setenv("PATH", folder.path("").c_str(), 1);
  expect_numbers(run("regions --scheme sbdf2 --plot", {folder.path("p.svg")}), "gnuplot cannot be run");
  std::filesystem::permissions(folder.write("gnuplot", "#!/bin/sh\necho broken >&2\nexit 3\n"),
                               std::filesystem::perms::owner_all);
  expect_numbers(run("regions --scheme sbdf2 --plot", {folder.path("p.svg")}), "gnuplot failed with status 3: broken");
  setenv("PATH", path.c_str(), 1);
  EXPECT_FALSE(std::filesystem::exists(folder.path("p.svg")));
}

TEST(Verify, ARecordedBaselineCatchesAChangedParameter) {
  const Folder folder;
  folder.write("models/m.mmt", copy_of("beeler-reuter"));
  const std::string suite = folder.write("ci/suite.toml", R"(format = 1 # é, kept
[[case]]
name = "speed"
model = "../models/m.mmt"
settings = { scheme = "fbe", dt = "10us", end-time = 25 }
quantity = "velocity"
[[group]]
model = "../models/m.mmt"
case = [{ name = "é", quantity = "lambda_min_initial", expected = 1 }, { quantity = "verdict", settings = { scheme = "fe", dt = 0.1 } }]
)");
  EXPECT_TRUE(contains(run("verify", {suite}).errors, "suite.toml:2: this case has no expected value"));
  ASSERT_EQ(run("verify --record", {suite}).status, 0);
  EXPECT_TRUE(contains(folder.read("ci/suite.toml"), "# é, kept"));
  EXPECT_TRUE(contains(folder.read("ci/suite.toml"), R"(expected = "diverged")"));
  EXPECT_EQ(run("verify", {suite}).status, 0);

  folder.write("models/m.mmt", replace_all(copy_of("beeler-reuter"), "gNa = 4", "gNa = 4.1"));
  const Result drifted = run("verify", {suite, "--junit", folder.path("junit.xml")});
  EXPECT_EQ(drifted.status, 1);
  EXPECT_TRUE(contains(drifted.out, ": speed: expected"));
  EXPECT_TRUE(contains(folder.read("junit.xml"), R"(tests="3" failures="1")"));
}

TEST(Verify, AKnownGapIsNeverAPassAndFaultsNameTheLine) {
  const Folder folder;
  const std::string start = "format = 1\n[[case]]\nmodel = 'beeler-reuter'\nexpected = -82\n";
  const Result gap =
      run("verify --format json",
          {folder.write("s.toml", "\xEF\xBB\xBF" + start + "quantity = 'lambda_min_initial'\r\nknown_gap = 'why'")});
  EXPECT_EQ(gap.number("/passed"), 0);
  EXPECT_EQ(gap.number("/known_gaps"), 1);
  for (const auto& [text, cause] :
       {std::pair{start + "quantity = 'lamda_min'", "s.toml:2: there is no quantity 'lamda_min'; did you mean"},
        {start + "tolerence = 0.1", "s.toml:5: unknown key 'tolerence'"},
        {start + "settings = { dx = -1 }", "s.toml:5: --dx: must be positive"},
        {start + "tolerance = 0,1", "s.toml:5: is not valid TOML"},
        {start + "method = '9'", "s.toml:5: the method '9' is not one"},
        {"format = 4", "format 4 is not one"}}) {
    const Result result = run("verify", {folder.write("s.toml", text)});
    EXPECT_EQ(result.status, 2);
    EXPECT_TRUE(contains(result.errors, cause));
  }
}

TEST(Sweeps, ACaseEqualsTheSameAnalysisOnItsOwn) {
  const Folder folder;
  const std::string common = " beeler-reuter --scheme rl-fe --end-time 30 --format json";
  const Result sweep =
      run("sweep --grid scale:gNa=1:2:2 --grid dx=0.2mm,0.1mm" + common, {"--output", folder.path("rows.csv")});
  EXPECT_EQ(sweep.number("/schemes/0/case"), 3);
  EXPECT_NEAR(
      sweep.number("/schemes/0/dt_safe") / run("analyze --set gNa=8 --dx 0.01" + common).number("/schemes/0/dt_safe"),
      1, 1e-3);
  const std::string rows = folder.read("rows.csv");
  EXPECT_TRUE(contains(
      run("sweep --grid scale:gNa=1:3:2 --grid dx=0.2mm,0.1mm" + common, {"--output", folder.path("rows.csv")}).errors,
      "other models, cases or settings"));
  EXPECT_EQ(folder.read("rows.csv"), rows);
}

TEST(Sweeps, AFailingCaseIsRecordedAndTheRestGoOn) {
  const Folder folder;
  const Result result = run("sweep mitchell-schaeffer --tissue cell --scheme fe --table",
                            {folder.write("t.csv", "tau_in\n0.3\n0\n0.05\n")});
  EXPECT_EQ(result.status, 1);
  const std::vector<std::string> lines = split(result.out, '\n');
  EXPECT_TRUE(contains(lines.at(2), ",failed,"));
  EXPECT_TRUE(contains(lines.at(3), ",0.05,ok,"));
  EXPECT_TRUE(contains(result.errors, "case 2 (mitchell-schaeffer, tau_in = 0.05)"));
}

TEST(Sweeps, TablesReadTheSameHoweverTheyAreSaved) {
  const Folder folder;
  const auto rows = [&](const std::string& table) {
    return run("sweep mitchell-schaeffer --tissue cell --scheme fe --table", {folder.write("t.csv", table)});
  };
  const std::string expected = rows("tau_in,tau_out\n0.25,6.5\n").out;
  for (const char* variant : {"\xEF\xBB\xBFtau_in;tau_out\r\n0,25;6,5", "tau_in\ttau_out\n\n0.25\t6.5\t\n",
                              "sep=,\n\"tau_in\", \"tau_out\"\n\"0.25\",6.5e0\n,\n"})
    EXPECT_EQ(rows(variant).out, expected) << variant;
  EXPECT_TRUE(contains(rows("tau_in\n0,25\n").errors, "t.csv:2: has 2 value(s)"));
  EXPECT_TRUE(contains(rows("# made by a spreadsheet\ntau_in\n0.3\n#DIV/0!\n").errors, "t.csv:4: '#DIV/0!' is not"));
  EXPECT_TRUE(contains(rows("tau_im\n1\n").errors, "did you mean 'cell.tau_in'"));
}

TEST(Sweeps, ASeedFixesTheSample) {
  const std::string command =
      "sweep mitchell-schaeffer --tissue cell --scheme fe --sample tau_in=0.3:0.02:normal --samples 4 --seed ";
  EXPECT_EQ(run(command + "7").out, run(command + "7 --threads 1").out);
  EXPECT_NE(run(command + "7").out, run(command + "8").out);
}

}  // namespace
}  // namespace dtcrit::test
