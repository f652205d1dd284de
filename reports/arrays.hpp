#pragma once

#include "analysis/theory/scaled_spectrum.hpp"
#include "reports/run_reports.hpp"

/// The traces, spectra and regions behind the reports, for a host that computes with them.
namespace dtcrit {

struct Array {
  std::vector<std::size_t> shape;
  std::vector<double> values;  ///< row by row; a complex number takes two
  bool is_complex = false;
};

/// Worked out only when asked for.
struct NamedArrays {
  std::string name;
  std::function<std::vector<Array>()> make;
  bool is_list = false;  ///< otherwise there is exactly one
};

/// The potential and the eigenvalues of J over time, at one site.
std::vector<NamedArrays> trajectory_arrays(const std::shared_ptr<const Study>& study, std::size_t site);
/// The probes' traces, and each node's position, activation time and last potential.
std::vector<NamedArrays> run_arrays(const Study& study, const Run& run, const Traces& trace);
/// There are no spectra without a model.
std::vector<NamedArrays> region_arrays(std::span<const StabilityRegion> regions,
                                       std::span<const ScaledSpectrum> spectra);

}  // namespace dtcrit
