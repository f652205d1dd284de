#include "reports/check_report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/spectra/regions.hpp"
#include "lib/support/shell_words.hpp"
#include "lib/support/text.hpp"
#include "reports/search_reports.hpp"
#include "reports/step_answers.hpp"
#include "reports/step_fields.hpp"
#include "reports/step_reports.hpp"
#include "reports/wording.hpp"

namespace dtcrit {

namespace {

using Cause = Limit::Cause;

constexpr double notable_error = 0.05;
/// Below this share of its true speed, a wave is near block.
constexpr double nearly_blocked = -0.5;

std::vector<std::string> remedies(const Study& study, const Scheme& scheme, const StepCheck& check) {
  const SafeStep& limit = check.analysis.schemes[0].safe;
  std::vector<std::string> lines{fmt::format("a smaller step: {:g} ms or less", limit.dt)};
  if (!limit.readings.empty()) return lines;
  if (check.substeps)
    lines.push_back(fmt::format("{} cell substeps in each step (--substeps {})", *check.substeps, *check.substeps));
  if (check.alternative && !check.alternative->methods.groups.empty() &&
      check.alternative->methods.groups != scheme.methods.groups) {
    std::vector<std::string> options = check.alternative->methods.options();
    for (std::string& option : options) option = shell_quoted(option);
    lines.push_back(fmt::format("backward Euler for the stiff states: {} is safe up to {:g} ms with {}",
                                check.alternative->scheme, check.alternative->dt_safe, join(options, " ")));
  } else if (check.alternative) {
    const bool is_gate = limit.place.state < study.cell.size() &&
                         study.model().states[limit.place.state].role == Role::Gate &&
                         scheme.exponential == Exponential::None;
    const std::string change = limit.cause == Cause::Diffusion  ? "implicit diffusion"
                               : limit.cause == Cause::RateFlip ? "guarding the extrapolated rate"
                               : is_gate                        ? "Rush-Larsen for the gate " + limit.limited_by
                                                                : "generalised Rush-Larsen for " + limit.limited_by;
    lines.push_back(
        fmt::format("{}: {} is safe up to {:g} ms", change, check.alternative->scheme, check.alternative->dt_safe));
  }
  if (study.settings.model.gate_rule == GateRule::Myokit && scheme.exponential == Exponential::Gates &&
      has_place(limit) && limit.place.state < study.cell.size()) {
    if (const State& state = study.model().states[limit.place.state];
        state.role == Role::Gate && !state.is_exponential())
      lines.push_back(
          fmt::format("writing the equation of {} as (inf - x) / tau, with named variables that depend on the "
                      "potential alone: Myokit steps it by forward Euler now",
                      state.name));
  }
  const std::vector<LimitingElement>& elements = check.analysis.fastest_mode.elements;
  if (limit.cause == Cause::Diffusion && !elements.empty() && elements[0].share > 0.1)
    lines.push_back(fmt::format("remeshing around element {}", elements[0].number));
  if (check.coarser_dx)
    lines.push_back(fmt::format(
        "a coarser mesh: a spacing of about {:.3g} cm or more, if that still resolves the front", *check.coarser_dx));
  return lines;
}

std::string unknown_line(const StepCheck& check) {
  const SchemeSteps& steps = check.analysis.schemes[0];
  const auto allows = [&](const ReadingStep& reading) { return check.dt <= reading.dt_safe; };
  if (std::ranges::all_of(steps.safe.readings, allows))
    return fmt::format("UNKNOWN: dt = {:g} ms passed what was run, but that is not all of your simulation.", check.dt);
  return fmt::format("UNKNOWN: dt = {:g} ms is safe {}, but not {}.", check.dt,
                     std::ranges::find_if(steps.safe.readings, allows)->name,
                     std::ranges::find_if_not(steps.safe.readings, allows)->name);
}

std::string verdict_line(const Study& study, const StepCheck& check) {
  if (check.verdict == Safety::Unknown) return unknown_line(check);
  std::string line = fmt::format("{}: dt = {:g} ms is {:.3g} times the {} step of {}, which is {:g} ms.",
                                 check.is_safe ? "SAFE" : "NOT SAFE", check.dt, 1 / check.margin,
                                 study.settings.predict_only ? "predicted safe" : "safe",
                                 check.analysis.schemes[0].scheme, check.analysis.schemes[0].safe.dt);
  const Settings& settings = study.settings;
  if (settings.predict_only) return line + " Nothing was run, so that is only a prediction.";
  if (!check.is_safe) return line;
  if (settings.tolerance_given && !check.is_within(settings.tolerance)) {
    return line +
           (check.errors.worst()
                ? fmt::format(" But it is NOT WITHIN {:g}%: {}.", 100 * settings.tolerance, describe(check.errors))
                : fmt::format(" But it is NOT KNOWN to be within {:g}%, as its error could not be measured.",
                              100 * settings.tolerance));
  }
  if (std::abs(check.errors.worst().value_or(0)) > notable_error)
    return line + " But it is not accurate: " + describe(check.errors) + ".";
  return line;
}

/// What it takes to bring the spacing's error, which is of second order, within the tolerance.
std::string spacing_advice(const Study& study, const Scheme& scheme, const StepCheck& check) {
  const double dx = study.space().spacing();
  const double finer = rounded_down(dx * std::sqrt(study.settings.tolerance / std::abs(check.spacing->overall)), 2);
  const double nodes = std::pow(dx / finer, static_cast<double>(study.space().dimension()));
  std::string cost = fmt::format("{:.3g} times the nodes", nodes);
  const double explicit_limit =
      diffusion_limit(scheme).value_or(2) / (check.analysis.fastest_mode.damping * dx * dx / (finer * finer));
  if (scheme.explicit_diffusion && explicit_limit < check.dt)
    cost += fmt::format(" and, for explicit diffusion, a step below {:.2g} ms", explicit_limit);
  return fmt::format("a spacing of about {:g} cm takes {}", finer, cost);
}

std::string refinement_advice(const Study& study, const Scheme& scheme, const StepCheck& check) {
  const double tolerance = study.settings.tolerance;
  const double from_step = std::abs(check.errors.worst().value_or(0));
  const double from_spacing = check.spacing ? std::abs(check.spacing->overall) : 0;
  const std::optional<double>& accurate = check.analysis.schemes[0].safe.accurate;
  std::vector<std::string> costs;
  if (from_step > tolerance && accurate && *accurate < check.dt)
    costs.push_back(fmt::format("dt = {:g} ms takes {:.3g} times the steps", *accurate, check.dt / *accurate));
  if (from_spacing > tolerance)
    costs.insert(from_spacing > from_step ? costs.begin() : costs.end(), spacing_advice(study, scheme, check));
  if (costs.empty() || !check.is_safe) return "";
  return fmt::format("Refine the {} first. For errors within {:g}%, {}.", from_spacing > from_step ? "spacing" : "step",
                     100 * tolerance, join(costs, "; "));
}

bool has_failed_late(const StepCheck& check) {
  const auto& trials = check.analysis.schemes[0].safe.trials;
  return trials && std::ranges::any_of(*trials, [&](const NamedTrial& trial) {
           return trial.entry.trial.dt == check.dt && trial.entry.outcome.status == search::Outcome::Status::Failed;
         });
}

/// dtcrit's runs take the limit there, so they say nothing of code that does not.
void add_singularities(const Model& model, Report& report) {
  const std::vector<Singularity>& points = model.singularities;
  const std::string text = points.empty() ? ""
                                          : fmt::format(
                                                "The model is 0/0 at {} point(s), such as {} at {:g} mV. dtcrit takes "
                                                "the limit there; your code must guard them, "
                                                "or it can give NaN at any step. 'dtcrit inspect' lists them.",
                                                points.size(), points[0].variable, points[0].potential);
  if (!text.empty()) report.notes.push_back(text);
  report.json.add("singularities", to_json(Entry(text)));
}

void add_accuracy(const Study& study, const Scheme& scheme, const StepCheck& check, Report& report) {
  if (check.errors.worst())
    report.notes.push_back("From the step, against the reference solution on this grid: " + describe(check.errors) +
                           ".");
  else if (check.is_safe && check.analysis.gauge)
    report.notes.emplace_back(has_failed_late(check)
                                  ? "The step's error was not measured, as its run fails after your end time."
                                  : "The step's error was not measured, as a run would take too long.");
  if (constexpr double round_off = 1e-9; check.invariant_error > round_off)
    report.notes.push_back(fmt::format("At this step, a sum that the model conserves drifts by up to {:.2g}%.",
                                       100 * *check.invariant_error));
  if (const auto& spacing = check.spacing) {
    const std::string directions =
        spacing->along == spacing->across
            ? ""
            : fmt::format(" ({} along the fibres, {} across them)", percent(spacing->along), percent(spacing->across));
    report.notes.push_back(fmt::format(
        "From the spacing, against a converged grid: {}{}.",
        spacing->overall == -1 ? "the wave is blocked" : describe(WaveErrors{spacing->overall}), directions));
    if (study.space().dimension() > 1 && study.domain.mass == Mass::Consistent && !spacing->is_from_own_grid)
      report.notes.back() += " With consistent mass on this mesh that is rough, and may be 15 points too low.";
    if (const double worst = std::min(spacing->along, spacing->across); worst < nearly_blocked)
      report.warnings.push_back(fmt::format("the spacing is so coarse that conduction {}{}; no step mends that",
                                            worst == -1 ? "blocks" : "nearly blocks",
                                            worst < spacing->along ? " across the fibres" : ""));
  }
  if (study.self_firing && check.errors.velocity)
    report.notes.emplace_back(
        "The cell fires by itself, so its wave has no steady speed. Further from the stimulus the errors can be twice "
        "as large, or less than half.");
  if (const std::string advice = refinement_advice(study, scheme, check); !advice.empty())
    report.notes.push_back(advice);
}

void add_reach(const Study& study, const StepCheck& check, Report& report) {
  if (const auto& largest = check.largest_stimulus) {
    report.notes.push_back(fmt::format("This step holds for a {:g} ms {} of up to {:g} {}/ms{}.",
                                       largest->stimulus.duration, name_of(largest->stimulus.shape),
                                       largest->stimulus.amplitude, potential_unit(study.model()),
                                       largest->is_limit ? "" : ", the strongest that was tried"));
  }
  if (const auto& limits = check.higher_dimensions) {
    report.notes.push_back(
        fmt::format("Explicit diffusion allows less in more dimensions. At this spacing, expect {:g} ms on a sheet and "
                    "{:g} ms in a slab; --mesh confirms it.",
                    limits->sheet, limits->slab));
    if (check.is_safe && check.dt > limits->slab)
      report.warnings.push_back(fmt::format("this step is safe on a cable, but not in a slab{}",
                                            check.dt > limits->sheet ? " or on a sheet" : ""));
  }
}

template <class T, class Member>
Json member_json(const std::optional<T>& value, Member member) {
  return value ? Json(std::invoke(member, *value)) : Json();
}

}  // namespace

bool passes(const Study& study, const StepCheck& check) {
  return check.is_safe && (!study.settings.tolerance_given || check.is_within(study.settings.tolerance));
}

Report check_report(const Study& study, const Scheme& scheme, const StepCheck& check) {
  Report report = report_with_spectra(study, check.analysis);
  const SafeStep& safe = check.analysis.schemes[0].safe;
  report.answer = verdict_line(study, check);
  add_binding_stimulus(study, check.analysis, report);
  report.table = {{{"scheme", "scheme"},
                   {"dt", "dt (ms)"},
                   {"dt_safe", "dt_safe (ms)"},
                   {"margin", "headroom"},
                   {"safe", ""},
                   {"limited_by", ""},
                   {"", "dt_accurate (ms)"},
                   {"", "evidence", safe.evidence != Evidence::Predicted}},
                  {{scheme.name,
                    check.dt,
                    safe.dt,
                    {check.margin, 3},
                    check.is_safe ? "true" : "false",
                    describe_limit(study, safe),
                    safe.accurate,
                    name_of(safe.evidence)}}};
  std::vector<std::string> grounds = describe(check.open_questions);
  std::ranges::move(describe_readings(scheme.name, safe), std::back_inserter(grounds));
  grounds.push_back("Limited by: " + describe_limit(study, safe) + ".");
  if (safe.survived) report.details = describe_bounds(safe);
  report.details.push_back(describe_evidence(study, check.analysis));
  report.notes.insert(report.notes.begin(), grounds.begin(), grounds.end());
  add_accuracy(study, scheme, check, report);
  add_reach(study, check, report);
  add_singularities(study.model(), report);
  const std::vector<std::string> help =
      check.dt <= safe.dt ? std::vector<std::string>{} : remedies(study, scheme, check);
  if (!help.empty()) report.notes.emplace_back("What would help:");
  for (const std::string& line : help) report.notes.push_back("  - " + line);

  add_native_settings(study, std::min(check.dt, safe.dt), report);

  report.json.add_all(Json::object({{"scheme", scheme.name},
                                    {"dt", check.dt},
                                    {"dt_safe", safe.dt},
                                    {"safe", check.is_safe},
                                    {"margin", check.margin},
                                    {"limited_by", safe.limited_by},
                                    {"advice", Json::array(help)},
                                    {"open_questions", to_json(check.open_questions)},
                                    {"bounds", bounds_json(safe)},
                                    {"readings", readings_json(safe)}}));
  // At the top level, errors are those at the user's step; under "schemes", those at dt_safe.
  SafeStep at_users_step = safe;
  at_users_step.errors = check.errors;
  std::vector<std::pair<std::string, Entry>> fields;
  for (const StepField& field : step_fields()) fields.emplace_back(field.key, field.of(at_users_step));
  fields.emplace_back("spacing_error", check.spacing ? Entry(check.spacing->overall) : Entry());
  fields.emplace_back("largest_stimulus",
                      check.largest_stimulus ? Entry(check.largest_stimulus->stimulus.amplitude) : Entry());
  fields.emplace_back("verdict", name_of(check.verdict));
  // Released CSV columns keep their places.
  std::stable_partition(fields.begin(), fields.end(), [](const auto& field) { return field.first != "period_error"; });
  fields.emplace_back("invariant_error", check.invariant_error);
  for (const auto& [key, entry] : fields) {
    report.table.columns.push_back({key, ""});
    report.table.rows[0].push_back(entry);
    report.json.add(key, to_json(entry));
  }
  const std::string refine = refinement_advice(study, scheme, check);
  report.json.add_all(Json::object(
      {{"tolerance", study.settings.tolerance},
       {"accurate", check.errors.worst() ? Json(check.is_within(study.settings.tolerance)) : Json()},
       {"refinement", refine.empty() ? Json() : Json(refine)},
       {"spacing_error_along", member_json(check.spacing, &SpacingErrors::along)},
       {"spacing_error_across", member_json(check.spacing, &SpacingErrors::across)},
       {"largest_stimulus_duration",
        member_json(check.largest_stimulus, [](const StimulusLimit& limit) { return limit.stimulus.duration; })},
       {"dt_sheet", member_json(check.higher_dimensions, &HigherDimensions::sheet)},
       {"dt_slab", member_json(check.higher_dimensions, &HigherDimensions::slab)}}));
  return report;
}

}  // namespace dtcrit
