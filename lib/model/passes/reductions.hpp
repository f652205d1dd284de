#pragma once

#include "lib/model/model.hpp"
#include "lib/model/source.hpp"

namespace dtcrit {

/// The source with the options' steady states and floors written into its equations. Throws InputError for a state
/// that cannot take them.
ModelSource with_reductions(ModelSource source, const ModelOptions& options);

inline bool has_reductions(const ModelOptions& options) {
  return !options.steady_states.empty() || !options.least_time_constants.empty();
}

}  // namespace dtcrit
