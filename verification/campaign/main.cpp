/// Tries dt_safe on folders of published models. docs/evidence/published-models.md gives the results.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <map>
#include <mutex>

#include "analysis/population/sweep.hpp"
#include "lib/support/parallel.hpp"
#include "verification/campaign/campaign.hpp"

namespace {

using namespace dtcrit;
using namespace dtcrit::campaign;
using Status = Finding::Status;

struct Options {
  std::string kind;
  std::vector<std::string> paths;
  std::string schemes = "all";
  std::size_t schemes_each = 5;
  std::size_t every = 1;
  std::size_t deal = 0;
  std::string grid;
  double run_seconds = 1;
  std::size_t threads = available_threads();
};

std::vector<Hand> deal_hands(const Options& options) {
  const std::vector<std::string> files = expand_folders(options.paths);
  const std::vector<Scheme> schemes = SchemeCatalogue().select(options.schemes);
  constexpr std::array spacings{0.02, 0.04, 0.01, 0.05, 0.025};
  std::vector<Hand> hands;
  for (std::size_t k = options.deal % options.every; k < files.size(); k += options.every) {
    const std::size_t turn = hands.size() + options.deal;
    const std::string grid =
        fmt::format("dx {} mass {}", spacings[turn % spacings.size()], turn % 2 == 0 ? "lumped" : "consistent");
    Hand& hand =
        hands.emplace_back(Hand{files[k], {}, options.grid.empty() ? grid : options.grid, options.run_seconds});
    const std::size_t count = std::min(options.schemes_each, schemes.size());
    for (std::size_t n = 0; n < count; ++n)
      hand.schemes.push_back(schemes[(turn + n * schemes.size() / count) % schemes.size()]);
  }
  return hands;
}

void print_summary(const std::map<std::string, std::vector<Finding>>& groups) {
  fmt::print("\n{:<30}{:>8}{:>8}{:>10}{:>9}{:>9}{:>9}\n", "", "passed", "failed", "left out", "median", "lowest",
             "highest");
  for (const auto& [group, findings] : groups) {
    const auto count = [&all = findings](Status status) { return std::ranges::count(all, status, &Finding::status); };
    fmt::print("{:<30}{:>8}{:>8}{:>10}", group, count(Status::Passed), count(Status::Failed), count(Status::LeftOut));
    std::vector<double> figures;
    for (const Finding& finding : findings) {
      if (finding.figure && !std::isnan(*finding.figure)) figures.push_back(*finding.figure);
    }
    std::sort(figures.begin(), figures.end());
    if (!figures.empty())
      fmt::print("{:>9.4f}{:>9.4f}{:>9.4f}", (figures[figures.size() / 2] + figures[(figures.size() - 1) / 2]) / 2,
                 figures.front(), figures.back());
    fmt::print("\n");
  }
}

}  // namespace

int main(int argc, char** argv) try {
  const std::map<std::string, std::vector<Finding> (*)(const Hand&)> kinds{
      {"analysed", try_as_analysed},  {"corners", try_far_corners}, {"unseen", try_unseen_setups},
      {"longer", try_longer_cable},   {"spiral", try_spiral},       {"smaller", try_smaller_steps},
      {"timidity", measure_timidity}, {"errors", compare_errors}};
  Options options;
  CLI::App parser("Tries dt_safe on published models. Exits 1 if a comparison fails.");
  parser.add_option("kind", options.kind)->required()->check(CLI::IsMember(kinds));
  parser.add_option("models", options.paths, "Folders or files")->required();
  parser.add_option("--scheme", options.schemes, "The schemes to deal out");
  parser.add_option("--schemes-each", options.schemes_each, "How many each model gets");
  parser.add_option("--every", options.every, "Take only each Nth model")->check(CLI::PositiveNumber);
  parser.add_option("--deal", options.deal, "Another number deals other schemes and grids");
  parser.add_option("--grid", options.grid, "One grid for all, such as 'dx 0.02 mass lumped'");
  parser.add_option("--run-seconds", options.run_seconds, "Leave out runs that would take longer");
  parser.add_option("--threads", options.threads);
  CLI11_PARSE(parser, argc, argv);

  const std::vector<Hand> hands = deal_hands(options);
  std::map<std::string, std::vector<Finding>> groups;
  std::mutex mutex;
  bool any_failed = false;
  parallel_jobs(hands.size(), options.threads, [&](std::size_t k) {
    std::vector<Finding> findings;
    try {
      findings = kinds.at(options.kind)(hands[k]);
    } catch (const std::runtime_error& error) {
      findings = {{"no result", Status::LeftOut, error.what()}};
    }
    const std::scoped_lock lock(mutex);
    fmt::print("{} ({})\n", hands[k].file, hands[k].grid);
    for (const Finding& finding : findings) {
      groups[finding.group].push_back(finding);
      any_failed = any_failed || finding.status == Status::Failed;
      if (!finding.detail.empty())
        fmt::print("  {}{}: {}\n", finding.status == Status::Failed ? "FAILED " : "", finding.group, finding.detail);
    }
    std::fflush(stdout);
  });
  print_summary(groups);
  return any_failed ? 1 : 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
