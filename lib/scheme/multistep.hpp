#pragma once

#include "lib/scheme/scheme.hpp"

namespace dtcrit {

/// A linear multistep scheme that is explicit in the cells:
/// sum alpha[j] y(n+1-j) = dt sum explicit_weights[j] f(n+1-j) + dt sum implicit_weights[j] A y(n+1-j).
/// The lists have one length, and the first explicit weight is 0.
struct Multistep {
  std::string name;
  int order = 1;
  std::vector<double> alpha, explicit_weights, implicit_weights;
};

/// The first condition up to this order that it does not meet, in words; or nothing.
std::optional<std::string> unmet_multistep_condition(const Multistep& multistep, int order);

/// Whether errors stay bounded as the step goes to zero: Dahlquist's root condition.
bool is_zero_stable(const Multistep& multistep);

/// The coefficients must have been checked, as read_tableau() does. The first steps extrapolate Euler's to its order.
Scheme multistep_scheme(const Multistep& multistep);

}  // namespace dtcrit
