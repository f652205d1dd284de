#pragma once

#include "analysis/theory/limit.hpp"

namespace dtcrit {

/// Generalised Rush-Larsen relaxes each state as if the others stood still. Two states that swap their contents
/// within one step, as Markov states and buffers do, then no longer conserve their sum, although no error grows.
/// This is the longest cell step, up to `ceiling`, in which at most half of a state's change comes back to it.
Limit exchange_limit(const Study& study, std::span<const std::size_t> sites, double ceiling,
                     std::span<const Method> methods = {});

}  // namespace dtcrit
