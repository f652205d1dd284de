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
#include "solvers/run/simulation.hpp"
#include "solvers/setup/model_access.hpp"

namespace dtcrit {

Invocation::Invocation(std::vector<std::string> operands, Values values, const std::vector<std::string>& arguments,
                       const Streams& streams, InputGuard& guard)
    : operands_(std::move(operands)), values_(std::move(values)), streams_(streams), guard_(&guard) {
  for (const std::string& argument : arguments) command_line_ += " " + shell_quoted(argument);
  for (const auto& [key, text] : setting_options()) settings_.set(key, text);
  follow(settings_);
  if (operands_.size() == 1) settings_.model_name = operands_[0];
  static_cast<void>(format(""));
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
  return report;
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
  settings.forewarn = [self = *this](const std::string& forecast) {
    if (!self.shared_->has_forewarned.exchange(true)) self.warn(forecast);
  };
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
  progress("");
  streams_.errors << "warning: " << single_line(message) << std::endl;
}

void Invocation::progress(const std::string& line) const {
  if (has_host()) streams_.host->progress(single_line(line));
  if (!streams_.shows_progress) return;
  const std::scoped_lock lock(shared_->progress_mutex);
  streams_.errors << "\r\x1b[K" << single_line(line).substr(0, 79) << std::flush;
}

void Invocation::warn_if_long(const Study& study, std::span<const Scheme> schemes,
                              const std::function<double(std::size_t)>& dt_of, double runs) const {
  double hours = 0;
  for (std::size_t k = 0; k < schemes.size(); ++k) hours += runs * forecast_seconds(study, schemes[k], dt_of(k)) / 3600;
  if (hours > 1)
    warn(fmt::format(
        "this will take roughly {:.0f} hour(s) of one core; a shorter --end-time or a smaller tissue would be quicker",
        hours));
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

std::vector<Command> all_commands() {
  return {analyze_command(),  check_command(),    explain_command(),   bisect_command(),  simulate_command(),
          converge_command(), identify_command(), recommend_command(), regions_command(), report_command(),
          sweep_command(),    survey_command(),   init_command(),      verify_command(),  reproduce_command(),
          inspect_command(),  models_command(),   schemes_command(),   manual_command()};
}

}  // namespace dtcrit
