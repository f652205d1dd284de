#include "lib/scheme/fourier_mode.hpp"

#include <algorithm>
#include <cmath>
#include <list>
#include <numeric>

#include "lib/scheme/group_stepper.hpp"

namespace dtcrit {
namespace {

Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result(a.size);
  for (std::size_t i = 0; i < a.size; ++i) {
    for (std::size_t k = 0; k < a.size; ++k) {
      for (std::size_t j = 0; j < a.size; ++j) result(i, j) += a(i, k) * b(k, j);
    }
  }
  return result;
}

/// exp(dt A), by scaling and squaring. It is the difference from the identity that is squared, so that slow modes keep
/// their digits beside stiff ones.
Matrix exponential_of(const Matrix& matrix, double dt) {
  constexpr int terms = 8;
  double norm = 1e-300;
  for (const double entry : matrix.values) norm += std::abs(entry) * dt;
  const int squarings = std::clamp(std::ilogb(norm) + 5, 0, 200);
  Matrix change(matrix.size);
  for (int term = terms; term > 0; --term) {
    for (std::size_t i = 0; i < matrix.size; ++i) change(i, i) += 1;
    change = product(matrix, change);
    for (double& entry : change.values) entry *= std::ldexp(dt, -squarings) / term;
  }
  for (int k = 0; k < squarings; ++k) {
    const Matrix square = product(change, change);
    for (std::size_t i = 0; i < change.values.size(); ++i) change.values[i] = 2 * change.values[i] + square.values[i];
  }
  for (std::size_t i = 0; i < matrix.size; ++i) change(i, i) += 1;
  return change;
}

/// (I + dt A / substeps)^substeps
Matrix euler_flow(const Matrix& matrix, double dt, std::size_t substeps) {
  Matrix power = matrix;
  Matrix flow(matrix.size);
  for (double& entry : power.values) entry *= dt / static_cast<double>(substeps);
  for (std::size_t i = 0; i < matrix.size; ++i) {
    power(i, i) += 1;
    flow(i, i) = 1;
  }
  for (; substeps > 0; substeps /= 2, power = product(power, power)) {
    if (substeps % 2 == 1) flow = product(flow, power);
  }
  return flow;
}

/// A group's part of a linear system, whose other states are held at those of `state`.
class LinearGroup final : GroupEquations {
 public:
  LinearGroup(const Matrix& jacobian, const StateMethods::Group& group, const Rows& state)
      : jacobian_(jacobian),
        states_(group.states),
        state_(state),
        values_(Field::compact(states_.size(), state.width)) {
    // On a linear system the exponential is exact, as CVODE means to be.
    method_ = group.method == Method::Cvode ? Method::MatrixExponential : group.method;
    for (std::size_t row = 0; row < states_.size(); ++row) {
      copy_rows(values_.view().rows(row), state.rows(states_[row]));
      for (std::size_t column = 0; column < states_.size(); ++column) {
        const bool is_needed =
            jacobian_needed_by(method_) == JacobianPart::Whole && jacobian(states_[row], states_[column]) != 0;
        if (row == column || is_needed) pattern_.push_back({row, column});
      }
    }
    evaluated_ = Field::compact(states_.size() + pattern_.size(), state.width);
  }

  void advance(double dt) {
    GroupStepper(method_, {pattern_, true, std::vector<double>(states_.size())}, state_.width)
        .advance(*this, values_.view(), 0, dt);
  }

  void give_back() {
    for (std::size_t row = 0; row < states_.size(); ++row)
      copy_rows(state_.rows(states_[row]), values_.view().rows(row));
  }

 private:
  Rows evaluate(const Rows& values, double /*time*/, bool /*with_jacobian*/) override {
    const Rows out = evaluated_.view();
    assign(out, [] { return 0.0; });
    for (std::size_t column = 0, member = 0; column < jacobian_.size; ++column) {
      const bool is_member = member < states_.size() && states_[member] == column;
      const Rows source = is_member ? values.rows(member++) : state_.rows(column);
      for (std::size_t row = 0; row < states_.size(); ++row) {
        if (const double entry = jacobian_(states_[row], column); entry != 0) add_scaled(out.rows(row), entry, source);
      }
    }
    for (std::size_t k = 0; k < pattern_.size(); ++k)
      std::fill_n(out[states_.size() + k], out.width, jacobian_(states_[pattern_[k].row], states_[pattern_[k].column]));
    return out;
  }

  const Matrix& jacobian_;
  const std::vector<std::size_t>& states_;
  Rows state_;
  Method method_;
  std::vector<JacobianEntry> pattern_;
  Field values_, evaluated_;
};

/// Empty where the scheme's own rule holds for every state.
std::optional<StateMethods> methods_on(const Scheme& scheme, const FourierMode& mode) {
  if (mode.methods) return mode.methods->is_by_rule ? std::nullopt : mode.methods;
  if (scheme.methods.groups.empty() || !scheme.methods.groups[0].states.empty()) return std::nullopt;
  Model nameless;
  nameless.states.resize(mode.jacobian.size);
  return resolve_methods({{scheme.methods.groups[0]}}, scheme.exponential, nameless);
}

/// Independent copies of one mode, one in each column.
class ModeSystem final : public System, Block {
 public:
  ModeSystem(const Scheme& scheme, const FourierMode& mode, std::size_t columns)
      : scheme_(scheme),
        mode_(mode),
        states_(mode.jacobian.size),
        columns_(columns),
        methods_(methods_on(scheme, mode)),
        storage_((scheme.memory + scheme.workspace + Extras) * states_ * columns) {
    require_complete(scheme);
    for (std::size_t slot = 0; slot < scheme.memory; ++slot) memory_.push_back(field(Extras + slot));
    for (std::size_t slot = 0; slot < scheme.workspace; ++slot)
      workspace_.push_back(field(Extras + scheme.memory + slot));
    if (scheme.remembers_rates) fill_rates(field(PreviousRates), scheme.exponential);
  }

  [[nodiscard]] const std::vector<Rows>& memory() const { return memory_; }
  /// Of the first state in the first column, wherever the model has been evaluated.
  [[nodiscard]] std::pair<double, double> evaluated_range() const { return evaluated_; }

  /// From this time on, the first state's steady value is 1 in the first column.
  void jump_at(double time) { jump_time_ = time; }

  /// `index` counts the steps before it.
  void step(double dt, std::size_t index, double time = 0) {
    scheme_.step({*this, memory_, field(PreviousRates), time, dt, index == 0, index, workspace_});
  }

  void for_each_block(const std::function<void(Block&)>& visit) override { visit(*this); }
  [[nodiscard]] Rows potential(const Rows& state) const override {
    return state.rows(mode_.potential, mode_.potential_rows);
  }
  Rows spare_potential() override { return potential(field(Spare)); }
  void apply_diffusion(const Rows& potential, const Rows& out) override {
    assign(
        out, [factor = -mode_.damping](double u) { return factor * u; }, potential);
  }
  void solve_diffusion(double weight, const Rows& potential) override {
    assign(
        potential, [factor = 1 / (1 + weight * mode_.damping)](double u) { return factor * u; }, potential);
  }

 private:
  enum Extra : std::size_t { Derivative, Rate, PreviousRates, Spare, Scratch, Extras = Scratch + scratch_slots };

  Rows field(std::size_t index) { return {storage_.data() + index * states_ * columns_, columns_, states_, columns_}; }

  [[nodiscard]] bool is_exponential(std::size_t row, Exponential which) const {
    if (methods_ && which != Exponential::None) return is_diagonal(methods_->of_state[row]);
    return which == Exponential::All ||
           (which == Exponential::Gates && std::find(mode_.gates.begin(), mode_.gates.end(), row) != mode_.gates.end());
  }

  void fill_rates(const Rows& rates, Exponential which) const {
    for (std::size_t row = 0; row < states_; ++row)
      std::fill_n(rates[row], columns_, is_exponential(row, which) ? mode_.jacobian(row, row) : 0);
  }

  [[nodiscard]] Rows of(const Rows& whole) const override { return whole; }
  Rows scratch(std::size_t slot) override { return field(Scratch + checked_scratch_slot(slot)); }

  Reaction react(const Rows& state, double time, Exponential which) override {
    evaluated_ = {std::min(evaluated_.first, state[0][0]), std::max(evaluated_.second, state[0][0])};
    const Reaction reaction{field(Derivative), field(Rate)};
    std::fill_n(reaction.derivative.data, states_ * columns_, 0.0);
    for (std::size_t row = 0; row < states_; ++row) {
      for (std::size_t column = 0; column < states_; ++column) {
        if (const double entry = mode_.jacobian(row, column); entry != 0)
          add_scaled(reaction.derivative.rows(row), entry, state.rows(column));
      }
    }
    if (time >= jump_time_) reaction.derivative[0][0] -= mode_.jacobian(0, 0);
    if (which != Exponential::None) fill_rates(reaction.rate, which);
    return reaction;
  }

  void damp(const Reaction& reaction, double dt, Exponential which) override {
    for (std::size_t row = 0; row < states_; ++row) {
      const double exponent = is_exponential(row, which) ? reaction.rate[row][0] * dt : 0;
      if (exponent != 0)
        assign(
            reaction.derivative.rows(row), [factor = std::expm1(exponent) / exponent](double f) { return factor * f; },
            reaction.derivative.rows(row));
    }
  }

  void advance(const Rows& state, double time, double dt, Exponential which) override {
    if (!methods_) return Block::advance(state, time, dt, which);
    std::list<LinearGroup> groups;
    for (const StateMethods::Group& group : methods_->groups)
      groups.emplace_back(mode_.jacobian, group, state).advance(dt);
    Block::advance(state, time, dt, Exponential::All);
    for (LinearGroup& group : groups) group.give_back();
  }

  void advance_adaptively(const Rows& state, double /*time*/, double dt, std::size_t most_substeps,
                          const ErrorControl& /*control*/) override {
    transform(state, euler_flow(mode_.jacobian, dt, most_substeps));
  }

  void integrate(const Rows& state, double /*time*/, double dt, bool freezes_potential) override {
    Matrix jacobian = mode_.jacobian;
    if (freezes_potential) std::fill_n(&jacobian(mode_.potential, 0), mode_.potential_rows * states_, 0.0);
    transform(state, exponential_of(jacobian, dt));
  }

  void transform(const Rows& state, const Matrix& flow) {
    const Rows before = field(Derivative);
    copy_rows(before, state);
    assign(state, [] { return 0.0; });
    for (std::size_t row = 0; row < states_; ++row) {
      for (std::size_t column = 0; column < states_; ++column)
        add_scaled(state.rows(row), flow(row, column), before.rows(column));
    }
  }

  const Scheme& scheme_;
  const FourierMode& mode_;
  std::size_t states_;
  std::size_t columns_;
  std::optional<StateMethods> methods_;
  std::vector<double> storage_;
  std::vector<Rows> memory_, workspace_;
  std::pair<double, double> evaluated_{HUGE_VAL, -HUGE_VAL};
  double jump_time_ = HUGE_VAL;
};

}  // namespace

Matrix Matrix::restricted(std::span<const std::size_t> kept) const {
  Matrix part(kept.size());
  for (std::size_t row = 0; row < kept.size(); ++row) {
    for (std::size_t column = 0; column < kept.size(); ++column) part(row, column) = (*this)(kept[row], kept[column]);
  }
  return part;
}

FourierMode FourierMode::scalar(std::complex<double> lambda, double damping) {
  Matrix jacobian(lambda.imag() == 0 ? 1 : 2);
  jacobian.values = jacobian.size == 1 ? std::vector{lambda.real()}
                                       : std::vector{lambda.real(), -lambda.imag(), lambda.imag(), lambda.real()};
  return {jacobian, {}, 0, jacobian.size, damping};
}

FourierMode FourierMode::of_model(const Model& model, const Scheme& scheme, Matrix jacobian, double damping) {
  FourierMode mode{std::move(jacobian), {}, model.potential, 1, damping, methods_of(scheme, model)};
  mode.methods->clamps.clear();
  for (std::size_t state = 0; state < model.states.size(); ++state) {
    if (model.states[state].is_exponential()) mode.gates.push_back(state);
  }
  return mode;
}

Matrix amplification_matrix(const Scheme& scheme, const FourierMode& mode, double dt) {
  const std::size_t states = mode.jacobian.size;
  Matrix result(scheme.memory * states);
  ModeSystem system(scheme, mode, result.size);
  const auto row = [&](std::size_t index) { return system.memory()[index / states][index % states]; };
  for (std::size_t i = 0; i < result.size; ++i) row(i)[i] = 1;
  constexpr std::size_t long_after_start = 1000;
  system.step(dt, long_after_start);
  for (std::size_t i = 0; i < result.size; ++i) std::copy_n(row(i), result.size, &result(i, 0));
  return result;
}

std::pair<double, double> stage_range(const Scheme& scheme, double z) {
  const FourierMode mode = FourierMode::scalar(z);
  ModeSystem system(scheme, mode, 1);
  system.memory()[0][0][0] = 1;
  system.step(1, 0);
  return system.evaluated_range();
}

std::pair<double, double> jump_range(const Scheme& scheme, double z) {
  const FourierMode mode = FourierMode::scalar(z);
  std::pair<double, double> range{0, 1};
  for (const double phase : {0.1, 0.4, 0.6, 0.9}) {
    ModeSystem system(scheme, mode, 1);
    system.jump_at(3 + phase);  // late enough for schemes that look ahead
    for (std::size_t step = 0; step < 10; ++step) {
      system.step(1, step, static_cast<double>(step));
      const double value = system.memory()[0][0][0];
      range = {std::min(range.first, value), std::max(range.second, value)};
    }
  }
  // The state sets off the jump, so one level may meet it a step before the next. The corrections, a half of
  // the second difference and a sixth of the third, then have nothing to cancel against.
  if (scheme.has_correction_levels) range.first = std::min(range.first, z * (1.0 / 2 + 1.0 / 6));
  return range;
}

double ringing_size(const Scheme& scheme, double z, std::size_t count) {
  const FourierMode mode = FourierMode::scalar(z);
  ModeSystem system(scheme, mode, 1);
  double& value = system.memory()[0][0][0];
  value = 1;
  std::vector<double> swings;  // the present run of alternating ones
  double largest = 0;
  for (std::size_t step = 0; step < 24; ++step) {
    const double before = value;
    system.step(1, step);
    if (!swings.empty() && swings.back() * (value - before) >= 0) swings.clear();
    swings.push_back(value - before);
    if (swings.size() < count) continue;
    double smallest = HUGE_VAL;
    for (const double swing : std::span(swings).last(count)) smallest = std::min(smallest, std::abs(swing));
    largest = std::max(largest, smallest);
  }
  return largest;
}

std::vector<double> run_on_mode(const Scheme& scheme, const FourierMode& mode, std::span<const double> start, double dt,
                                std::size_t steps) {
  ModeSystem system(scheme, mode, 1);
  double* const state = system.memory()[0].data;
  std::copy(start.begin(), start.end(), state);
  std::vector<double> lengths(steps);
  for (std::size_t n = 0; n < steps; ++n) {
    system.step(dt, n);
    lengths[n] = std::sqrt(std::inner_product(state, state + start.size(), state, 0.0));
  }
  return lengths;
}

}  // namespace dtcrit
