#include <fmt/format.h>

#include "app/command.hpp"
#include "app/revision.hpp"
#include "lib/model/builtin.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"
#include "reports/suite_reports.hpp"
#include "verification/starter.hpp"

namespace dtcrit {
namespace {

constexpr const char* suite_file = "suite.toml";
constexpr const char* workflow_file = ".github/workflows/dtcrit.yml";

std::string repository_of(const Invocation& call) {
  std::string name = call.value("repository");
  const std::vector<std::string> parts = split(name, '/');
  const auto is_plain = [](const std::string& part) {
    return !part.empty() && std::ranges::all_of(part, [](unsigned char c) {
      return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.';
    });
  };
  if (call.has("repository") && (parts.size() != 2 || !std::ranges::all_of(parts, is_plain)))
    throw InputError(fmt::format("--repository: '{}' is not of the form OWNER/NAME", name));
  return name;
}

/// Another machine has the repository in another place.
std::string seen_from_here(const std::string& model, std::vector<std::string>& warnings) {
  if (is_builtin_model(model) || !std::filesystem::exists(model)) return model;
  const std::filesystem::path relative = std::filesystem::relative(model);
  if (*relative.begin() == "..")
    warnings.push_back(model + " lies outside this folder, where the workflow will not find it");
  return is_builtin_model(relative.string()) ? "./" + relative.string() : relative.string();
}

int run_init(const Invocation& call) {
  for (const char* file : {suite_file, workflow_file}) {
    if (std::filesystem::exists(std::filesystem::symlink_status(file)))
      throw InputError({file}, "exists already, and init overwrites nothing");
  }
  require_writable(suite_file);
  const std::string repository = repository_of(call);
  std::vector<std::string> warnings;
  const StarterSuite starter =
      starter_suite(seen_from_here(call.operands()[0], warnings), call.setting_options(), call.settings());
  const Suite suite = parse_suite(starter.text, suite_file);
  const std::vector<Outcome> outcomes = run_suite(
      suite, {.recording = true, .threads = call.settings().thread_count(), .checkpoint = call.settings().checkpoint});
  const std::string recorded = recorded_text(suite, outcomes);

  const std::string revision =
      source_revision().empty() ? fmt::format("v{}", version()) : std::string(source_revision());
  std::filesystem::create_directories(std::filesystem::path(workflow_file).parent_path());
  write_files({workflow_file, suite_file},
              [&](std::size_t k) { return k == 0 ? starter_workflow(revision, repository) : recorded; });

  Report report = recording_report(suite, outcomes);
  report.notes.push_back(fmt::format("Commit it with {}, which builds dtcrit at {}.", workflow_file, revision));
  if (repository.empty())
    report.notes.emplace_back(
        "Set the repository variable DTCRIT_REPOSITORY to the OWNER/NAME from which you get dtcrit, or write that into "
        "the workflow.");
  report.json.add_all(Json::object({{"workflow", workflow_file}, {"revision", revision}}));
  for (const auto& more : {warnings, starter.warnings})
    report.warnings.insert(report.warnings.end(), more.begin(), more.end());
  call.deliver(report);
  return exit_done;
}

}  // namespace

Command init_command() {
  Command command = model_command("init", "Write a recorded suite.toml and a CI workflow for a model into this folder",
                                  {SettingGroup::Step}, run_init);
  command.options = {{"repository", "OWNER/NAME", "Where the workflow gets dtcrit (the variable DTCRIT_REPOSITORY)"}};
  return command;
}

}  // namespace dtcrit
