#include "reports/model_reports.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/model/load.hpp"
#include "reports/wording.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

std::size_t count_gates(const Model& model) {
  return static_cast<std::size_t>(std::count_if(model.states.begin(), model.states.end(),
                                                [](const State& state) { return state.role == Role::Gate; }));
}

}  // namespace

Report inspection_report(const Model& model, const Inspection& inspection, Exponential treated) {
  const State& potential = model.states[model.potential];
  const std::string unit =
      model.potential_has_units ? fmt::format("in units of {:g} mV", potential.scale) : "with no unit";
  Report report{{fmt::format("Potential: {}, {}. Time is in units of {:g} ms. Stimulus: {}.", potential.name, unit,
                             model.time_unit_ms, model.stimulus.empty() ? "none" : model.stimulus)},
                {{{"name", "state"},
                  {"role", "role"},
                  {"initial", "initial value"},
                  {"derivative", "derivative"},
                  {"exponential", "exponential"}}},
                {"Values are in the file's units, with the stimulus off."}};
  report.answer =
      fmt::format("{} has {} states, of which {} are gates. At its initial state lambda_min is {:.6g}/ms, from {}.",
                  model.name, model.states.size() - (model.potential_is_computed ? 1 : 0), count_gates(model),
                  inspection.lambda_min, model.states[inspection.stiffest_state].name);
  Json::Items states;
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    const State& state = model.states[i];
    if (model.potential_is_computed && i == model.potential) continue;
    const bool is_exponential =
        treated == Exponential::All || (treated == Exponential::Gates && state.is_exponential());
    const char* role = state.role == Role::Potential ? "potential" : state.role == Role::Gate ? "gate" : "other";
    report.table.rows.push_back(
        {state.name, role, {inspection.initial[i], 7}, inspection.derivatives[i], is_exponential ? "yes" : "no"});
    states.push_back(Json::object({{"name", state.name},
                                   {"role", role},
                                   {"initial", inspection.initial[i]},
                                   {"derivative", inspection.derivatives[i]},
                                   {"exponential", is_exponential}}));
  }
  report.json = Json::object(
      {{"model", model.name},
       {"file", model.file},
       {"potential", potential.name},
       {"stimulus", model.stimulus.empty() ? Json() : Json(model.stimulus)},
       {"time_unit_ms", model.time_unit_ms},
       {"voltage_unit_mV", model.potential_has_units ? Json(potential.scale) : Json()},
       {"lambda_min_initial", inspection.lambda_min},
       {"states", states},
       {"potential_is_state", !model.potential_is_computed},
       {"singularities", Json::array(model.singularities, [](const Singularity& own) {
          return Json::object({{"variable", own.variable}, {"where", own.where}, {"potential", own.potential}});
        })}});
  if (model.potential_is_computed)
    report.lead.push_back(
        fmt::format("{} is the potential, and is no state: the file computes it from the others. So one cell can be "
                    "run, but no cable.",
                    potential.name));
  if (!model.singularities.empty())
    report.notes.emplace_back(
        "These are 0/0 at one potential. dtcrit takes the limit there; your simulator may give NaN:");
  for (const auto& [variable, where, at] : model.singularities)
    report.notes.push_back(fmt::format("  - {} at {:g} {} ({})", variable, at, potential_unit(model), where));
  report.warnings = model.warnings;
  return report;
}

Report builtin_models_report() {
  Report report{{}, {{{"name", "model"}, {"states", "states"}, {"gates", "gates"}, {"description", "source"}}}};
  report.answer =
      fmt::format("{} models are built in. Any CellML, Myokit, gotran or EasyML file can be named in their place.",
                  builtin_models().size());
  Json::Items models;
  for (const auto& [name, description, based_on, values, protocol] : builtin_models()) {
    const Model model = build_model(read_model(std::string(name)));
    report.table.rows.push_back({name, model.states.size(), count_gates(model), description});
    models.push_back(Json::object({{"name", name},
                                   {"states", model.states.size()},
                                   {"gates", count_gates(model)},
                                   {"description", description}}));
  }
  report.json.add("models", models);
  return report;
}

Report schemes_report(std::span<const Scheme> schemes) {
  Report report{{}, {{{"scheme", "scheme"}, {"order", "order"}, {"description", "what it is"}, {"citation", ""}}}};
  report.answer =
      fmt::format("--scheme takes {}, or a tableau file.",
                  schemes.size() == 1 ? "this scheme" : fmt::format("any of these {} schemes", schemes.size()));
  for (const Scheme& scheme : schemes)
    report.table.rows.push_back(
        {scheme.name, static_cast<std::size_t>(scheme.order), scheme.description, scheme.citation});
  report.json.add("schemes", Json::array(schemes, [](const Scheme& scheme) {
                    return Json::object({{"scheme", scheme.name},
                                         {"order", scheme.order},
                                         {"description", scheme.description},
                                         {"citation", scheme.citation}});
                  }));
  report.json.add(
      "simulators", Json::array(simulators(), [](const Simulator& simulator) {
        const auto fact_json = [](const SimulatorFact& fact) {
          return Json::object(
              {{"statement", fact.statement}, {"provenance", name_of(fact.provenance)}, {"source", fact.source}});
        };
        const auto exception_json = [](const ModelException& own) {
          return Json::object({{"model", own.model},
                               {"scheme", own.scheme},
                               {"gates_first", own.gates_first},
                               {"provenance", name_of(own.provenance)}});
        };
        return Json::object({{"name", simulator.name},
                             {"scheme", simulator.scheme},
                             {"mass", name_of(simulator.mass)},
                             {"gates_first", simulator.gates_first},
                             {"facts", Json::array(simulator.facts, fact_json)},
                             {"exceptions", Json::array(simulator.exceptions, exception_json)}});
      }));
  for (const Simulator& simulator : simulators()) {
    report.notes.push_back(
        fmt::format("--simulator {} is {}{}{} with {} mass.", simulator.name, simulator.scheme,
                    simulator.gates_first ? " --gates-first" : "",
                    simulator.cell_method ? fmt::format(" --method all={}", name_of(*simulator.cell_method)) : "",
                    name_of(simulator.mass)));
  }
  return report;
}

}  // namespace dtcrit
