#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"

namespace dtcrit {

Scheme rush_larsen_fbe() {
  return {.name = "rl-fbe",
          .description = "Rush-Larsen cells, backward Euler diffusion",
          .citation = "Rush and Larsen (1978)",
          .exponential = Exponential::Gates,
          .step = [](const Step& step) { imex_euler_step(step, Exponential::Gates); },
          .takes_methods = true,
          .methods = {.follows_file = true}};
}

Scheme rush_larsen_fe() {
  return {.name = "rl-fe",
          .description = "Rush-Larsen cells, forward Euler diffusion",
          .citation = "Rush and Larsen (1978)",
          .exponential = Exponential::Gates,
          .explicit_diffusion = true,
          .step = [](const Step& step) { explicit_euler_step(step, Exponential::Gates); },
          .takes_methods = true,
          .methods = {.follows_file = true}};
}

}  // namespace dtcrit
