#pragma once

#include <memory>
#include <span>

#include "dtcrit/errors.hpp"
#include "dtcrit/options.hpp"
#include "dtcrit/trajectory.hpp"

namespace dtcrit::toolkit {

/// An ionic model, dy/dt = f(y, t), that is read and compiled once. Later changes to its file do not reach it.
///
/// Time is in ms and the potential in mV, whatever the file uses. The other states keep the file's units. It does not
/// change once it is made: copies are cheap, and threads may share one.
class Model {
 public:
  /// From a built-in model's name, or a CellML, Myokit, gotran or EasyML file. The options are those that say what the
  /// model is: set, potential, stimulus, gates, steady-state, min-tau and strict. They hold wherever it is used.
  /// Throws InputError.
  explicit Model(const std::string& name_or_path, const Options& options = {});

  [[nodiscard]] const std::string& name() const;
  /// What was doubtful in the file, or passed over.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// The full names of the states. This is their order in every vector and matrix, and it need not be the file's.
  [[nodiscard]] std::vector<std::string> states() const;
  [[nodiscard]] std::size_t size() const;
  /// The index of the potential among the states.
  [[nodiscard]] std::size_t potential() const;
  /// The indices of the states that Rush-Larsen treats exponentially.
  [[nodiscard]] std::vector<std::size_t> gates() const;
  [[nodiscard]] std::vector<double> initial_state() const;
  /// The constants that the equations use and the option "set" can change, with their values in the file's units.
  [[nodiscard]] std::vector<std::pair<std::string, double>> parameters() const;

  /// f at one state, with no stimulus. Outside the model's domain it has NaNs. Throws InputError unless `y` has size()
  /// values.
  [[nodiscard]] std::vector<double> rhs(std::span<const double> y, double time = 0) const;
  /// Likewise its exact Jacobian, by rows: df_i/dy_j is at i * size() + j.
  [[nodiscard]] std::vector<double> jacobian(std::span<const double> y, double time = 0) const;

  /// The same two for many states, which is several times quicker for each. `states` holds one after another, with a
  /// time for each, and `out` gets their results in that order. Throws InputError unless the sizes agree.
  void rhs(std::span<const double> states, std::span<const double> times, std::span<double> out) const;
  void jacobian(std::span<const double> states, std::span<const double> times, std::span<double> out) const;

  /// Solves the model accurately, in the tissue and under the stimulus that the options describe: by default a cable,
  /// and one cell with {"tissue", "cell"}. Throws InputError, or SolverError if the model cannot be solved.
  [[nodiscard]] Trajectory trajectory(const Options& options = {}, const Watcher& watcher = {}) const;

  struct Parts;  ///< private to the library
  [[nodiscard]] const Parts& parts() const { return *parts_; }

 private:
  std::shared_ptr<const Parts> parts_;
};

}  // namespace dtcrit::toolkit
