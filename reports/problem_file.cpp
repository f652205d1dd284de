#include "reports/problem_file.hpp"

#include <filesystem>

#include "analysis/external/exact_solution.hpp"
#include "lib/model/builtin.hpp"
#include "reports/wording.hpp"

namespace dtcrit {

namespace {

void add_exact_problem(std::size_t dimension, Json& json) {
  json.add_all(Json::object(
      {{"kind", "exact"},
       {"dimension", dimension},
       {"conductivities", Json::array(exact::conductivities(dimension))},
       {"capacitance", exact::capacitance},
       {"surface_to_volume", exact::surface_to_volume},
       {"beta", exact::beta(dimension)},
       {"probes", Json::array(exact::probes(dimension), [&](const Point& at) { return to_json(at, dimension); })}}));
}

/// The nodes that a stimulus reaches, so that no solver need work out which lie on its edge.
Json stimulated_nodes(const Study& study, const Stimulus& train) {
  const std::vector<double> weights = train.weights(study.space());
  Json::Items nodes;
  for (std::size_t node = 0; node < weights.size(); ++node) {
    if (weights[node] != 0)
      nodes.push_back(
          Json::object({{"node", node}, {"at", Json::array(study.space().position(node))}, {"weight", weights[node]}}));
  }
  return nodes;
}

void add_study(const Study& study, Json& json) {
  const Model& model = study.model();
  Json initial = Json::object({});
  for (std::size_t i = 0; i < model.states.size(); ++i) initial.add(model.states[i].name, study.start[i]);
  const Json stimuli = Json::array(study.stimulus.trains(), [&](const Stimulus& train) {
    Json own = to_json(study, train);
    own.add("nodes", stimulated_nodes(study, train));
    return own;
  });
  json.add_all(Json::object(
      {{"kind", "model"},
       {"model_file", is_builtin_model(model.file) ? Json() : Json(std::filesystem::absolute(model.file).string())},
       {"initial_state", initial},
       {"stimuli", stimuli},
       {"probe_nodes", Json::array(study.traced_probes())},
       {"settings", settings_json(study)}}));
}

}  // namespace

std::string problem_text(const SolverRequest& request) {
  Json json = Json::object(
      {{"format", problem_format}, {"dt", request.dt}, {"end_time", request.end_time}, {"dx", request.dx}});
  if (request.exact_dimension != 0)
    add_exact_problem(request.exact_dimension, json);
  else if (request.study != nullptr)
    add_study(*request.study, json);
  else
    json.add("kind", "own");
  return json.text();
}

}  // namespace dtcrit
