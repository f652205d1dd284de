#include "verification/starter.hpp"

#include <fmt/format.h>

#include "analysis/external/solver_runs.hpp"
#include "analysis/steps/critical_steps.hpp"
#include "analysis/steps/safety.hpp"
#include "lib/model/load.hpp"
#include "lib/support/embedded.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {

namespace {

/// A step that is picked for the user stays this far below dt_safe, so that only a real change turns its case red.
constexpr double step_headroom = 0.9;

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    quoted += code < 0x20 || code == 0x7F ? fmt::format("\\u{:04X}", code)
              : c == '"' || c == '\\'     ? std::string{'\\', c}
                                          : std::string{c};
  }
  return quoted + '"';
}

/// An option that was repeated is one key.
std::string inline_table(const Options& options) {
  Options merged;
  for (const auto& [key, text] : options) {
    const auto known = std::ranges::find(merged, key, &Options::value_type::first);
    if (known == merged.end())
      merged.emplace_back(key, text);
    else
      known->second = key == "set" || key == "method" || key == "clamp" ? known->second + "," + text : text;
  }
  std::vector<std::string> pairs;
  for (const auto& [key, text] : merged) pairs.push_back(key + " = " + toml_string(text));
  return "{ " + join(pairs, ", ") + " }";
}

/// A stimulus or a threshold that is found by a search would jump as the model moves.
Options pinned_beat(const Study& study, double dt) {
  Options pinned{{"dt", fmt::format("{:.12g}", dt)}, {"threshold", fmt::format("{:.4g}", study.threshold->level)}};
  if (study.stimulus.source == Stimulus::Source::Applied && !study.settings.gives_amplitude() &&
      study.start == study.cell.initial_state())
    pinned.emplace_back("stimulus-amplitude", fmt::format("{:.4g}", study.stimulus.amplitude));
  return pinned;
}

std::string case_text(const std::string& name, const std::string& quantity, const std::string& guard,
                      const Options& own = {}) {
  return fmt::format("\n[[group.case]]\nname = \"{}\"\nquantity = \"{}\"\n{}{}\n", name, quantity,
                     own.empty() ? "" : "settings = " + inline_table(own) + "\n", guard);
}

double guarded_step(const Settings& settings, const SchemeSteps& steps, std::vector<std::string>& warnings) {
  const double dt = settings.dt.value_or(round_step_below(step_headroom * steps.safe.dt));
  const Judgement judgement = judge(steps.safe, dt);
  if (dt > steps.safe.dt)
    throw InputError(fmt::format(
        "a step of {:g} ms is above the dt_safe of {}, {:g} ms, so the suite would start red; see dtcrit check", dt,
        steps.scheme, steps.safe.dt));
  for (const OpenQuestion& question : judgement.open_questions)
    warnings.push_back(
        fmt::format("the step is not known to be safe: {}. Settle that with {}", question.what, question.settled_by));
  if (!settings.dt) warnings.push_back(fmt::format("no --dt was given, so the suite guards a step of {:g} ms", dt));
  return dt;
}

}  // namespace

StarterSuite starter_suite(const std::string& model, const Options& options, const Settings& settings) {
  StarterSuite suite;
  Options shared = options;
  std::erase_if(shared, [](const auto& option) { return option.first == "dt" || option.first == "threads"; });
  settings.read("dt");
  Settings chosen = settings;
  if (settings.schemes.empty() && settings.simulator.empty()) {
    chosen.set("scheme", shared.emplace_back("scheme", "rl-fe").second);
    suite.warnings.emplace_back("no --scheme or --simulator was given, so the suite is of rl-fe");
  }
  const SchemeChoice choice = choose_one_scheme(chosen);
  const Study study = prepare_study(read_model(model), choice.settings);
  const double dt = guarded_step(settings, analyze(study, choice.schemes).schemes[0], suite.warnings);

  suite.text = fmt::format(
      "# Check it with `dtcrit verify suite.toml`. After a change that you meant, add --record.\nformat = "
      "{}\n\n[[group]]\n"
      "model = {}\nsettings = {}\n",
      suite_format, toml_string(model), inline_table(shared));
  const Options beat = study.threshold ? pinned_beat(study, dt) : Options{};
  suite.text += case_text("fastest rate", "lambda_min", R"(tolerance = "0.5%")", beat);
  suite.text += case_text("fastest rate but for the gates", "lambda_min_rl", R"(tolerance = "1%")", beat);
  suite.text +=
      case_text(fmt::format("a step of {:g} ms is safe", dt), "dt_safe", fmt::format("minimum = {:.12g}", dt));
  if (!study.threshold || !study.trajectory.fires) {
    suite.warnings.emplace_back("the model does not fire, so no beat is guarded");
    return suite;
  }
  suite.text += case_text("it fires", "fires", "minimum = 1", beat);
  suite.text += case_text("its run is intact", "verdict", R"(expected = "intact")", beat);
  const Measures measures = simulate(study, choice.schemes[0], dt).measures;
  if (measures.velocity) suite.text += case_text("conduction velocity", "velocity", R"(tolerance = "0.05%")", beat);
  if (measures.duration) suite.text += case_text("APD90", "apd", R"(tolerance = "0.05%")", beat);
  if (!measures.duration)
    suite.warnings.emplace_back("no beat ends at the probe by the end time, so no APD is guarded");
  return suite;
}

std::string starter_workflow(const std::string& revision, const std::string& repository) {
  const std::string text = replace_all(embedded_text("github-workflow.yml"), "@REVISION@", revision);
  return repository.empty() ? text : replace_all(text, "${{ vars.DTCRIT_REPOSITORY }}", repository);
}

}  // namespace dtcrit
