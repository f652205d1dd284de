#include "solvers/run/stepper.hpp"

#include <algorithm>

#include "lib/support/parallel.hpp"

namespace dtcrit {

/// One thread's buffers, and the block that it is working on.
class Stepper::Worker final : public Block {
 public:
  Worker(const Cell& cell, const Stimulus& stimulus, const Rows& weights, std::size_t block_size)
      : cell_(cell),
        stimulus_(stimulus),
        weights_(weights),
        states_(cell.size()),
        potential_(cell.model().potential),
        time_input_(cell.model().time_input()),
        buffers_(4 * states_, block_size),
        inputs_(cell.inputs({}, 0, stimulus.source == Stimulus::Source::File)) {}

  void move_to(std::size_t begin, std::size_t end) {
    begin_ = begin;
    end_ = end;
  }

  [[nodiscard]] Rows of(const Rows& whole) const override { return whole.columns(begin_, end_); }
  Rows scratch(std::size_t slot) override { return buffer(2 + slot); }

  Reaction react(const Rows& state, double time, Exponential which) override {
    Prepared& prepared = prepare(which);
    if (time != prepared.time) {
      inputs_[time_input_] = prepared.time = time;
      prepared.kernel->prepare(inputs_, prepared.uniforms, workspace_);
      prepared.applied = stimulus_.applied(time);
    }
    const Reaction reaction{buffer(0), buffer(1)};
    prepared.kernel->run(state, prepared.uniforms, reaction.derivative);
    if (prepared.applied != 0) add_scaled(reaction.derivative.rows(potential_), prepared.applied, of(weights_));
    return reaction;
  }

  void damp(const Reaction& reaction, double dt, Exponential which) override {
    if (which == Exponential::None) return;
    if (dt != damping_.time) {
      damping_.kernel = &cell_.damping_kernel();
      damping_.time = dt;
      damping_.kernel->prepare(std::array{0.0, 0.0, dt}, damping_.uniforms, workspace_);
    }
    const auto rate_offset = static_cast<std::size_t>(reaction.rate.data - reaction.derivative.data);
    for (const std::size_t row : prepare(which).rows) {
      const Rows pair{reaction.derivative[row], rate_offset, 2, reaction.derivative.width};
      damping_.kernel->run(pair, damping_.uniforms, pair);
    }
  }

 private:
  struct Prepared {
    const Kernel* kernel = nullptr;
    std::vector<std::size_t> rows;
    std::vector<double> uniforms;
    double time = -1;
    double applied = 0;
  };

  Prepared& prepare(Exponential which) {
    Prepared& prepared = prepared_[static_cast<std::size_t>(which)];
    if (prepared.kernel == nullptr) prepared = {&cell_.kernel(which), cell_.rows(which), {}};
    return prepared;
  }

  Rows buffer(std::size_t index) { return buffers_.view().rows(index * states_, states_).columns(0, end_ - begin_); }

  const Cell& cell_;
  const Stimulus& stimulus_;
  Rows weights_;
  std::size_t states_, potential_, time_input_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  Field buffers_;
  std::vector<double> inputs_, workspace_;
  std::array<Prepared, 3> prepared_;
  Prepared damping_;
};

Stepper::Stepper(const Cell& cell, const Space& space, const Stimulus& stimulus, std::span<const double> start,
                 const Scheme& scheme, double dt, std::size_t threads)
    : scheme_(scheme),
      dt_(dt),
      potential_row_(cell.model().potential),
      // A block's state and derivatives together should fit the first-level cache.
      block_size_(std::min(padded(space.nodes()), std::max<std::size_t>(64, padded(1024 / cell.size())))),
      diffusion_(space.diffusion(threads)),
      fields_(scheme.memory, Field(cell.size(), space.nodes())),
      previous_rates_(scheme.remembers_rates ? cell.size() : 0, space.nodes()),
      spare_(1, space.nodes()),
      weights_(1, space.nodes()) {
  for (Field& field : fields_) memory_.push_back(field.view());
  for (std::size_t i = 0; i < start.size(); ++i) std::fill_n(state()[i], padded(space.nodes()), start[i]);
  const std::vector<double> weights = stimulus.weights(space);
  std::copy(weights.begin(), weights.end(), weights_.view().data);
  // Below this much work in a step, waking threads costs more than it saves.
  const bool worth_threads = space.nodes() * cell.size() >= 8000;
  while (workers_.size() < (worth_threads ? threads : 1))
    workers_.push_back(std::make_unique<Worker>(cell, stimulus, weights_.view(), block_size_));
  // Compiling here keeps it out of the timed steps, and out of threads that must not throw.
  static_cast<void>(cell.kernel(scheme.exponential));
  if (scheme.exponential != Exponential::None) static_cast<void>(cell.damping_kernel());
}

Stepper::~Stepper() = default;

void Stepper::step() {
  const FlushDenormals flush;
  scheme_.step({*this, memory_, previous_rates_.view(), time(), dt_, steps_ == 0});
  ++steps_;
}

void Stepper::for_each_block(const std::function<void(Block&)>& visit) {
  parallel_ranges(state().width, block_size_, workers_.size(),
                  [&](std::size_t begin, std::size_t end, std::size_t thread) {
                    workers_[thread]->move_to(begin, end);
                    visit(*workers_[thread]);
                  });
}

}  // namespace dtcrit
