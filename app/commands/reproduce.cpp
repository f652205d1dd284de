#include <fmt/format.h>

#include "app/command.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

/// Each of the paper's figures and tables is one ordinary command, which a user can vary.
struct Item {
  std::string_view name;
  std::string_view command;
  bool is_large = false;
};

#define IN_1D " --beyond-safe --preset paper --scheme fbe,sbdf2,rl-cnab,cn-rk2,cn-rk4,dc3"
#define ON_MESH                                                                                                        \
  " --beyond-safe --preset paper --stimulus-start 2.5 --scheme fbe,rl-fbe,sbdf2,rl-cnab,cn-rk2,cn-rk4,dc2,dc3 --mesh " \
  "unstructured:1x1"

constexpr auto items = std::to_array<Item>({
    {"regions-strang", "regions --scheme cn-rk2,cn-rk4"},
    {"regions-sbdf2", "regions --scheme sbdf2"},
    {"solution-1d-beeler-reuter", "simulate beeler-reuter --preset paper --scheme sbdf2 --dt 0.005"},
    {"solution-1d-mitchell-schaeffer", "simulate mitchell-schaeffer --preset paper --scheme sbdf2 --dt 0.01"},
    {"solution-1d-ten-tusscher",
     "simulate ten-tusscher-2004 --preset paper --length 5 --dx 0.03125 --end-time 12 --scheme sbdf2 --dt 0.0005"},
    {"solution-2d-beeler-reuter",
     "simulate beeler-reuter --preset paper --mesh unstructured:1x1 --dx 0.0197 --scheme sbdf2 --dt 0.005"},
    {"convergence-1d-beeler-reuter",
     "converge beeler-reuter --preset paper --length 4 --end-time 12 --probes 1.25,2 --dt 0.01"},
    {"convergence-1d-mitchell-schaeffer",
     "converge mitchell-schaeffer --preset paper --scheme fe,fbe,sbdf2,cn-rk2,cn-rk4,dc3 --dt 0.1"},
    {"convergence-1d-ten-tusscher", "converge ten-tusscher-2004 --preset paper --dt 0.001 --halvings 2"},
    {"convergence-2d-beeler-reuter",
     "converge beeler-reuter --preset paper --mesh unstructured:1x1 --dx 0.0197 --scheme "
     "fbe,sbdf2,rl-cnab,cn-rk2,cn-rk4 --dt 0.0125 --halvings 2"},
    {"cpu-1d-mitchell-schaeffer-1",
     "recommend mitchell-schaeffer --beyond-safe --preset paper --scheme fbe,sbdf2,cn-rk2,cn-rk4,dc3 --tolerance 1%"},
    {"cpu-1d-mitchell-schaeffer-0.1",
     "recommend mitchell-schaeffer --beyond-safe --preset paper --scheme fbe,sbdf2,cn-rk2,cn-rk4,dc3 --tolerance 0.1%"},
    {"cpu-1d-ten-tusscher-0.005", "recommend ten-tusscher-2004 --tolerance 0.005%" IN_1D},
    {"cpu-1d-beeler-reuter-0.5", "recommend beeler-reuter --tolerance 0.5%" IN_1D, true},
    {"cpu-2d-beeler-reuter-1", "recommend beeler-reuter --end-time 20 --dx 0.0197 --tolerance 1%" ON_MESH, true},
    {"cpu-2d-beeler-reuter-0.1", "recommend beeler-reuter --end-time 20 --dx 0.0197 --tolerance 0.1%" ON_MESH, true},
    {"cpu-2d-ten-tusscher-1", "recommend ten-tusscher-2004 --end-time 15 --dx 0.0197 --tolerance 1%" ON_MESH, true},
    {"cpu-2d-ten-tusscher-0.1", "recommend ten-tusscher-2004 --end-time 15 --dx 0.0197 --tolerance 0.1%" ON_MESH, true},
    {"cpu-3d-beeler-reuter-1",
     "recommend beeler-reuter --end-time 20 --dx 0.0192 --diffusion 0.0005 --tolerance 1%" ON_MESH "x1", true},
    {"cpu-3d-beeler-reuter-0.1",
     "recommend beeler-reuter --end-time 20 --dx 0.0192 --diffusion 0.0005 --tolerance 0.1%" ON_MESH "x1", true},
});

#undef IN_1D
#undef ON_MESH

int run_reproduce(const Invocation& call) {
  const std::filesystem::path folder = call.value("output", "paper-results");
  Report report{{}, {{{"name", "item"}, {"status", "status"}, {"command", "command"}}}};
  int worst = exit_done;
  call.vouch_for_settings();  // the commands below read them
  for (const auto& [name, command, is_large] : items) {
    if (name.find(call.value("only")) == std::string_view::npos || (is_large && call.is_on("quick"))) continue;
    std::filesystem::create_directories(folder);
    std::vector<std::string> arguments = words(command);
    const std::string stem = (folder / name).string();
    arguments.insert(arguments.end(), {"--output", stem + ".md", "--plot", stem + ".svg"});
    if (call.has("threads")) arguments.insert(arguments.end(), {"--threads", call.value("threads")});
    if (call.has("max-seconds") && arguments[0] == "recommend")
      arguments.insert(arguments.end(), {"--max-seconds", call.value("max-seconds")});
    const int status = run_command_line(arguments, call.streams());
    worst = std::max(worst, status);
    report.table.rows.push_back({name, status == exit_done ? "done" : "failed", fmt::format("dtcrit {}", command)});
  }
  if (report.table.rows.empty())
    throw InputError(fmt::format("no figure or table has '{}' in its name", call.value("only")));
  const auto done = std::ranges::count_if(report.table.rows, [](const auto& row) { return row[1].text == "done"; });
  report.answer = fmt::format("{} of {} items were written to {}, each as a table (.md) and a figure (.svg).", done,
                              report.table.rows.size(), folder.string());
  report.json.add("items", Json::array(report.table.rows, [](const std::vector<Entry>& row) {
                    return Json::object({{"name", row[0].text}, {"status", row[1].text}, {"command", row[2].text}});
                  }));
  call.print(report);
  return worst;
}

}  // namespace

Command reproduce_command() {
  return {"reproduce",
          "Regenerate the paper's figures and CPU tables (hours, unless --quick)",
          "",
          "",
          0,
          0,
          {},
          {{"quick", "", "Leave out the large CPU tables"},
           {"only", "TEXT", "Just the items whose name contains this, such as 2d"},
           {"max-seconds", "SECONDS", "Extrapolate rather than start a run that would take longer (600)"},
           {"threads", "N", "How many threads to use (all)"},
           {"output", "FOLDER", "Where the files go (paper-results)", "Output"}},
          false,
          run_reproduce};
}

}  // namespace dtcrit
