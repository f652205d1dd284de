#include <dtcrit/dtcrit.hpp>
#include <iostream>

/// Aliev and Panfilov (1996), with one unit of its time as 12.9 ms.
int main() try {
  dtcrit::ModelBuilder model("aliev-panfilov");
  const auto u = model.potential("u", 0, false);
  const auto v = model.state("v", 0);
  const auto k = model.parameter("k", 8);
  const auto a = model.parameter("a", 0.15);
  model.set_derivative(u, (k * u * (u - a) * (1 - u) - u * v) / 12.9);
  model.set_derivative(v, (0.002 + 0.2 * v / (u + 0.3)) * (-v - k * u * (u - a - 1)) / 12.9);

  const auto study = dtcrit::prepare_study(model.source(), {});
  const auto analysis = dtcrit::analyze(study, dtcrit::SchemeCatalogue().select("fe"));
  std::cout << "propagates: " << study.trajectory.propagates << ", fe is safe up to " << analysis.schemes[0].safe.dt
            << " ms\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
