#pragma once

#include "analysis/steps/trials.hpp"

/// What bounds the search for a safe step before anything is run.
namespace dtcrit {

/// A limit, and the situation in which it holds.
struct GroundLimit {
  Limit limit{HUGE_VAL};
  std::size_t ground = 0;

  void lower_to(const Limit& other, std::size_t where) {
    if (other.dt < limit.dt) *this = {other, where};
  }
};

/// Beyond this a run can be intact merely because it skips what happens.
GroundLimit resolution_bound(const ProvingGrounds& grounds);

/// Of diffusion and the membrane together, in 1/ms. The first ground must be a mesh.
double fastest_rate_on_mesh(const ProvingGrounds& grounds);

}  // namespace dtcrit
