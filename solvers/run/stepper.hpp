#pragma once

#include "lib/scheme/group_stepper.hpp"
#include "lib/scheme/scheme.hpp"
#include "lib/space/space.hpp"
#include "solvers/setup/stimulus.hpp"

namespace dtcrit {

class TissueBlock;

/// The nodes [begin, end) follow one cell model, from one state.
struct CellRange {
  const Cell* cell = nullptr;
  std::span<const double> start;
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// Advances a tissue with one scheme and a fixed step. The result does not depend on the number of threads.
class Stepper final : System {
 public:
  /// The arguments must outlive it.
  Stepper(const Cell& cell, const Space& space, const Stimulus& stimulus, std::span<const double> start,
          const Scheme& scheme, double dt, std::size_t threads);
  /// For several cell models, whose potentials must be in the same row. The ranges cover all nodes, in order.
  Stepper(std::span<const CellRange> ranges, const Space& space, const Stimulus& stimulus, const Scheme& scheme,
          double dt, std::size_t threads);
  ~Stepper() override;

  void step();
  [[nodiscard]] double time() const { return first_time_ + static_cast<double>(steps_) * dt_; }
  /// Sets the time of the first step. Before time 0 nothing is stimulated.
  void start_at(double time) { first_time_ = time; }
  /// May be written before the first step, for a start that is not uniform.
  [[nodiscard]] const Rows& state() const { return memory_[0]; }
  /// The first node at which Newton's method has failed, if it has.
  [[nodiscard]] std::optional<Unconverged> unconverged() const;
  /// A step then takes only microseconds, which is too little to share among threads or to time by itself.
  [[nodiscard]] bool is_small() const { return state().width * state().count < 8000; }

 private:
  struct Piece {
    std::size_t range, begin, end;
  };

  [[nodiscard]] bool is_single_cell() const { return state().width == 1; }
  void for_each_block(const std::function<void(Block&)>& visit) override;
  [[nodiscard]] Rows potential(const Rows& state) const override { return state.rows(potential_row_); }
  Rows spare_potential() override { return spare_.view(); }
  void apply_diffusion(const Rows& potential, const Rows& out) override {
    diffusion_->apply(potential.span(), out.span());
  }
  void solve_diffusion(double weight, const Rows& potential) override { diffusion_->solve(weight, potential.span()); }

  const Scheme& scheme_;
  double dt_;
  double first_time_ = 0;
  std::size_t steps_ = 0;
  std::size_t potential_row_;
  std::vector<Stimulus> trains_;
  std::vector<Piece> pieces_;
  std::unique_ptr<Diffusion> diffusion_;
  std::vector<Field> fields_;
  std::vector<Rows> memory_, workspace_;
  bool has_clamps_ = false;
  bool has_groups_ = false;
  Field previous_rates_;
  Field spare_;
  Field weights_;                                                   ///< a row for each train
  std::vector<std::vector<std::unique_ptr<TissueBlock>>> workers_;  ///< by thread, then by range
};

}  // namespace dtcrit
