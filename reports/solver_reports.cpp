#include "reports/solver_reports.hpp"

#include <fmt/format.h>

#include "lib/support/text.hpp"
#include "reports/search_reports.hpp"
#include "reports/wording.hpp"

namespace dtcrit {

namespace {

constexpr const char* seen_at_probes =
    "Only the potential at the probes was seen, under this one stimulus, and for this long. Keep a probe under the "
    "stimulus and one at the far end.";

std::string describe_run(const SolverRun& run) { return fmt::format("{}: {}", name_of(run.verdict), run.why); }

SafeStep as_safe_step(const SolverLimit& limit) {
  SafeStep step(Limit{limit.dt_safe});
  step.bounds = limit.bounds;
  return step;
}

Json solver_runs_json(const SolverRuns& runs) {
  return Json::array(runs.all(), [](const auto& entry) {
    const SolverRun& run = entry.second;
    return Json::object({{"dt", run.dt}, {"verdict", name_of(run.verdict)}, {"why", run.why}});
  });
}

Json solver_limit_json(const SolverRuns& runs, const SolverLimit& limit) {
  const std::optional<SolverRun>& failure = limit.failure;
  return Json::object(
      {{"scheme", solver_scheme_name},
       {"dt_safe", limit.dt_safe},
       {"bounds", bounds_json(as_safe_step(limit))},
       {"dt_empirical", limit.stable},
       {"dt_failed", failure ? Json(failure->dt) : Json()},
       {"failure",
        failure ? Json::object({{"verdict", name_of(failure->verdict)}, {"message", failure->why}}) : Json()},
       {"runs", runs.all().size()},
       {"trials", solver_runs_json(runs)}});
}

Json solver_errors_json(const WaveErrors& errors) {
  return Json::object(
      {{"velocity_error", errors.velocity}, {"apd_error", errors.apd}, {"upstroke_error", errors.upstroke}});
}

std::optional<double> theory_step(const SchemeSteps& steps) {
  return steps.theory ? std::optional(steps.theory->dt) : std::nullopt;
}

bool is_within_tolerance(const SolverRuns& runs, const SolverCheck& check) {
  return check.errors.worst() && std::abs(*check.errors.worst()) <= runs.settings().tolerance;
}

std::string solver_verdict_line(const SolverRuns& runs, const SolverCheck& check) {
  const double dt = check.run.dt;
  if (!runs.passes(check.run))
    return fmt::format("NOT SAFE: at dt = {:g} ms the solver's run is {}.", dt, describe_run(check.run));
  if (check.judgement.verdict == Safety::Unsafe)
    return fmt::format("NOT SAFE: the solver's run at dt = {:g} ms is intact, but its safe step is {:g} ms.", dt,
                       check.limit.dt_safe);
  if (check.judgement.verdict == Safety::Unknown)
    return fmt::format("UNKNOWN: the solver's run at dt = {:g} ms is intact as far as its output shows.", dt);
  std::string line = fmt::format("SAFE: the solver's run is intact at dt = {:g} ms, and at steps up to {:.3g} ms.", dt,
                                 check.limit.stable);
  if (passes(runs, check)) return line;
  return line + fmt::format(" But it is {} {:g}%.", check.errors.worst() ? "NOT WITHIN" : "NOT KNOWN to be within",
                            100 * runs.settings().tolerance);
}

std::vector<std::string> names_of(const SchemeCandidate& candidate) {
  std::vector<std::string> names;
  for (const Scheme& scheme : candidate.schemes) names.push_back(scheme.name);
  return names;
}

std::string options_for(const SchemeCandidate& candidate, Tissue tissue) {
  return "--scheme " + candidate.schemes[0].name +
         (tissue == Tissue::Cell ? "" : fmt::format(" --mass {}", name_of(candidate.mass))) +
         (candidate.gates_first ? " --gates-first" : "");
}

}  // namespace

Report start_solver_report(const SolverRuns& runs) {
  Report report;
  if (runs.study() != nullptr) {
    report = start_report(*runs.study());
  } else {
    report.lead = {fmt::format("The solver's own problem: {} probe(s), {:g} ms", runs.baseline().traces().probes(),
                               runs.end_time())};
    report.json = Json::object({{"model", Json()},
                                {"settings", Json::object({{"end_time", runs.end_time()},
                                                           {"threshold", runs.baseline().threshold().level}})}});
  }
  report.warnings.insert(report.warnings.end(), runs.warnings().begin(), runs.warnings().end());
  return report;
}

Report solver_limit_report(const SolverRuns& runs, const SolverLimit& limit, std::span<const SchemeSteps> theory,
                           const SolverRun& first) {
  Report report = start_solver_report(runs);
  const Settings& settings = runs.settings();
  const std::optional<double> dt_theory = theory.empty() ? std::nullopt : theory_step(theory[0]);
  const double shown = rounded_down(limit.stable, 5);
  report.answer = fmt::format(
      "The solver's runs are {} up to dt = {:g} ms, {}.", name_of(settings.criterion), shown,
      limit.failure ? fmt::format("and fail at {:.5g} ms", limit.failure->dt) : "the largest step that was tried");
  report.table = {{{"scheme", "scheme"},
                   {"dt_safe", "dt_safe (ms)"},
                   {"dt_theory", ""},
                   {"dt_empirical", ""},
                   {"", "passes (ms)"},
                   {"dt_failed", "fails (ms)"},
                   {"failure", "how it fails"}},
                  {{solver_scheme_name, limit.dt_safe, dt_theory, limit.stable,
                    limit.failure ? Entry(shown) : Entry(fmt::format("above {:g}", shown)),
                    limit.failure ? Entry(limit.failure->dt) : Entry(),
                    limit.failure ? describe_run(*limit.failure) : "no failure was found"}}};
  for (const SchemeSteps& steps : theory)
    report.notes.push_back(steps.theory
                               ? fmt::format("The theory's step for {} is {:.4g} ms.", steps.scheme, steps.theory->dt)
                               : fmt::format("The theory sets no limit for {}.", steps.scheme));
  const WaveErrors errors = runs.errors(first);
  if (errors.worst())
    report.notes.push_back(
        fmt::format("At dt = {:g} ms, against the reference solution, {}.", first.dt, describe(errors)));
  report.notes.emplace_back(seen_at_probes);

  Json json = solver_limit_json(runs, limit);
  json.add_all(Json::object(
      {{"dt_theory", dt_theory}, {"theory_of", theory.empty() ? Json() : Json(theory[0].scheme)}, {"dt", first.dt}}));
  json.add_all(solver_errors_json(errors));
  report.json.add_all(Json::object({{"criterion", name_of(settings.criterion)},
                                    {"precision", settings.precision},
                                    {"max_dt", settings.max_dt},
                                    {"schemes", Json::Items{json}}}));
  return report;
}

bool passes(const SolverRuns& runs, const SolverCheck& check) {
  return check.judgement.verdict == Safety::Safe &&
         (!runs.settings().tolerance_given || is_within_tolerance(runs, check));
}

Report solver_check_report(const SolverRuns& runs, const SolverCheck& check) {
  Report report = start_solver_report(runs);
  const bool is_safe = check.judgement.verdict == Safety::Safe;
  const WaveErrors& errors = check.errors;
  report.answer = solver_verdict_line(runs, check);
  report.table = {{{"scheme", "scheme"},
                   {"dt", "dt (ms)"},
                   {"dt_safe", ""},
                   {"safe", ""},
                   {"verdict", ""},
                   {"", "run"},
                   {"velocity_error", ""},
                   {"apd_error", ""},
                   {"", "speed"},
                   {"", "APD"}},
                  {{solver_scheme_name, check.run.dt, check.limit.dt_safe, is_safe ? "true" : "false",
                    name_of(check.judgement.verdict), name_of(check.run.verdict), errors.velocity, errors.apd,
                    percent_entry(errors.velocity), percent_entry(errors.apd)}}};
  report.notes = describe(check.judgement.open_questions);
  if (check.judgement.verdict == Safety::Unsafe)
    std::ranges::move(describe_bounds(as_safe_step(check.limit)), std::back_inserter(report.notes));
  if (errors.worst())
    report.notes.push_back(fmt::format("Against the reference solution on these nodes, {}.", describe(errors)));
  report.notes.emplace_back(seen_at_probes);
  report.json.add_all(Json::object({{"scheme", solver_scheme_name},
                                    {"dt", check.run.dt},
                                    {"dt_safe", check.limit.dt_safe},
                                    {"safe", is_safe},
                                    {"verdict", name_of(check.judgement.verdict)},
                                    {"open_questions", to_json(check.judgement.open_questions)},
                                    {"bounds", bounds_json(as_safe_step(check.limit))},
                                    {"tolerance", runs.settings().tolerance},
                                    {"accurate", errors.worst() ? Json(is_within_tolerance(runs, check)) : Json()},
                                    {"trials", solver_runs_json(runs)}}));
  report.json.add_all(solver_errors_json(errors));
  return report;
}

Report identification_report(const SolverRuns& runs, const Identification& found) {
  constexpr std::size_t most_shown = 6;
  Report report = start_solver_report(runs);
  const Tissue tissue = runs.study()->domain.tissue;
  const SchemeCandidate* match = found.match();
  report.answer = match != nullptr ? "The solver steps as: " + options_for(*match, tissue)
                                   : "No match is clear: " + found.doubt + ".";
  report.table.columns = {
      {"schemes", "scheme"}, {"mass", "mass"}, {"gates_first", "gates first"}, {"residual", "residual"}};
  for (const SchemeCandidate& candidate :
       std::span(found.candidates).first(std::min(most_shown, found.candidates.size())))
    report.table.rows.push_back({join(names_of(candidate), " = "),
                                 name_of(candidate.mass),
                                 candidate.gates_first ? "yes" : "no",
                                 {candidate.residual, 2}});
  report.details.push_back(
      fmt::format("A signature is the upstroke at dt = {:g} ms less that at {:g}. The residual is a scheme's distance "
                  "from the solver's, over the size of that.",
                  found.coarse_dt, found.fine_dt));
  report.notes.push_back(
      fmt::format("The solver passes up to {:.4g} ms{}. A match hardly shows which states are gates, so it never "
                  "replaces that figure.",
                  found.limit.stable,
                  found.limit_of_match ? fmt::format(", and its match up to {:.4g}", *found.limit_of_match) : ""));
  const auto candidate_json = [&](const SchemeCandidate& candidate) {
    return Json::object({{"schemes", Json::array(names_of(candidate))},
                         {"mass", name_of(candidate.mass)},
                         {"gates_first", candidate.gates_first},
                         {"residual", candidate.residual},
                         {"options", Json::array(words(options_for(candidate, tissue)))}});
  };
  report.json.add_all(Json::object({{"match", match != nullptr ? candidate_json(*match) : Json()},
                                    {"doubt", match != nullptr ? Json() : Json(found.doubt)},
                                    {"candidates", Json::array(found.candidates, candidate_json)},
                                    {"coarse_dt", found.coarse_dt},
                                    {"fine_dt", found.fine_dt},
                                    {"dt_empirical_of_match", found.limit_of_match}}));
  report.json.add_all(solver_limit_json(runs, found.limit));
  return report;
}

}  // namespace dtcrit
