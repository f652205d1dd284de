#pragma once

#include <memory>

#include "lib/kernel/kernel_runner.hpp"
#include "lib/model/model.hpp"

namespace dtcrit {

/// The states whose own linear term a scheme integrates exactly: none, the gates (Rush-Larsen), or all of
/// them (generalised Rush-Larsen).
enum class Exponential { None, Gates, All };

/// A single cell would leave most lanes of a vector idle, so it has a kernel of its own, whose rows need no padding.
enum class Lanes { Widest, One };

struct JacobianEntry {
  std::size_t row;
  std::size_t column;
};

enum class JacobianPart { None, Diagonal, Whole };

/// Of a group of states. Its entries count the states within it.
struct GroupShape {
  std::vector<JacobianEntry> pattern;
  bool is_affine = false;              ///< its equations are, in its own states
  std::vector<double> sizes{};         ///< of each state, below which it is noise
  std::vector<std::size_t> drivers{};  ///< the model's other states that its equations use
};

/// A model with values for its free parameters. Copies share the compiled code, which is made on first use.
class Cell {
 public:
  explicit Cell(Model model);
  [[nodiscard]] Cell with_parameters(std::vector<double> values) const;

  [[nodiscard]] const Model& model() const;
  [[nodiscard]] std::size_t size() const { return model().states.size(); }
  [[nodiscard]] std::vector<double> initial_state() const;
  [[nodiscard]] std::vector<std::size_t> rows(Exponential which) const;
  /// The graph's inputs. `paced` turns the file's own stimulus on.
  [[nodiscard]] std::vector<double> inputs(std::span<const double> state, double time = 0, bool paced = false) const;

  [[nodiscard]] const Interpreter& derivatives() const;
  /// The entries that are not identically zero, and their values in the same order.
  [[nodiscard]] const std::vector<JacobianEntry>& jacobian_pattern() const;
  [[nodiscard]] const Interpreter& jacobian() const;

  /// Writes the derivatives f. Unless `which` is None, as many rows follow with df_i/dy_i, or 0 for a state not chosen.
  [[nodiscard]] const Kernel& kernel(Exponential which, Lanes lanes = Lanes::Widest) const;
  /// Writes the states after one Rush-Larsen step without a stimulus, and may write them over the old ones. It takes dt
  /// as one more input, after inputs().
  [[nodiscard]] const Kernel& rush_larsen_kernel() const;
  /// The same two, for runs of tissue. Each is null where the plain one is as quick.
  [[nodiscard]] const BandedKernel* banded_kernel(Exponential which) const;
  [[nodiscard]] const BandedKernel* banded_rush_larsen_kernel() const;
  /// Takes the rows (f, a) and the input dt, and writes f (exp(a dt) - 1) / (a dt).
  [[nodiscard]] const Kernel& damping_kernel() const;

  /// Writes each state after one step of its method, without a stimulus; one whose method takes a group is unchanged. A
  /// last row gets what the potential gains from a stimulus of 1. It takes dt as rush_larsen_kernel() does.
  [[nodiscard]] CompiledCode step_code(const std::vector<Method>& methods, Lanes lanes) const;
  /// Writes the slopes of these states, which must be in order, and then the entries of their shape's pattern.
  [[nodiscard]] CompiledCode group_code(const std::vector<std::size_t>& states, JacobianPart part, Lanes lanes) const;
  [[nodiscard]] const GroupShape& group_shape(const std::vector<std::size_t>& states, JacobianPart part) const;

 private:
  struct Shared;

  std::shared_ptr<Shared> shared_;
  std::vector<double> parameters_;
};

}  // namespace dtcrit
