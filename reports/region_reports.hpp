#pragma once

#include "analysis/accuracy/step_map.hpp"
#include "analysis/theory/scaled_spectrum.hpp"
#include "analysis/theory/wave_numbers.hpp"
#include "reports/report.hpp"

namespace dtcrit {

/// A model's eigenvalues at a step, for some schemes.
struct Overlay {
  const Study& study;
  std::span<const Scheme> schemes;
  std::span<const ScaledSpectrum> spectra;
};

Report regions_report(std::span<const StabilityRegion> regions, const Overlay* overlay = nullptr);

void add_wave_numbers(Report& report, std::span<const WaveNumberGrowth> growths);
void add_maps(Report& report, std::span<const StepMap> maps);

}  // namespace dtcrit
