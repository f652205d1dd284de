#pragma once

#include <memory>
#include <variant>

#include "verification/suite.hpp"

namespace dtcrit {

/// A run's four verdicts, and "bounded", which stands for intact or degraded.
bool is_verdict_name(const std::string& text);

/// Refuses a case whose quantity is unknown, or lacks a setting that it needs.
void check_quantity(const SuiteCase& entry);

/// Measures cases, from any thread. Those that share a trajectory, a run or a reference compute it once.
class Measurer {
 public:
  /// `threads` is how many each case may use.
  explicit Measurer(std::size_t threads, std::function<void()> checkpoint = {});
  ~Measurer();

  /// Throws if the quantity cannot be had, as when the wave never reaches a probe.
  Measured measure(const SuiteCase& entry);

  struct Results;

 private:
  std::size_t threads_;
  std::function<void()> checkpoint_;
  std::unique_ptr<Results> results_;
};

}  // namespace dtcrit
