#include <dtcrit/toolkit.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  using namespace dtcrit::toolkit;
  const Model model(argc > 1 ? argv[1] : "beeler-reuter");
  const Scheme scheme("fbe");
  const dtcrit::Options cable{{"dx", "0.25mm"}};

  double lambda_min = 0;
  for (const auto eigenvalue : model.trajectory(cable).eigenvalues())
    lambda_min = std::min(lambda_min, eigenvalue.real());
  std::cout << "lambda_min " << lambda_min << " /ms, real-axis limit " << scheme.real_axis_limit().value() << '\n';

  const Steps steps = analyze(model, scheme, cable);
  for (const auto& warning : steps.warnings) std::cerr << "warning: " << warning << '\n';
  std::cout << scheme.name() << ": theory " << steps.dt_theory.value() << " ms, safe " << steps.dt_safe << " ms\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
