#include <dtcrit/dtcrit.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  dtcrit::Settings settings;
  settings.set("dx", "0.25mm");
  const auto study = dtcrit::prepare_study(dtcrit::read_model(argc > 1 ? argv[1] : "beeler-reuter"), settings);
  const auto schemes = dtcrit::SchemeCatalogue().select("fbe,rl-fe");
  auto analysis = dtcrit::analyze(study, schemes);
  dtcrit::observe(study, schemes, analysis);
  for (const auto& warning : analysis.warnings) std::cerr << "warning: " << warning << '\n';
  for (const auto& steps : analysis.schemes) {
    std::cout << steps.scheme << ": safe " << steps.safe.dt << " ms, observed " << steps.observed->stable << " ms\n";
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
