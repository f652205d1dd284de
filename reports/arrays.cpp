#include "reports/arrays.hpp"

namespace dtcrit {
namespace {

Array real_array(std::vector<double> values) { return {{values.size()}, std::move(values)}; }

Array complex_array(std::span<const Complex> values) {
  Array array{{values.size()}, {}, true};
  for (const Complex value : values) array.values.insert(array.values.end(), {value.real(), value.imag()});
  return array;
}

NamedArrays known(std::string name, Array array) {
  return {std::move(name), [array = std::move(array)] { return std::vector{array}; }};
}

Array eigenvalue_array(const Study& study, std::size_t site) {
  const std::vector<Snapshot> samples = snapshots(study, site, Exponential::None, SIZE_MAX);
  std::vector<Complex> all;
  for (const Snapshot& sample : samples) all.insert(all.end(), sample.eigenvalues.begin(), sample.eigenvalues.end());
  Array array = complex_array(all);
  array.shape = {samples.size(), study.cell.size()};
  return array;
}

Array boundary_array(const StabilityRegion& region) {
  std::vector<Complex> points;
  for (const Curve& curve : region.boundary) {
    if (!points.empty()) points.emplace_back(std::nan(""), std::nan(""));
    points.insert(points.end(), curve.begin(), curve.end());
  }
  return complex_array(points);
}

}  // namespace

std::vector<NamedArrays> trajectory_arrays(const std::shared_ptr<const Study>& study, std::size_t site) {
  const History& history = study->trajectory.sites[site];
  std::vector<double> potentials(history.times.size());
  for (std::size_t k = 0; k < potentials.size(); ++k) potentials[k] = history.state(k)[study->model().potential];
  return {known("times", real_array(history.times)),
          known("potentials", real_array(potentials)),
          {"eigenvalues", [study, site] { return std::vector{eigenvalue_array(*study, site)}; }}};
}

std::vector<NamedArrays> run_arrays(const Study& study, const Run& run, const Traces& trace) {
  Array potentials{{trace.times.size(), trace.potentials.size()}, {}};
  for (std::size_t k = 0; k < trace.times.size(); ++k) {
    for (const std::vector<double>& probe : trace.potentials) potentials.values.push_back(probe[k]);
  }
  const std::size_t nodes = study.space().nodes();
  Array positions{{nodes, 3}, {}};
  for (std::size_t node = 0; node < nodes; ++node) {
    for (const double coordinate : study.space().position(node)) positions.values.push_back(coordinate);
  }
  // A run that diverged has no last potential, and a cell that never fires has no activation.
  const auto at_nodes = [nodes](std::vector<double> values) {
    values.resize(nodes, std::nan(""));
    return real_array(std::move(values));
  };
  return {known("times", real_array(trace.times)), known("potentials", potentials), known("positions", positions),
          known("activation_map", at_nodes(run.activation_map)),
          known("final_potentials", at_nodes(run.measures.potential))};
}

std::vector<NamedArrays> region_arrays(std::span<const StabilityRegion> regions,
                                       std::span<const ScaledSpectrum> spectra) {
  std::vector<Array> boundaries;
  for (const StabilityRegion& region : regions) boundaries.push_back(boundary_array(region));
  std::vector<NamedArrays> arrays{{"boundaries", [boundaries] { return boundaries; }, true}};
  if (spectra.empty()) return arrays;
  for (const bool outside : {false, true}) {
    std::vector<Complex> points;
    for (const ScaledSpectrum& spectrum : spectra)
      std::ranges::copy(spectrum.scaled(outside), std::back_inserter(points));
    arrays.push_back(known(outside ? "spectrum_outside" : "spectrum_inside", complex_array(points)));
  }
  return arrays;
}

}  // namespace dtcrit
