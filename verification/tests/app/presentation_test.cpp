#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "app/command.hpp"
#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/support/text.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

constexpr const char* brief_cable = " mitchell-schaeffer --length 0.6 --end-time 20 ";

std::string unfolded(const std::string& text) { return join(words(text), " "); }

TEST(Presentation, EveryCommandOpensWithItsAnswerAndFitsTheWidth) {
  const Folder folder;
  const std::string model = brief_cable;
  for (const auto& [command, part] : std::vector<std::pair<std::string, std::string>>{
           {"analyze" + model + "--scheme fe,rl-cnab-guarded", "With fe, mitchell-schaeffer is safe up to dt = "},
           {"analyze" + model + "--predict-only", "is predicted, without runs, to be safe"},
           {"analyze aliev-panfilov" + model + "--scheme all --predict-only", "2 of 2 models"},
           {"check" + model + "--scheme fe --dt 0.01", "SAFE: dt = 0.01 ms"},
           {"check" + model + "--scheme fe --dt 0.01 --predict-only", "Nothing was run"},
           {"explain" + model, "bears a step of"},
           {"bisect" + model + "--scheme fe,fbe --precision 5%", "ms, and fail at"},
           {"simulate" + model + "--scheme fe --dt 0.05", "intact. The wave travels at"},
           {"converge" + model + "--scheme fe --halvings 2", "the observed order"},
           {"converge exact-1d", "As dx is halved"},
           {"recommend" + model + "--scheme fe,sbdf2", "is the cheapest"},
           {"regions --scheme fe,rk4", "fe is stable up to dt |lambda| = 2, and rk4"},
           {"regions" + model + "--scheme fe --dt 5", "lie outside the region of fe"},
           {"sweep" + model + "--scheme fe --grid tau_in=0.2,0.3 --output " + folder.path("rows.csv"), "all 2 cases"},
           {"survey" + model + "--scheme fe", "held in 1 of 1"},
           {"verify --only J_RL", " passed, 0 failed"},
           {"inspect ohara-rudy-2011", "has 41 states"},
           {"models", "are built in"},
           {"schemes", "--scheme takes"}}) {
    const std::string answer = run(command + " --format json").text("/answer");
    EXPECT_TRUE(contains(answer, part)) << command;
    const Result result = run(command);
    // What follows may be a timing.
    EXPECT_TRUE(unfolded(result.out).starts_with(answer.substr(0, answer.find(" costs "))))
        << command << "\n"
        << result.out << result.errors;
    for (const std::string& line : split(replace_all(result.out, " ", "_"), '\n')) {
      if (line.starts_with("____") && line.find("--") != std::string::npos) continue;  // to be pasted
      EXPECT_LE(line.size(), text_width) << command << ": " << line;
    }
  }
}

TEST(Presentation, AWideTableLosesNothing) {
  ShownTable table{{{"name", "why"}, {std::string(150, 'n'), join(std::vector<std::string>(40, "wé"), " ")}},
                   {false, false}};
  for (int column = 0; column < 30; ++column) {
    table.lines[0].push_back(fmt::format("c{}", column));
    table.lines[1].push_back(fmt::format("{}.125", 1000 + column));
    table.numeric.push_back(true);
  }
  const std::string text = plain_table(table);
  for (const std::string& line : split(replace_all(replace_all(text, "é", "e"), " ", "_"), '\n'))
    EXPECT_LE(line.size(), text_width);
  const std::vector<std::string> pieces = words(text);
  EXPECT_EQ(std::ranges::count(pieces, "wé"), 40);
  EXPECT_EQ(std::ranges::count(text, 'n'), 151 * std::ranges::count(pieces, "name"));
  for (std::size_t column = 2; column < table.numeric.size(); ++column)
    EXPECT_EQ(std::ranges::count(pieces, table.lines[1][column]), 1);
}

TEST(Presentation, TheGroundsNeedVerboseAndTheHeaderNamesTheStimulus) {
  const std::string command = "analyze beeler-reuter --scheme fe";
  const std::string brief = unfolded(run(command).out);
  EXPECT_TRUE(contains(brief, "The limit of fe is set by 'fast pacing': a 2 ms pulse of 50 mV/ms"));
  EXPECT_TRUE(contains(brief, "That stimulus is dtcrit's. For your own, give --stimulus-amplitude"));
  EXPECT_FALSE(contains(brief, "Scenarios run"));
  const Result verbose = run(command + " --stimulus-amplitude 30 --verbose");
  EXPECT_TRUE(contains(verbose.out, "Scenarios run"));
  EXPECT_TRUE(contains(verbose.out, "dt_safe is the least of"));
  EXPECT_FALSE(contains(unfolded(verbose.out), "For your own"));
  EXPECT_FALSE(contains(run(command + " --predict-only --format latex").out, "For your own"));
  EXPECT_EQ(verbose.errors, "");
}

TEST(Presentation, ATerminalGetsTheTheoryFirstAndThenEachRow) {
  std::ostringstream out;
  std::ostringstream terminal;
  const std::string command = std::string("analyze") + brief_cable + "--scheme fe,fbe";
  ASSERT_EQ(run_command_line(words(command), {out, terminal, true}), 0);
  EXPECT_EQ(out.str(), run(command).out);
  std::vector<std::ptrdiff_t> waiting;
  for (const std::string& frame : split(terminal.str(), '\r')) {
    const std::ptrdiff_t rows = std::ranges::count(words(frame), "...");
    if (frame.find("dt_theory") != std::string::npos && (waiting.empty() || waiting.back() != rows))
      waiting.push_back(rows);
  }
  EXPECT_EQ(waiting, (std::vector<std::ptrdiff_t>{2, 1, 0}));
  EXPECT_FALSE(contains(split(terminal.str(), '\r').back(), "scheme"));
}

TEST(Presentation, ALongSearchIsForecastBeforeItsFirstRun) {
  struct Stop {};
  Settings settings = settings_of("--threads 1");
  std::string forecast;
  settings.progress = [](const std::string& line) {
    if (line.find("trying") != std::string::npos) throw Stop();
  };
  settings.forewarn = [&](const std::string& text) { forecast = text; };
  const Study study = prepare_study(read_model("ten-tusscher-2006"), settings);
  const auto forecast_for = [&](std::size_t copies) {
    forecast.clear();
    EXPECT_THROW(analyze(study, std::vector<Scheme>(copies, SchemeCatalogue().find("cn-rk4"))), Stop);
    return forecast;
  };
  EXPECT_EQ(forecast_for(1), "");
  EXPECT_TRUE(contains(forecast_for(100), "minute(s); --scheme with fewer names would be quicker"));
}

TEST(Presentation, HelpGroupsTheCommandsByUse) {
  const std::string help = run("--help").out;
  std::size_t place = 0;
  for (const char* part :
       {"Find a step for a model", " analyze ", "Verify in CI", " init ", "Draw stability", " regions "}) {
    place = help.find(part, place);
    ASSERT_NE(place, std::string::npos) << part;
  }
}

}  // namespace
}  // namespace dtcrit::test
