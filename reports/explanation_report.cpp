#include "reports/explanation_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "lib/support/shell_words.hpp"
#include "lib/support/text.hpp"
#include "reports/health_report.hpp"
#include "reports/search_reports.hpp"
#include "reports/wording.hpp"

namespace dtcrit {

namespace {

constexpr std::size_t listed_modes = 8;

std::vector<std::string> names_of(const Model& model, const std::vector<std::size_t>& states) {
  std::vector<std::string> names;
  names.reserve(states.size());
  for (const std::size_t state : states) names.push_back(model.states[state].name);
  return names;
}

/// The first in full. Those in its component go without that.
std::string brief_list(std::vector<std::string> names, std::size_t room) {
  std::string text = names.at(0);
  const std::string component = text.substr(0, text.rfind('.') + 1);
  for (std::size_t k = 1; k < names.size(); ++k) {
    const std::string name = names[k].starts_with(component) ? names[k].substr(component.size()) : names[k];
    if (text.size() + name.size() + 2 > room) return text + fmt::format(" and {} more", names.size() - k);
    text += ", " + name;
  }
  return text;
}

std::vector<std::string> words_of(const Options& options) {
  std::vector<std::string> all;
  for (const auto& [key, text] : options) all.insert(all.end(), {"--" + key, text});
  return all;
}

std::string typed(const Options& options) {
  std::vector<std::string> all = words_of(options);
  std::ranges::transform(all, all.begin(), [](const std::string& word) { return shell_quoted(word); });
  return join(all, " ");
}

/// The rest of the answer's first sentence. The ladder is of one beat, and the limit may lie in another scenario.
std::string reason_for(const Study& study, const SafeStep& safe, const Rung& first) {
  using Cause = Limit::Cause;
  if (safe.cause == Cause::Stimulus || safe.cause == Cause::EndTime || safe.cause == Cause::Upstroke ||
      safe.cause == Cause::Diffusion)
    return fmt::format(". That is set by {}, and not by a stiff state.", describe_cause(safe));
  const std::vector<std::string> states = names_of(study.model(), first.states);
  constexpr double least_share = 0.8;  // the search's own factors keep more of a limit than this
  if (first.dt && safe.dt > least_share * *first.dt && std::ranges::count(states, safe.limited_by) > 0)
    return fmt::format(", because {} relaxes at {:.4g}/ms.", states[0], -first.mode.value);
  return fmt::format(". What limits it: {}.{}", describe_limit(study, safe),
                     first.dt ? fmt::format(" The modes of one beat would allow {:.4g} ms.", *first.dt) : "");
}

std::string headline(const Study& study, const Explanation& found) {
  const SafeStep& safe = found.steps.safe;
  const char* claim = !safe.survived                ? "is predicted to bear"
                      : safe.open_questions.empty() ? "bears"
                                                    : "may bear, subject to an open question,";
  std::string text = fmt::format("With {}, {} {} a step of {:g} ms{}", found.steps.scheme, study.model().name, claim,
                                 safe.dt, reason_for(study, safe, found.ladder[0]));
  if (!found.cures.empty() && found.cures[0].objection.empty())
    text += fmt::format(" Remedy 1 below raises that {:.3g} times, to {:g} ms, {}.", found.cures[0].step.dt / safe.dt,
                        found.cures[0].step.dt,
                        found.cures[0].changes_model() ? "by a change to the model" : "and leaves the model as it is");
  return text;
}

void add_modes(const Study& study, const std::vector<Mode>& modes, Report& report) {
  const Model& model = study.model();
  report.table.columns = {{"mode", "mode"},
                          {"eigenvalue", "lambda (1/ms)"},
                          {"state", ""},
                          {"", "states"},
                          {"line", "line"},
                          {"time", "peak at (ms)"},
                          {"potential", model.potential_has_units ? "V (mV)" : "V"}};
  Json::Items items;
  for (const Mode& mode : std::span(modes).first(std::min(listed_modes, modes.size()))) {
    const State& leader = model.states[mode.place.state];
    const std::string line =
        leader.where.file == model.file
            ? std::to_string(leader.where.line)
            : fmt::format("{}:{}", std::filesystem::path(leader.where.file).filename().string(), leader.where.line);
    report.table.rows.push_back({items.size() + 1, mode.eigenvalue.real(), leader.name,
                                 brief_list(names_of(model, mode.states), 34), line, Entry(mode.place.time, 4),
                                 Entry(mode.place.potential, 3)});
    Json& item = items.emplace_back(Json::object({{"eigenvalue", mode.eigenvalue.real()},
                                                  {"imaginary_part", mode.eigenvalue.imag()},
                                                  {"states", Json::array(names_of(model, mode.states))},
                                                  {"file", leader.where.file},
                                                  {"line", leader.where.line}}));
    item.add_all(to_json(study, mode.place));
  }
  report.notes.push_back(
      fmt::format("These are the stiffest modes of the Jacobian, each at its peak. The line is that of the first "
                  "state's equation in {}.",
                  model.file));
  report.json.add("modes", std::move(items));
}

void add_ladder(const Study& study, const Explanation& found, Report& report) {
  const Model& model = study.model();
  Section section{fmt::format("What limits {}, as one mode after another is dealt with", found.steps.scheme),
                  {{{"", "dealt with"}, {"", "dt_theory (ms)"}, {"", "gain"}, {"", "then limited by"}}}};
  Json::Items items;
  for (const Rung& rung : found.ladder) {
    const std::size_t count = items.size();
    if (rung.dt)
      section.table.rows.push_back({count == 0   ? "none"
                                    : count == 1 ? "the first"
                                                 : fmt::format("the first {}", count),
                                    Entry(*rung.dt, 4), Entry(*rung.dt / *found.ladder[0].dt, 3),
                                    rung.states.empty() ? model.states[rung.mode.place.state].name
                                                        : brief_list(names_of(model, rung.states), 40)});
    items.push_back(Json::object({{"dt_theory", rung.dt},
                                  {"eigenvalue", rung.mode.value},
                                  {"state", model.states[rung.mode.place.state].name},
                                  {"states", Json::array(names_of(model, rung.states))}}));
  }
  if (section.table.rows.empty()) section.notes.emplace_back("No mode limits this scheme in theory.");
  report.sections.push_back(std::move(section));
  report.json.add("ladder", std::move(items));
}

void add_sensitivities(const std::string& key, const std::string& mode, const std::vector<Sensitivity>& sensitivities,
                       Report& report) {
  report.json.add(key, Json::array(sensitivities, [](const Sensitivity& own) {
                    return Json::object({{"parameter", own.parameter},
                                         {"value", own.value},
                                         {"confirmed", own.is_confirmed},
                                         {"parameter_value", own.parameter_value},
                                         {"spread", own.spread}});
                  }));
  if (sensitivities.empty()) return;
  Section section{"The constants that make " + mode + " stiff",
                  {{{"", "constant"}, {"", "d ln|lambda| / d ln p"}, {"", "from"}}}};
  for (const Sensitivity& own : std::span(sensitivities).first(std::min<std::size_t>(5, sensitivities.size()))) {
    if (std::abs(own.value) >= 0.01)
      section.table.rows.push_back({own.parameter, Entry(std::round(own.value * 1000) / 1000),
                                    own.spread > 0.05
                                        ? fmt::format("whole analyses; {:.2g} more or less on either side", own.spread)
                                    : own.is_confirmed ? "whole analyses"
                                                       : "one cell"});
  }
  if (section.table.rows.empty())
    section.notes.push_back(
        fmt::format("None of the {} named constants moves it. Its rate comes from numbers within the equations.",
                    sensitivities.size()));
  report.sections.push_back(std::move(section));
}

/// To two decimals, as these changes can be tiny.
Entry change_entry(std::optional<double> change) {
  Entry entry(change);
  if (change) entry.text = std::abs(*change) < 5e-5 ? "0.00%" : fmt::format("{:+.2f}%", 100 * *change);
  return entry;
}

void add_cures(const Study& study, const Explanation& found, Report& report) {
  const double old = found.steps.safe.dt;
  const bool is_cell = study.domain.tissue == Tissue::Cell;
  Section section{"Remedies, each tried by runs",
                  {{{"", "remedy"},
                    {"", "changes"},
                    {"", "dt_safe (ms)"},
                    {"", "gain"},
                    {"", is_cell ? "" : "speed"},
                    {"", "APD"},
                    {"", "dt_accurate (ms)"}}}};
  Json::Items offered;
  Json::Items rejected;
  std::vector<std::string> objections;
  for (const Cure& cure : found.cures) {
    if (!cure.objection.empty()) {
      rejected.push_back(Json::object({{"options", Json::array(words_of(cure.options))}, {"why", cure.objection}}));
      objections.push_back(fmt::format("  - {}: {}", typed(cure.options), cure.objection));
      continue;
    }
    offered.push_back(Json::object({{"options", Json::array(words_of(cure.options))},
                                    {"dt_safe", cure.step.dt},
                                    {"gain", cure.step.dt / old},
                                    {"velocity_change", cure.velocity_change},
                                    {"apd_change", cure.apd_change},
                                    {"changes_model", cure.changes_model()},
                                    {"equations", Json::array(cure.equations)},
                                    {"limited_by", cure.step.limited_by},
                                    {"evidence", name_of(cure.step.evidence)},
                                    {"dt_accurate", cure.step.accurate},
                                    {"velocity_error", cure.step.errors.velocity},
                                    {"open_questions", to_json(cure.step.open_questions)},
                                    {"warnings", Json::array(cure.warnings)}}));
    section.table.rows.push_back({offered.size(), cure.changes_model() ? "the model" : "the method", cure.step.dt,
                                  Entry(cure.step.dt / old, 3), change_entry(cure.velocity_change),
                                  change_entry(cure.apd_change), cure.step.accurate});
    section.notes.push_back(fmt::format("    {}: {}", offered.size(), typed(cure.options)));
    for (const std::string& equation : cure.equations) section.notes.push_back("       or in " + equation);
    for (const std::string& warning : cure.warnings)
      report.warnings.push_back(fmt::format("remedy {}: {}", offered.size(), warning));
  }
  if (!offered.empty())
    section.notes.push_back(
        fmt::format("The changes in the wave are at the old step, {:g} ms. A larger step has errors of its own, which "
                    "dt_accurate keeps within {:g}%.",
                    old, 100 * study.settings.tolerance));
  if (!objections.empty()) section.notes.emplace_back("Tried, and not offered:");
  std::ranges::move(objections, std::back_inserter(section.notes));
  if (found.cures.empty())
    section.notes.emplace_back(found.steps.safe.survived && study.source
                                   ? "None was tried, as no stiff state holds this scheme back."
                                   : "None was tried, as that takes runs of a bare model.");
  report.sections.push_back(std::move(section));
  report.json.add_all(Json::object({{"remedies", std::move(offered)}, {"rejected_remedies", std::move(rejected)}}));
}

std::vector<std::string> edits_between(const Version& before, const Version& after) {
  std::vector<std::string> edits;
  for (const auto& [from, to, verb] : {std::tuple{&before, &after, "is new"}, {&after, &before, "is gone"}}) {
    for (const std::string& state : to->states) {
      if (std::ranges::count(from->states, state) == 0) edits.push_back(fmt::format("the state {} {}", state, verb));
    }
  }
  for (const auto& [name, value] : after.constants) {
    const auto old = std::ranges::find(before.constants, name, [](const auto& constant) { return constant.first; });
    if (old != before.constants.end() && old->second != value)
      edits.push_back(fmt::format("{} went from {:g} to {:g}", name, old->second, value));
  }
  return edits;
}

}  // namespace

Report explanation_report(const Study& study, const Analysis& analysis, const Explanation& found) {
  Report report = start_report(study);
  report.warnings = analysis.warnings;
  report.answer = headline(study, found);
  report.json.add_all(Json::object({{"scheme", found.steps.scheme},
                                    {"dt_safe", found.steps.safe.dt},
                                    {"limited_by", found.steps.safe.limited_by},
                                    {"dt_theory", found.ladder[0].dt}}));
  add_modes(study, found.modes, report);
  add_ladder(study, found, report);
  add_cures(study, found, report);
  add_sensitivities("sensitivities", "mode 1", found.sensitivities, report);
  add_sensitivities(
      "scheme_sensitivities",
      study.model().states[found.ladder[0].mode.place.state].name + ", which limits " + found.steps.scheme + ",",
      found.sensitivities_of_scheme, report);
  add_health(study, found.health, report);
  return report;
}

void add_comparison(const Version& before, const Version& after, Report& report) {
  Section section{"What changed since " + before.file,
                  {{{"", "quantity"}, {"", "before"}, {"", "now"}, {"", "change"}}}};
  Json json = Json::object({{"model", before.file}});
  const auto add_row = [&](const std::string& name, std::optional<double> old, std::optional<double> now) {
    if (old || now)
      section.table.rows.push_back(
          {name, old, now, change_entry(old == 0.0 ? std::nullopt : relative_change(old, now))});
    return Json::object({{"before", old}, {"after", now}});
  };
  const auto theory = [](const Version& own) {
    return own.steps.theory ? std::optional(own.steps.theory->dt) : std::nullopt;
  };
  json.add("dt_safe", add_row("dt_safe (ms)", before.steps.safe.dt, after.steps.safe.dt));
  json.add("dt_theory", add_row("dt_theory (ms)", theory(before), theory(after)));
  json.add("velocity", add_row("speed (cm/ms)", before.beat.velocity, after.beat.velocity));
  json.add("apd", add_row("APD90 (ms)", before.beat.apd, after.beat.apd));
  json.add("peak", add_row("peak potential", before.beat.peak, after.beat.peak));
  json.add("start", add_row("starting potential", before.beat.start, after.beat.start));
  Json::Items modes;
  for (const auto& [old, now] : paired_modes(before, after)) {
    if (modes.size() == listed_modes) break;
    const auto value = [](const Mode* mode) {
      return mode != nullptr ? std::optional(mode->eigenvalue.real()) : std::nullopt;
    };
    const std::string state = now != nullptr ? after.states[now->place.state] : before.states[old->place.state];
    modes.emplace_back(add_row("mode of " + state + " (1/ms)", value(old), value(now))).add("state", state);
  }
  const std::vector<std::string> edits = edits_between(before, after);
  section.notes.push_back(edits.empty() ? "The states and the named constants are the same."
                                        : "Among the states and the named constants, " + join(edits, "; ") + ".");
  json.add_all(Json::object({{"modes", std::move(modes)}, {"edits", Json::array(edits)}}));
  report.answer += fmt::format(" Before the edit its step was {:g} ms.", before.steps.safe.dt);
  report.sections.insert(report.sections.begin(), std::move(section));
  report.json.add("against", std::move(json));
}

}  // namespace dtcrit
