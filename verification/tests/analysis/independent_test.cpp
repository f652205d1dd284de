#include <map>

#include "lib/support/csv.hpp"
#include "lib/support/text.hpp"
#include "verification/tests/support.hpp"

/// Figures that other programs computed. The folder data says where each comes from.
namespace dtcrit::test {
namespace {

using Row = std::map<std::string, std::string>;

std::vector<Row> rows_of(const std::string& name) {
  const std::vector<CsvRecord> records =
      parse_csv(read_text(DTCRIT_SOURCE_DIR "/verification/tests/data/" + name), '\t', name);
  std::vector<Row> rows(records.size() - 1);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    for (std::size_t c = 0; c < records[0].fields.size(); ++c) rows[k][records[0].fields[c]] = records[k + 1].fields[c];
  }
  return rows;
}

double share_of(double ours, const std::string& theirs) { return ours / parse_number(theirs).value_or(0); }

TEST(Independent, CableRunsAgreeWithAnotherSolver) {
  const std::vector<Row> rows = rows_of("cable-runs.tsv");
  ASSERT_EQ(rows.size(), 25);
  for (const Row& row : rows) {
    std::vector<std::string> arguments{row.at("model")};
    for (const std::string& option : words("scheme dt length end_time dx diffusion probes"))
      arguments.insert(arguments.end(), {"--" + replace_all(option, "_", "-"), row.at(option)});
    const Result result = run("simulate --preset paper --format json", arguments);
    for (const std::string& key : words("l2 activation_time velocity"))
      EXPECT_NEAR(share_of(result.number("/" + key), row.at(key)), 1, 1e-5) << join(arguments, " ") << ' ' << key;
  }
}

TEST(Independent, ThePapersEigenvaluesAtRestAgreeWithThatSolver) {
  for (const auto& [model, expected] : {std::pair{"beeler-reuter", -81.7819}, {"ten-tusscher-2004", -1191.70}}) {
    const Result result = run("analyze --preset paper --scheme fbe --predict-only --format json", {model});
    EXPECT_NEAR(result.number("/lambda_min/value") / expected, 1, 1e-4) << model;
  }
}

TEST(Independent, BuiltInModelsAgreeWithThePeers) {
  const std::vector<Row> rows = rows_of("built-in-models.tsv");
  ASSERT_EQ(rows.size(), 12);
  for (const Row& row : rows) {
    SCOPED_TRACE(row.at("model"));
    const Result inspected = run("inspect --format json", {row.at("model")});
    EXPECT_NEAR(share_of(inspected.number("/lambda_min_initial"), row.at("lambda_min_initial")), 1, 1e-3);
    const Result beat =
        run("simulate --tissue cell --scheme grl2 --dt 0.004 --end-time 800 --stimulus-shape pulse --stimulus-start 1 "
            "--format json",
            {row.at("model"), "--stimulus-amplitude", row.at("pulse"), "--threshold", row.at("threshold")});
    EXPECT_NEAR(share_of(beat.number("/apd"), row.at("apd")), 1, 1e-3);
  }
}

}  // namespace
}  // namespace dtcrit::test
