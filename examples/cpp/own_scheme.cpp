#include <dtcrit/dtcrit.hpp>
#include <iostream>

namespace {

/// Heun's method for the cells.
void heun(dtcrit::Block& block, const dtcrit::Rows& y, double time, double dt) {
  const dtcrit::Rows predicted = block.scratch(0);
  copy_rows(predicted, y);
  const dtcrit::Rows slope = block.derivative(y, time);
  add_scaled(predicted, dt, slope);
  add_scaled(y, dt / 2, slope);
  add_scaled(y, dt / 2, block.derivative(predicted, time + dt));
}

}  // namespace

int main() try {
  dtcrit::SchemeCatalogue catalogue;
  catalogue.add({.name = "cn-heun",
                 .description = "Strang splitting with Heun's method",
                 .citation = "",
                 .order = 2,
                 .evaluations = 4,
                 .step = [](const dtcrit::Step& step) { strang_step(step, heun); }});

  const auto schemes = catalogue.select("cn-heun");
  const auto study = dtcrit::prepare_study(dtcrit::read_model("beeler-reuter"), {});
  const double safe = dtcrit::analyze(study, schemes).schemes[0].safe.dt;
  std::cout << "real-axis limit " << *dtcrit::real_axis_limit(schemes[0]) << "; a run at " << safe << " ms is "
            << name_of(dtcrit::simulate(study, schemes[0], safe).verdict) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
