#include <fmt/format.h>

#include <numeric>

#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/tableau.hpp"

namespace dtcrit {

namespace {

/// The workspace holds the present stage, each stage's reaction and then each stage's diffusion. Where
/// diffusion is explicit, it is added to the reaction instead.
class Stages {
 public:
  Stages(const Tableau& tableau, const Step& step)
      : cells_(tableau.explicit_part), implicit_(tableau.implicit_part), step_(step), count_(cells_.b.size()) {}

  static std::size_t workspace_for(const Tableau& tableau) {
    return 1 + (tableau.implicit_part ? 2 : 1) * tableau.explicit_part.b.size();
  }

  void advance() const {
    System& system = step_.system;
    const Rows& stage = step_.workspace[0];
    for (std::size_t i = 0; i < count_; ++i) {
      system.for_each_block([&](Block& block) { copy_rows(block.of(stage), block.of(step_.state())); });
      add_slopes(stage, cells_.a[i], implicit_ ? &implicit_->a[i] : nullptr, i);
      if (implicit_ && implicit_->a[i][i] != 0)
        system.solve_diffusion(step_.dt * implicit_->a[i][i], system.potential(stage));
      const Rows spread = implicit_ ? diffusion(i) : system.spare_potential();
      system.apply_diffusion(system.potential(stage), spread);
      const double time = step_.time + step_.dt * std::accumulate(cells_.a[i].begin(), cells_.a[i].end(), 0.0);
      system.for_each_block([&](Block& block) {
        const Rows slope = block.of(reaction(i));
        copy_rows(slope, block.derivative(block.of(stage), time));
        if (!implicit_) add_scaled(system.potential(slope), 1, block.of(spread));
      });
    }
    add_slopes(step_.state(), cells_.b, implicit_ ? &implicit_->b : nullptr, count_);
  }

 private:
  [[nodiscard]] const Rows& reaction(std::size_t stage) const { return step_.workspace[1 + stage]; }
  [[nodiscard]] Rows diffusion(std::size_t stage) const {
    return step_.system.potential(step_.workspace[1 + count_ + stage]);
  }

  void add_slopes(const Rows& target, const std::vector<double>& weights, const std::vector<double>* diffusion_weights,
                  std::size_t stages) const {
    step_.system.for_each_block([&](Block& block) {
      const Rows y = block.of(target);
      for (std::size_t j = 0; j < stages; ++j) {
        if (weights[j] != 0) add_scaled(y, step_.dt * weights[j], block.of(reaction(j)));
        if (diffusion_weights != nullptr)
          add_scaled(step_.system.potential(y), step_.dt * (*diffusion_weights)[j], block.of(diffusion(j)));
      }
    });
  }

  const ButcherTable& cells_;
  const std::optional<ButcherTable>& implicit_;
  const Step& step_;
  std::size_t count_;
};

Scheme on_request(const Tableau& tableau, const char* description, const char* citation) {
  Scheme scheme = runge_kutta(tableau);
  scheme.description = description;
  scheme.citation = citation;
  scheme.is_on_request = true;
  return scheme;
}

}  // namespace

Scheme runge_kutta(const Tableau& tableau) {
  const std::size_t stages = tableau.explicit_part.b.size();
  return {.name = tableau.name,
          .description = fmt::format("{} Runge-Kutta of {} stage(s)",
                                     tableau.implicit_part ? "implicit-explicit" : "explicit", stages),
          .citation = "",
          .order = tableau.order,
          .evaluations = stages,
          .explicit_diffusion = !tableau.implicit_part,
          .step = [tableau](const Step& step) { Stages(tableau, step).advance(); },
          .workspace = Stages::workspace_for(tableau)};
}

Scheme explicit_midpoint() {
  return on_request({"rk2", 2, {{{0, 0}, {0.5, 0}}, {0, 1}}},
                    "the explicit midpoint rule, for cells and diffusion alike", "Runge (1895)");
}

Scheme classical_runge_kutta() {
  const ButcherTable table{{{0, 0, 0, 0}, {0.5, 0, 0, 0}, {0, 0.5, 0, 0}, {0, 0, 1, 0}},
                           {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}};
  return on_request({"rk4", 4, table}, "classical Runge-Kutta, for cells and diffusion alike", "Kutta (1901)");
}

}  // namespace dtcrit
