#pragma once

#include "analysis/accuracy/error_estimator.hpp"
#include "analysis/steps/critical_steps.hpp"
#include "reports/figure.hpp"

namespace dtcrit {

/// The errors of one scheme's wave against its step, with the safe, accurate and theoretical steps marked.
Figure error_figure(const ErrorEstimator& estimator, const Scheme& scheme, const SchemeSteps& steps, double tolerance);

/// The accurate upstroke, over those that the scheme computes at its safe and its accurate step.
Figure upstroke_figure(const ErrorEstimator& estimator, const Scheme& scheme, const SafeStep& safe);

}  // namespace dtcrit
