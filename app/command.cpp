#include "app/command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>
#include <utility>

#include "app/framing.hpp"
#include "lib/model/builtin.hpp"
#include "lib/support/files.hpp"
#include "lib/support/shell_words.hpp"
#include "lib/support/text.hpp"
#include "reports/drawing.hpp"
#include "reports/step_reports.hpp"
#include "solvers/run/simulation.hpp"
#include "solvers/setup/model_access.hpp"
#include "solvers/setup/waits.hpp"

namespace dtcrit {

Invocation::Invocation(std::vector<std::string> operands, Values values, const std::vector<std::string>& arguments,
                       const Streams& streams, InputGuard& guard, std::string shortcut)
    : operands_(std::move(operands)),
      values_(std::move(values)),
      shortcut_(std::move(shortcut)),
      streams_(streams),
      guard_(&guard) {
  if (streams.shows_progress) shared_->status.emplace(streams.errors, streams.terminal_rows);
  for (const std::string& argument : arguments) command_line_ += " " + shell_quoted(argument);
  for (const auto& [key, text] : setting_options()) settings_.set(key, text);
  follow(settings_);
  if (operands_.size() == 1) settings_.model_name = operands_[0];
  static_cast<void>(format(""));
  shared_->own_options.read("verbose");
  if (has("plot")) plot_format(value("plot"));
  if (is_on("keep-plot-source") && !has("plot")) throw InputError("--keep-plot-source needs --plot");
  for (const std::string option : {"xlim", "ylim", "plot-size", "title"}) {
    if (has(option) && !has("plot") && !has_host()) throw InputError("--" + option + " needs --plot");
  }
  if (has("xlim")) framing_.x = parsed("xlim", parse_limits);
  if (has("ylim")) framing_.y = parsed("ylim", parse_limits);
  if (has("plot-size")) framing_.size = parsed("plot-size", parse_plot_size);
  if (has("title")) framing_.title = value("title");
  for (const char* file : {"output", "plot"}) {
    if (has_host() && has(file) && !std::filesystem::is_directory(value(file))) require_writable(value(file));
  }
  protect_inputs();
}

void Invocation::protect_inputs() const {
  for (const std::string option : {"output", "plot", "trials", "trace", "reference", "vtk", "junit"}) {
    if (has(option)) guard_->expect_output(values_.at(option).back(), "--" + option);
  }
  if (is_on("keep-plot-source"))
    guard_->expect_output(std::filesystem::path(value("plot")).replace_extension(".gp"), "--keep-plot-source");
  for (const std::string& operand : operands_) {
    if (!is_builtin_model(operand)) InputGuard::note_input(operand);
  }
  // A solver's program and its files are inputs, though it is not dtcrit that reads them.
  if (has("solver") && !has_host()) std::ranges::for_each(parsed("solver", shell_words), InputGuard::note_input);
}

std::vector<std::string> Invocation::ignored_settings() const {
  std::vector<std::string> warnings;
  if (std::exchange(shared_->has_named_settings, true)) return warnings;
  for (const SettingKey& key : setting_keys()) {
    const auto any = [&](auto test) {
      return std::ranges::any_of(shared_->settings, [&](const auto& use) { return ((*use).*test)(key.name); });
    };
    // No result turns on the threads. And a set-up file serves every command, so it may well hold what only one needs.
    const bool describes_tissue = key.group == SettingGroup::Model || key.group == SettingGroup::Tissue;
    if (key.name == "threads" || any(&OptionUse::was_read)) continue;
    if (has(std::string(key.name)))
      warnings.push_back(describe_ignored(key.name));
    else if (describes_tissue && any(&OptionUse::was_given))
      warnings.push_back("from the set-up file, " + describe_ignored(key.name));
  }
  return warnings;
}

void Invocation::vouch_for_settings() const { shared_->has_named_settings = true; }

void Invocation::warn_of_ignored_options() const {
  for (const std::string& warning : ignored_settings()) warn(warning);
  for (const auto& [option, texts] : values_) {
    if (!shared_->own_options.was_read(option)) warn(describe_ignored(option));
  }
}

Report Invocation::completed(Report report) const {
  std::ranges::move(ignored_settings(), std::back_inserter(report.warnings));
  return is_on("verbose") ? with_details(std::move(report)) : report;
}

Options Invocation::setting_options() const {
  Options options;
  for (const SettingKey& key : setting_keys()) {
    for (const std::string& text : values(std::string(key.name))) options.emplace_back(key.name, text);
  }
  return options;
}

std::shared_ptr<const ModelSource> Invocation::model(const std::string& name) const {
  return source_of(name, settings_);
}

void Invocation::follow(Settings& settings) const {
  shared_->settings.push_back(settings.use);
  settings.forewarn = [self = *this](const std::string& forecast) { self.forewarn(forecast); };
  if (Host* const host = streams_.host) {
    settings.progress = [host](const std::string& line) { host->progress(line); };
    settings.checkpoint = [host] { host->checkpoint(); };
    settings.held_models = host->models();
  } else if (streams_.shows_progress) {
    settings.progress = [self = *this](const std::string& line) { self.progress(line); };
  }
}

std::string Invocation::settings_text(const std::vector<std::string_view>& left_out) const {
  std::string text;
  for (const SettingKey& key : setting_keys()) {
    if (key.name != "threads" && std::ranges::count(left_out, key.name) == 0 && has(std::string(key.name)))
      text += fmt::format("{}={}\n", key.name, join(values(std::string(key.name)), "\n"));
  }
  return text;
}

Format Invocation::format(const std::string& file) const {
  constexpr auto names = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"table", ".txt"}, {"json", ".json"}, {"csv", ".csv"}, {"markdown", ".md"}, {"latex", ".tex"}});
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (has("format") ? lower_case(value("format")) == names[k].first : lower_case(file).ends_with(names[k].second))
      return static_cast<Format>(k);
  }
  if (has("format"))
    throw InputError(fmt::format("--format: '{}' is not one of table, json, csv, markdown, latex", value("format")));
  return Format::Table;
}

void Invocation::write(const std::string& text) const {
  progress("");
  if (!(streams_.out << text << std::flush)) throw OutputError("the standard output cannot be written");
}

void Invocation::warn_of(const Report& report) const {
  for (const std::string& warning : report.warnings) warn(warning);
}

bool Invocation::hand_to_host(const Report& report) const {
  if (has_host()) streams_.host->take_report(report, command_line_);
  return has_host();
}

void Invocation::print(const Report& bare) const {
  const Report report = completed(bare);
  if (!hand_to_host(report)) write(render(report, format(""), command_line_));
  warn_of(report);
}

void Invocation::remark(const Report& bare) const {
  const Report report = completed(bare);
  warn_of(report);
  progress("");
  if (!hand_to_host(report)) streams_.errors << render(report, format(""), command_line_) << std::flush;
}

void Invocation::deliver(const Report& bare) const {
  if (!has("output")) return print(bare);
  const Report report = completed(bare);
  // A host would lose the result to an error that came only now, so its file was tried before the work.
  static_cast<void>(hand_to_host(report));
  warn_of(report);
  const std::string text = render(report, format(value("output")), command_line_);
  try {
    progress("");
    write_file(value("output"), text);
  } catch (const InputError&) {
    write(text);
    throw;
  }
}

void Invocation::warn(const std::string& message) const {
  if (has_host()) return streams_.host->warn(single_line(message));
  if (shared_->status) return shared_->status->insert("warning: " + single_line(message));
  streams_.errors << "warning: " << single_line(message) << std::endl;
}

double Invocation::seconds_so_far() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - shared_->start).count();
}

void Invocation::forewarn(const std::string& forecast) const {
  if (!shared_->has_forewarned.exchange(true)) warn(forecast);
}

void Invocation::progress(const std::string& line) const {
  if (has_host()) streams_.host->progress(single_line(line));
  if (!shared_->status) return;
  if (line.empty()) return shared_->status->clear();
  // A limit that is not where the theory puts it takes runs that no forecast has counted.
  if (seconds_so_far() > long_wait)
    forewarn(
        fmt::format("this is taking longer than was foreseen, and may take minutes; {} would be quicker", shortcut_));
  shared_->status->show_line(line);
}

void Invocation::progress(std::size_t done, std::size_t all, const char* parts, std::size_t resumed) const {
  // The first parts say little of the rate. A log gets a forecast by the clock only for hours, so that it stays the
  // same.
  constexpr double settled = 3;  // s
  const double longest = shared_->status ? long_wait : 3600;
  if (const double spent = seconds_so_far(); spent > settled && done > resumed && done < all) {
    const double left = spent * static_cast<double>(all - done) / static_cast<double>(done - resumed);
    if (spent + left > longest)
      forewarn(fmt::format("at this rate the other {} will take {}; {} would be quicker", parts, describe_wait(left),
                           shortcut_));
  }
  progress(fmt::format("{} of {} {}", done, all, parts));
}

AnalysisWatcher Invocation::watcher() const {
  if (!shared_->status) return nullptr;
  return [shared = shared_](const Study& study, const Analysis& so_far) {
    shared->status->show_table(render(unfinished_report(study, so_far), Format::Table, ""));
  };
}

void Invocation::warn_if_long(const Study& study, std::span<const Scheme> schemes,
                              const std::function<double(std::size_t)>& dt_of, double runs) const {
  double seconds = 0;
  for (std::size_t k = 0; k < schemes.size(); ++k) seconds += runs * forecast_seconds(study, schemes[k], dt_of(k));
  // This may be far longer than the search before it, so it is said even if that had a forecast.
  if (seconds > long_wait) shared_->has_forewarned = false;
  forecast_wait(settings_, seconds / static_cast<double>(std::min(schemes.size(), study.threads())),
                "a shorter --end-time or a smaller tissue");
}

void Invocation::plot(const std::function<Figure()>& make) const {
  const auto make_framed = [make, framing = framing_] { return framed(make(), framing); };
  if (has_host()) streams_.host->take_figure(make_framed);
  if (has("plot")) save_figure(make_framed(), value("plot"), is_on("keep-plot-source"));
}

void Invocation::offer_arrays(const std::function<std::vector<NamedArrays>()>& describe) const {
  if (has_host()) streams_.host->take_arrays(describe());
}

std::vector<Option> Command::all_options() const {
  std::vector<Option> all = options;
  for (const SettingKey& key : setting_keys()) {
    if (std::find(groups.begin(), groups.end(), key.group) == groups.end()) continue;
    all.push_back({std::string(key.name), std::string(key.placeholder), std::string(key.help),
                   key.group == SettingGroup::Model    ? "Model"
                   : key.group == SettingGroup::Tissue ? "Tissue"
                                                       : "Options"});
  }
  all.push_back(
      {"format", "FORMAT", "table, json, csv, markdown or latex (by the output's extension, else table)", "Output"});
  all.push_back({"verbose", "", "Add the notes and columns that the answer does not need", "Output"});
  if (std::none_of(options.begin(), options.end(), [](const Option& option) { return option.name == "output"; }))
    all.push_back({"output", "FILE", "Write the result there, whole or not at all", "Output"});
  if (plots) {
    all.push_back({"plot", "FILE", "Draw a .svg, .png or .pdf", "Output"});
    all.push_back({"xlim", "LOW,HIGH", "The range of the plot's horizontal axis", "Output"});
    all.push_back({"ylim", "LOW,HIGH", "That of its vertical axis", "Output"});
    all.push_back(
        {"plot-size", "WxH", "Its size in cm, or as 3.4x2.5in (8.6 cm wide; 17.4 for panels side by side)", "Output"});
    all.push_back({"title", "TEXT", "Its title; an empty one leaves it out", "Output"});
    all.push_back({"keep-plot-source", "", "Keep the plot's gnuplot script and data beside it, as NAME.gp", "Output"});
  }
  return all;
}

Command model_command(std::string name, std::string summary, const std::vector<SettingGroup>& more_groups,
                      int (*run)(const Invocation&)) {
  Command command{std::move(name),
                  std::move(summary),
                  "MODEL",
                  "a CellML, Myokit, gotran or EasyML file, or a name that dtcrit models lists",
                  1,
                  1,
                  {SettingGroup::Model, SettingGroup::Tissue, SettingGroup::Scheme}};
  command.groups.insert(command.groups.end(), more_groups.begin(), more_groups.end());
  command.run = run;
  return command;
}

std::vector<CommandGroup> command_groups() {
  return {{"Find a step for a model",
           {analyze_command(), check_command(), explain_command(), recommend_command(), bisect_command(),
            simulate_command(), sweep_command(), survey_command()}},
          {"Verify in CI", {init_command(), verify_command(), converge_command(), identify_command()}},
          {"Draw stability pictures", {regions_command(), report_command(), reproduce_command()}},
          {"Look things up", {inspect_command(), models_command(), schemes_command(), manual_command()}}};
}

std::vector<Command> all_commands() {
  std::vector<Command> all;
  for (const CommandGroup& group : command_groups())
    all.insert(all.end(), group.commands.begin(), group.commands.end());
  return all;
}

}  // namespace dtcrit
