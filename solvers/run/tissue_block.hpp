#pragma once

#include <algorithm>
#include <list>
#include <map>

#include "lib/scheme/scheme.hpp"
#include "solvers/run/adaptive_cells.hpp"
#include "solvers/run/grouped_cells.hpp"
#include "solvers/setup/stimulus.hpp"

namespace dtcrit {

/// Compiles the kernels that the scheme is expected to use, which would otherwise be done in its first step.
void compile_step(const Cell& cell, const Scheme& scheme, Lanes lanes);

/// One thread's buffers for one cell model, and the nodes that it is working on.
class TissueBlock final : public Block {
 public:
  /// `weights` has a row for each train. The first three arguments must outlive it. `start` is the cells' first state.
  TissueBlock(const Cell& cell, std::span<const Stimulus> trains, const Rows& weights, std::size_t block_size,
              std::span<const double> start = {}, StateMethods methods = {});

  /// With `takes_padding`, the block goes on to the end of the rows' padding. The cells there are coupled to nothing
  /// and seen by no one, but loops over the block then have no remainder.
  void move_to(std::size_t begin, std::size_t end, bool takes_padding) {
    begin_ = begin;
    nodes_end_ = end;
    end_ = takes_padding ? padded(end) : end;
  }

  [[nodiscard]] Rows of(const Rows& whole) const override {
    return whole.rows(0, std::min(whole.count, states_)).columns(begin_, end_);
  }
  Rows scratch(std::size_t slot) override { return buffer(2 + checked_scratch_slot(slot)); }
  Reaction react(const Rows& state, double time, Exponential which) override;
  void damp(const Reaction& reaction, double dt, Exponential which) override;
  void advance(const Rows& state, double time, double dt, Exponential which) override;
  void integrate(const Rows& state, double time, double dt, bool freezes_potential) override;
  void advance_adaptively(const Rows& state, double time, double dt, std::size_t most_substeps,
                          const ErrorControl& control) override;
  void clamp(const Rows& state) const override;

  /// The first place at which Newton's method has failed. Its node is counted in the whole tissue.
  [[nodiscard]] const std::optional<Unconverged>& unconverged() const { return unconverged_; }

 private:
  struct Prepared {
    std::optional<KernelRunner> runner;
    std::vector<std::size_t> rows;                          ///< of the exponential states
    std::vector<std::pair<std::size_t, std::size_t>> runs;  ///< of exponential states in a row: the first, and how many
    double time = -HUGE_VAL;
    double dt = 0;
  };

  void advance_by_rule(const Rows& state, double time, double dt, Exponential which);
  void advance_by_methods(const Rows& state, double time, double dt);
  /// `key` tells the solvers of one block apart.
  AdaptiveCells& solver_for(std::size_t key, const std::function<bool(std::size_t state)>& is_frozen);
  Prepared& prepare(Exponential which);
  Prepared& prepare_rush_larsen(double dt);
  [[nodiscard]] Lanes lanes() const { return weights_.width == 1 ? Lanes::One : Lanes::Widest; }
  void require_own(const Rows& state) const;
  void set_time(double time);
  void add_stimuli(const Rows& potential, double time, double scale) const;
  void damp_one_cell(const Reaction& reaction, const std::vector<std::size_t>& rows);
  Rows buffer(std::size_t index) { return buffers_.view().rows(index * states_, states_).columns(0, end_ - begin_); }

  const Cell& cell_;
  std::span<const Stimulus> trains_;
  Rows weights_;
  std::size_t states_, potential_;
  std::size_t begin_ = 0;
  std::size_t nodes_end_ = 0;
  std::size_t end_ = 0;
  Field buffers_;
  Field gathered_;  ///< the derivatives and rates of a single cell, side by side for damping
  std::vector<double> inputs_;
  std::array<Prepared, 3> prepared_;
  const Kernel* damping_ = nullptr;
  Uniforms damping_uniforms_;
  double damping_dt_ = 0;
  std::list<Prepared> rush_larsen_;  ///< for each of the latest steps, as a scheme may take parts of one
  std::map<std::pair<std::size_t, std::size_t>, std::unique_ptr<AdaptiveCells>> solvers_;  ///< by first node and key
  StateMethods methods_;
  std::optional<GroupedCells> grouped_;
  std::optional<Unconverged> unconverged_;
};

}  // namespace dtcrit
