#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"

namespace dtcrit {

Scheme forward_euler() {
  return {.name = "fe",
          .description = "forward Euler",
          .citation = "Roy, Bourgault and Pierre (2020)",
          .explicit_diffusion = true,
          .step = [](const Step& step) { explicit_euler_step(step, Exponential::None); },
          .takes_methods = true};
}

Scheme forward_backward_euler() {
  return {.name = "fbe",
          .description = "forward Euler cells, backward Euler diffusion",
          .citation = "Roy, Bourgault and Pierre (2020)",
          .step = [](const Step& step) { imex_euler_step(step, Exponential::None); },
          .takes_methods = true};
}

}  // namespace dtcrit
