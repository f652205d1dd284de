// Someone else's solver, which shares no code with dtcrit: Strang splitting of the midpoint rule and Crank-Nicolson.
// Usage: cable_solver PROBLEM.json [FAULT]
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <functional>
#include <nlohmann/json.hpp>
#include <numbers>

namespace {

using State = std::array<double, 3>;  // the potential first

struct Problem {
  std::vector<State> start;
  double diffusivity = 0;
  std::vector<std::size_t> probes;
  std::function<State(const State&, std::size_t node, double time)> slope;
};

Problem model_problem(const nlohmann::json& json, const std::string& fault) {
  const nlohmann::json& stimulus = json["stimuli"][0];
  const std::size_t nodes = json["settings"]["nodes"];
  std::vector<double> heights(nodes);
  for (const nlohmann::json& node : stimulus["nodes"])
    heights[node["node"]] = node["weight"].get<double>() * stimulus["amplitude"].get<double>();
  const double start = stimulus["start"];
  const double duration = stimulus["duration"];
  const double tau_close = fault == "cell" ? 21 : 20;
  return {std::vector(nodes, State{json["initial_state"]["c.V"], json["initial_state"]["c.h"]}),
          json["settings"]["diffusion"].get<double>() * (fault == "diffusion" ? 1.1 : 1), json["probe_nodes"],
          [=](const State& y, std::size_t node, double time) {
            const double s = 2 * (time - start) / duration - 1;
            const double applied = std::abs(s) < 1 ? heights[node] * std::exp(1 - 1 / (1 - s * s)) : 0;
            const double u = (y[0] + 80) / 100;
            const double opening = 1 / (1 + std::exp((u - 0.13) / 0.02));
            return State{100 * (y[1] * u * u * (1 - u) / 0.3 - u / 6) + applied,
                         opening * (1 - y[1]) / 120 - (1 - opening) * y[1] / tau_close};
          }};
}

Problem exact_problem(const nlohmann::json& json) {
  const double dx = json["dx"];
  const double membrane = json["capacitance"].get<double>() * json["surface_to_volume"].get<double>();
  Problem problem{{}, json["conductivities"][0].get<double>() / membrane, {}, {}};
  for (long node = 0; node <= std::lround(1 / dx); ++node) {
    const double x = static_cast<double>(node) * dx;
    const double profile = std::cos(std::numbers::pi * x);
    problem.start.push_back({profile, 1 + x + profile, 1 / std::sqrt(1 + x)});
  }
  for (const nlohmann::json& place : json["probes"])
    problem.probes.push_back(static_cast<std::size_t>(std::lround(place.get<double>() / dx)));
  problem.slope = [leak = json["beta"].get<double>() / membrane](const State& y, std::size_t, double) {
    const double s = y[1] - y[0];
    const double current = s * y[2] * y[2] * y[0] / 2;
    return State{current - leak * y[0], s * s * y[2] * y[2] + current, -s * y[2] * y[2] * y[2]};
  };
  return problem;
}

void step_cells(const Problem& problem, std::vector<State>& cells, double time, double middle_time, double dt) {
  const auto moved = [](State y, double length, const State& slope) {
    for (std::size_t i = 0; i < y.size(); ++i) y[i] += length * slope[i];
    return y;
  };
  for (std::size_t node = 0; node < cells.size(); ++node) {
    const State middle = moved(cells[node], dt / 2, problem.slope(cells[node], node, time));
    cells[node] = moved(cells[node], dt, problem.slope(middle, node, middle_time));
  }
}

/// `number` is D dt / dx^2. An end's one neighbour counts `mirror` times.
void step_diffusion(std::vector<State>& cells, double number, double theta, double mirror) {
  const std::size_t last = cells.size() - 1;
  std::vector<double> uppers(cells.size());
  std::vector<double> values(cells.size());
  for (std::size_t i = 0; i <= last; ++i) {
    const double left = i == 0 ? 0 : number * (i == last ? mirror : 1);
    const double right = i == last ? 0 : number * (i == 0 ? mirror : 1);
    const std::size_t before = i == 0 ? 0 : i - 1;
    const double flow =
        left * (cells[before][0] - cells[i][0]) + right * (cells[std::min(i + 1, last)][0] - cells[i][0]);
    const double pivot = 1 + theta * (left + right - left * uppers[before]);
    values[i] = (cells[i][0] + (1 - theta) * flow + theta * left * values[before]) / pivot;
    uppers[i] = theta * right / pivot;
  }
  cells[last][0] = values[last];
  for (std::size_t i = last; i-- > 0;) cells[i][0] = values[i] + uppers[i] * cells[i + 1][0];
}

}  // namespace

int main(int count, char** arguments) try {
  const nlohmann::json json = nlohmann::json::parse(std::ifstream(arguments[1]));
  const std::string fault = count > 2 ? arguments[2] : "";
  Problem problem = json["kind"] == "exact" ? exact_problem(json) : model_problem(json, fault);
  if (fault == "reversed") std::ranges::reverse(problem.probes);
  const double dt = json["dt"];
  const double number = problem.diffusivity * dt / std::pow(json["dx"].get<double>(), 2);
  const double first_part = fault == "splitting" ? dt : dt / 2;
  const double stage_share = fault == "stimulus" ? 0 : 0.5;
  const long steps = std::lround(std::ceil(json["end_time"].get<double>() / dt - 1e-9));
  const long rows_apart = fault == "sparse" ? std::lround(std::ceil(1 / dt)) : 1;

  std::vector<State> cells = problem.start;
  for (long step = 0; step <= steps; ++step) {
    const double time = static_cast<double>(step) * dt;
    if (step % rows_apart == 0) {
      std::printf("%.12g", time);
      for (const std::size_t node : problem.probes) std::printf(fault == "coarse" ? ",%.0f" : ",%.15g", cells[node][0]);
      std::printf("\n");
    }
    step_cells(problem, cells, time, time + stage_share * first_part, first_part);
    step_diffusion(cells, number, fault == "explicit" ? 0 : 0.5, fault == "ends" ? 1 : 2);
    step_cells(problem, cells, time + first_part, time + first_part + stage_share * (dt - first_part), dt - first_part);
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
