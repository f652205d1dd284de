#pragma once

#include "analysis/spectra/spectra.hpp"

namespace dtcrit {

/// A largest step, and what sets it.
struct Limit {
  enum class Cause {
    Mode,  ///< an eigenvalue of the model, led by the place's state
    Diffusion,
    Overshoot,    ///< one step would carry the place's state too far
    Depletion,    ///< the place's state almost empties, and one step could take it past zero
    RateFlip,     ///< an extrapolated gate rate turns positive
    Exchange,     ///< the place's state swaps its content with another within one step
    Stimulus,     ///< longer steps could miss it
    EndTime,      ///< nothing else limits the step
    Oscillation,  ///< the place's state swings from step to step, or from node to node
    WaveDies,     ///< the run loses a wave that the reference solution has
    Upstroke,     ///< a longer step could skip a whole upstroke
    Drift,        ///< a sum that the model conserves moves; it holds the place's state
    Unconverged,  ///< Newton's method fails in the group of the place's state
  };

  double dt = 0;
  Cause cause = Cause::EndTime;
  Place place{};
};

/// The name of the limiting state, or "diffusion", "stimulus", "upstroke", "wave" or "end-time".
inline std::string limited_by(const Limit& limit, const Model& model) {
  switch (limit.cause) {
    case Limit::Cause::Diffusion: return "diffusion";
    case Limit::Cause::Stimulus: return "stimulus";
    case Limit::Cause::EndTime: return "end-time";
    case Limit::Cause::WaveDies: return "wave";
    case Limit::Cause::Upstroke: return "upstroke";
    default: return model.states[limit.place.state].name;
  }
}

}  // namespace dtcrit
