#pragma once

#include <atomic>
#include <chrono>
#include <map>

#include "analysis/steps/critical_steps.hpp"
#include "app/command_line.hpp"
#include "app/host.hpp"
#include "app/status_area.hpp"
#include "lib/scheme/scheme.hpp"
#include "lib/support/input_guard.hpp"
#include "reports/figure.hpp"
#include "reports/report.hpp"
#include "solvers/setup/problem.hpp"
#include "solvers/setup/study.hpp"

namespace dtcrit {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_input = 2;

/// One use of a command: what was typed, and where its results go.
class Invocation {
 public:
  using Values = std::map<std::string, std::vector<std::string>>;

  /// Refuses bad settings, formats and plot names at once, before any work is done.
  Invocation(std::vector<std::string> operands, Values values, const std::vector<std::string>& arguments,
             const Streams& streams, InputGuard& guard, std::string shortcut);

  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const Streams& streams() const { return streams_; }
  [[nodiscard]] const Framing& framing() const { return framing_; }
  /// A file or a built-in model, or what the host holds under that name.
  [[nodiscard]] std::shared_ptr<const ModelSource> model(const std::string& name) const;
  /// Those of the options that are settings, as they were typed.
  [[nodiscard]] Options setting_options() const;
  /// Lets work under these settings show its progress and be interrupted, and counts the options that it reads.
  void follow(Settings& settings) const;
  /// Warns of the options that nothing has read, unless a report has done so.
  void warn_of_ignored_options() const;
  /// For a command that has good reason to leave its settings unread, or that rewrites an input.
  void vouch_for_settings() const;
  void release_input(const std::string& path) const { guard_->release(path); }
  /// As a shell would take it.
  [[nodiscard]] const std::string& command_line() const { return command_line_; }
  /// The settings that can change a result, in a fixed order, apart from those that are `left_out`.
  [[nodiscard]] std::string settings_text(const std::vector<std::string_view>& left_out = {}) const;

  [[nodiscard]] bool has(const std::string& option) const { return values_.contains(option); }
  /// For a switch, which may have been typed as --name=false.
  [[nodiscard]] bool is_on(const std::string& option) const { return value(option) == "true"; }
  [[nodiscard]] std::string value(const std::string& option, const std::string& otherwise = "") const {
    return has(option) ? values(option).back() : otherwise;
  }
  [[nodiscard]] std::vector<std::string> values(const std::string& option) const {
    shared_->own_options.read(option);
    return has(option) ? values_.at(option) : std::vector<std::string>{};
  }
  /// Parses an option's text, and names the option in any error.
  template <class Parse>
  auto parsed(const std::string& option, Parse parse) const {
    try {
      return parse(value(option));
    } catch (const InputError& error) {
      throw InputError("--" + option + ": " + error.what());
    }
  }

  /// To --output if given, else to standard output. If the file cannot be written, it is printed instead.
  void deliver(const Report& report) const;
  /// To standard output, for a command whose --output is something else.
  void print(const Report& report) const;
  /// To standard error, when standard output carries data.
  void remark(const Report& report) const;
  void write(const std::string& text) const;
  void warn(const std::string& message) const;
  /// One line that is overwritten, and only on a terminal. Threads may call this at once. An empty one clears all.
  void progress(const std::string& line) const;
  /// The same for work in like parts, whose rate gives a forecast. The first `resumed` took no time.
  void progress(std::size_t done, std::size_t all, const char* parts, std::size_t resumed = 0) const;
  /// Shows the theory at once, and each scheme's step as its runs end. Empty unless there is a terminal.
  [[nodiscard]] AnalysisWatcher watcher() const;
  /// Forecasts so many runs of each scheme at its step, if they will take long.
  void warn_if_long(const Study& study, std::span<const Scheme> schemes,
                    const std::function<double(std::size_t)>& dt_of, double runs) const;
  /// Draws, if --plot was given. Called after the numbers are out, so that a failure loses nothing.
  /// A host may call `make` after the command has ended, so it must own all that it uses.
  void plot(const std::function<Figure()>& make) const;
  /// Whether a host will take a figure and arrays, for which a command may have to record more.
  [[nodiscard]] bool has_host() const { return streams_.host != nullptr; }
  /// Does nothing without a host.
  void offer_arrays(const std::function<std::vector<NamedArrays>()>& describe) const;

 private:
  /// Among the copies of an invocation.
  struct Shared {
    std::optional<StatusArea> status;  ///< on a terminal
    std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
    OptionUse own_options;  ///< those that are no settings
    std::vector<std::shared_ptr<const OptionUse>> settings;
    bool has_named_settings = false;
    std::atomic<bool> has_forewarned = false;
  };

  [[nodiscard]] Format format(const std::string& file) const;
  void protect_inputs() const;
  [[nodiscard]] double seconds_so_far() const;
  /// Only the first forecast is shown.
  void forewarn(const std::string& forecast) const;
  /// Names each ignored setting once.
  [[nodiscard]] std::vector<std::string> ignored_settings() const;
  [[nodiscard]] Report completed(Report report) const;
  void warn_of(const Report& report) const;
  /// Returns whether there was a host to take it.
  [[nodiscard]] bool hand_to_host(const Report& report) const;

  std::vector<std::string> operands_;
  Values values_;
  Settings settings_;
  Framing framing_;
  std::string command_line_ = "dtcrit";
  std::string shortcut_;
  Streams streams_;
  InputGuard* guard_;  ///< it ends with the command, which a copy may outlive
  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
};

struct Option {
  std::string name;
  std::string placeholder;  ///< empty for a switch
  std::string help;
  std::string heading = "Options";
};

struct Command {
  std::string name;
  std::string summary;
  std::string argument{};
  std::string argument_help{};
  std::size_t fewest_arguments = 0;
  std::size_t most_arguments = 0;
  std::vector<SettingGroup> groups{};
  std::vector<Option> options{};
  bool plots = false;
  int (*run)(const Invocation&) = nullptr;
  std::string shortcut = "a shorter --end-time, or --scheme with fewer names,";  ///< what would make it quicker

  /// Its own, its groups', and those for output.
  [[nodiscard]] std::vector<Option> all_options() const;
};

/// A command that takes one MODEL, with the model, tissue and scheme settings and those of `more_groups`.
Command model_command(std::string name, std::string summary, const std::vector<SettingGroup>& more_groups,
                      int (*run)(const Invocation&));

/// The commands for one of the product's uses.
struct CommandGroup {
  std::string heading;
  std::vector<Command> commands;
};

std::vector<CommandGroup> command_groups();
std::vector<Command> all_commands();

Command analyze_command();
Command check_command();
Command explain_command();
Command bisect_command();
Command simulate_command();
Command converge_command();
Command identify_command();
Command recommend_command();
Command regions_command();
Command report_command();
Command sweep_command();
Command survey_command();
Command init_command();
Command verify_command();
Command reproduce_command();
Command inspect_command();
Command models_command();
Command schemes_command();
Command manual_command();

}  // namespace dtcrit
