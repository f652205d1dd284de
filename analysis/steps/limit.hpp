#pragma once

#include "analysis/spectra/spectra.hpp"

namespace dtcrit {

/// A largest step, and what sets it.
struct Limit {
  enum class Cause {
    Mode,  ///< an eigenvalue of the model, led by the place's state
    Diffusion,
    Overshoot,  ///< one step would carry the place's state too far
    Depletion,  ///< the place's state almost empties, and one step could take it past zero
    RateFlip,   ///< an extrapolated gate rate turns positive
    Exchange,   ///< the place's state swaps its content with another within one step
    Stimulus,   ///< longer steps could miss it
    EndTime,    ///< nothing else limits the step
  };

  double dt = 0;
  Cause cause = Cause::EndTime;
  Place place{};
};

/// The name of the limiting state, or "diffusion", "stimulus" or "end-time".
inline std::string limited_by(const Limit& limit, const Model& model) {
  switch (limit.cause) {
    case Limit::Cause::Diffusion: return "diffusion";
    case Limit::Cause::Stimulus: return "stimulus";
    case Limit::Cause::EndTime: return "end-time";
    default: return model.states[limit.place.state].name;
  }
}

}  // namespace dtcrit
