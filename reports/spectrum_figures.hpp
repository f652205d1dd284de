#pragma once

#include "analysis/accuracy/step_map.hpp"
#include "analysis/spectra/modes.hpp"
#include "analysis/theory/wave_numbers.hpp"
#include "reports/figure.hpp"

/// What a model's eigenvalues mean for a step.
namespace dtcrit {

/// The modes of J over the beat, with the rate that each scheme bears at this step in the states that it takes
/// explicitly.
Figure spectrum_figure(const Study& study, std::span<const Mode> modes, std::span<const Scheme> schemes, double dt);

Figure wave_number_figure(const std::string& model, std::span<const WaveNumberGrowth> growths, double dt);

Figure map_figure(const std::string& model, std::span<const StepMap> maps);

}  // namespace dtcrit
