#pragma once

#include "lib/scheme/scheme.hpp"
#include "lib/space/space.hpp"
#include "solvers/setup/stimulus.hpp"

namespace dtcrit {

/// Advances a tissue with one scheme and a fixed step. The result does not depend on the number of threads.
class Stepper final : System {
 public:
  /// The arguments must outlive it.
  Stepper(const Cell& cell, const Space& space, const Stimulus& stimulus, std::span<const double> start,
          const Scheme& scheme, double dt, std::size_t threads);
  ~Stepper() override;

  void step();
  [[nodiscard]] double time() const { return static_cast<double>(steps_) * dt_; }
  /// May be written before the first step, for a start that is not uniform.
  [[nodiscard]] const Rows& state() const { return memory_[0]; }

 private:
  class Worker;

  void for_each_block(const std::function<void(Block&)>& visit) override;
  [[nodiscard]] Rows potential(const Rows& state) const override { return state.rows(potential_row_); }
  Rows spare_potential() override { return spare_.view(); }
  void apply_diffusion(const Rows& potential, const Rows& out) override {
    diffusion_->apply(potential.span(), out.span());
  }
  void solve_diffusion(double weight, const Rows& potential) override { diffusion_->solve(weight, potential.span()); }

  const Scheme& scheme_;
  double dt_;
  std::size_t steps_ = 0;
  std::size_t potential_row_;
  std::size_t block_size_;
  std::unique_ptr<Diffusion> diffusion_;
  std::vector<Field> fields_;
  std::vector<Rows> memory_;
  Field previous_rates_;
  Field spare_;
  Field weights_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace dtcrit
