#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "lib/support/text.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

const std::string hidden_beat =
    " --tissue cell --stimulus-amplitude 30 --stimulus-shape pulse --stimulus-start 1 --end-time 500 --format json";

std::string hidden_modes_file() { return data_file("methods/hidden-modes.mmt"); }

TEST(Explain, FindsTheModesThatHideEachOtherAndARemedyForAllOfThem) {
  const Result result = run("explain" + hidden_beat, {hidden_modes_file()});
  EXPECT_NEAR(result.number("/modes/0/eigenvalue"), -231.57, 0.05);
  EXPECT_NEAR(result.number("/modes/1/eigenvalue"), -208.02, 0.05);
  EXPECT_NEAR(result.number("/modes/2/eigenvalue"), -50.01, 0.05);
  EXPECT_EQ(result.text("/modes/2/state"), "fast.m");
  EXPECT_EQ(result.number("/modes/2/line"), 25);
  EXPECT_EQ(result.text("/sensitivities/0/parameter"), "channel.k_close");
  EXPECT_NEAR(result.number("/sensitivities/0/value"), 0.859, 0.005);
  EXPECT_NEAR(result.number("/ladder/1/dt_theory"), 2 / 208.02, 1e-4);
  EXPECT_EQ(result.text("/invariants/0/states/2"), "channel.I");
  EXPECT_GT(result.number("/remedies/0/dt_safe"), 10 * result.number("/dt_safe"));

  const nlohmann::json remedies = nlohmann::json::parse(result.out).at("remedies");
  for (const auto& remedy : remedies) {
    std::vector<std::string> arguments = remedy.at("options");
    arguments.insert(arguments.end(), {hidden_modes_file(), "--dt", remedy.at("dt_safe").dump()});
    EXPECT_EQ(run("simulate" + hidden_beat, arguments).text("/verdict"), "intact") << remedy.at("options");
  }
}

std::string explained(const std::string& equations, const std::string& pointer, int end_time = 20) {
  const Folder folder;
  const std::string model = mmt("c.V = -80\nc.x = 0\nc.y = 0", "dot(V) = -(V + 80) in [mV]\n" + equations);
  return run("explain --tissue cell --format json --end-time " + std::to_string(end_time),
             {folder.write("m.mmt", model)})
      .text(pointer);
}

TEST(Explain, NamesTheFirstModeAsTheCauseOnlyIfItIs) {
  const auto answer = [](const std::string& rate) {
    return explained("dot(x) = " + rate + " * (1 - x^3)\ndot(y) = -y", "/answer");
  };
  EXPECT_THAT(answer("100"), testing::HasSubstr("because c.x relaxes at 300/ms"));
  EXPECT_THAT(answer("1"), testing::HasSubstr("set by the stimulus's duration, and not by a stiff state"));
}

TEST(Explain, NamesTheScenarioInWhichAStateIsStifferThanInTheBeat) {
  const std::string answer = explained("dot(x) = 100 * exp((V + 80) / 20) * (1 - x^3)\ndot(y) = -y", "/answer");
  EXPECT_THAT(answer, testing::ContainsRegex("What limits it: c[.]x.* [(].+[)], at"));
  EXPECT_THAT(answer, testing::HasSubstr("The modes of one beat would allow"));
}

TEST(Explain, PassesOnWhatAnalyzeWouldSayOfARemedy) {
  // With x dealt with, y still asks for a step that no one could afford.
  const std::string two_modes = "dot(x) = 1e8 * (1 - x^3)\ndot(y) = 1e7 * (1 - y^3)";
  EXPECT_THAT(explained(two_modes, "/warnings", 1000),
              testing::ContainsRegex("remedy [0-9]: rl-fbe[^\"]*no simulation could afford a step of 6.43e-08 ms"));
}

TEST(Explain, LeavesOpenWhatAnalyzeLeavesOpen) {
  const std::string blows_up = "dot(x) = if(V > -40, 10 * (1 + x)^2, 0)\ndot(y) = -y";
  EXPECT_THAT(explained(blows_up, "/answer"), testing::HasSubstr("subject to an open question"));
  EXPECT_THAT(explained(blows_up, "/open_questions/0/what"), testing::HasSubstr("blows up in the scenario"));
}

TEST(Explain, SaysWhatAnEditDid) {
  const Folder folder;
  const std::string edited =
      folder.write("new.mmt", replace_all(read_text(hidden_modes_file()), "k_on = 40", "k_on = 80"));
  const Result result = run("explain --predict-only" + hidden_beat, {edited, "--against", hidden_modes_file()});
  EXPECT_EQ(result.text("/against/edits/0"), "calcium.k_on went from 40 to 80");
  EXPECT_NEAR(result.number("/against/modes/0/before"), -208.02, 0.05);
  EXPECT_LT(result.number("/against/modes/0/after"), -350);
  EXPECT_NEAR(result.number("/against/apd/after") / result.number("/against/apd/before"), 1, 1e-3);
}

TEST(Explain, ASensitivityIncludesWhatActsThroughTheTrajectory) {
  // The rate of x depends on the potential alone, whose peak the constant sets.
  const Folder folder;
  const std::string model = folder.write(
      "m.mmt",
      mmt("c.V = 0\nc.x = 0", "top = 2\ndot(V) = top - V\n    label membrane_potential\ndot(x) = (1 - x) * 10 * V^2"));
  const Result result =
      run("explain --tissue cell --stimulus none --end-time 50 --predict-only --stimulus-amplitude 1e-9 --format json",
          {model});
  EXPECT_EQ(result.text("/sensitivities/0/parameter"), "c.top");
  EXPECT_NEAR(result.number("/sensitivities/0/value"), 2, 0.01);
}

TEST(Reductions, RemoveAModeOrBoundIt) {
  const auto fastest = [](const std::string& options) {
    return run("analyze beeler-reuter --tissue cell --scheme fe --predict-only --format json " + options)
        .number("/lambda_min/value");
  };
  EXPECT_LT(fastest(""), -80);
  // In the upstroke, the loop through the potential adds to the gate's own 25/ms.
  EXPECT_THAT(fastest("--min-tau m=0.04"), testing::AllOf(testing::Le(-25), testing::Gt(-35)));
  EXPECT_GT(fastest("--steady-state m"), -15);
  EXPECT_EQ(run("analyze beeler-reuter --steady-state V").status, 2);
}

TEST(Traces, HoldAnyStateOrVariable) {
  const Folder folder;
  run("simulate --scheme fe --dt 0.001 --tissue cell --end-time 3 --trace-every 1 --variables "
      "channel.O,channel.i,cell.V",
      {hidden_modes_file(), "--trace", folder.path("t.csv")});
  const std::vector<std::string> lines = split(folder.read("t.csv"), '\n');
  const std::vector<std::string> row = split(lines.at(3), ',');
  EXPECT_TRUE(contains(lines[0], "channel.i"));
  EXPECT_NEAR(std::stod(row.at(2)) / (0.05 * std::stod(row.at(1)) * (std::stod(row.at(3)) + 80)), 1, 1e-4);
}

TEST(Page, HasOneAnswerTheExplanationAndAParagraphForTheUsersStep) {
  const Folder folder;
  const auto page_at = [&](const char* dt) {
    run("report beeler-reuter --scheme fbe,sbdf2 --end-time 30 --no-advice --dt",
        {dt, "--output", folder.path("r.html")});
    return folder.read("r.html");
  };
  const std::string page = page_at("0.01");
  EXPECT_FALSE(contains(page.substr(page.find("class=\"answer\""), page.find("</div>") - page.find("class=\"answer\"")),
                        "sbdf2"));
  EXPECT_TRUE(contains(page, "The constants that make"));
  EXPECT_TRUE(contains(page, "with a time-step of 0.01 ms"));
  EXPECT_TRUE(contains(page_at("0.1"), "None is offered"));
}

}  // namespace
}  // namespace dtcrit::test
