#pragma once

#include "analysis/scenarios/context.hpp"

/// Scenarios under stimuli that the user has not given.
namespace dtcrit {

struct Pulse {
  double amplitude;  ///< in mV/ms
  double duration;
  double share;  ///< of the cable that it covers at least; the more, the less current is drawn from under it
};
/// What people use.
inline constexpr Pulse usual_pulse{50, 2, 0};
inline constexpr Pulse sharp_pulse{80, 1, 1.0 / 3};

/// What the usual pulses are multiplied by: 1 for a potential in mV, whose action potential is about 100 high;
/// otherwise in proportion. It has the sign of the action potential.
double usual_stimulus_scale(const Study& study);

Stimulus pulse_in(const Study& study, const Domain& domain, const Pulse& pulse);
std::string name_of(const Pulse& pulse);
/// It lasts until the wave has crossed the domain.
Study under_pulse(const Study& study, const Domain& domain, const Pulse& pulse, const std::vector<double>& start);

Drafts usual_pulses(const ScenarioContext& context);
Drafts weak_pulse(const ScenarioContext& context);
Drafts paced_cell(const ScenarioContext& context);
Drafts premature_beat(const ScenarioContext& context);
Drafts fast_pacing(const ScenarioContext& context);
Drafts cross_field_stimulus(const ScenarioContext& context);
Drafts pulse_at_own_peak(const ScenarioContext& context);
Drafts held_current(const ScenarioContext& context);
Drafts long_rest(const ScenarioContext& context);
Drafts stronger_stimulus(const ScenarioContext& context);

}  // namespace dtcrit
