#pragma once

#include "analysis/theory/limit.hpp"

namespace dtcrit {

/// How much a scheme amplifies small errors beyond what the true solution does, summed along the
/// trajectory. docs/reference/safe-step.md derives it.
class ExcessGrowth {
 public:
  /// `damping` is that of the tissue's fastest diffusion mode.
  ExcessGrowth(const Study& study, const Spectra& spectra, std::span<const std::size_t> sites, double damping);

  /// The largest step up to `ceiling` for which errors gain no more than a factor e at any site.
  /// Empty if the ceiling itself is such a step.
  [[nodiscard]] std::optional<Limit> limit(const Scheme& scheme, double ceiling) const;

 private:
  struct Sample {
    std::size_t site = 0;
    std::size_t index = 0;  ///< in the site's history
    double duration = 0;
    std::array<double, 2> stiffness{};  ///< of J and of J_RL
    std::vector<double> entries{};      ///< of the balanced Jacobian, in the cell's pattern
    std::vector<Complex> oscillations{};
    double true_growth = 0;
  };

  /// The logarithm of one step's excess growth, for the worst wave number.
  struct Excess {
    double per_step = 0;
    double damping = 0;
  };

  struct Core {
    std::vector<std::size_t> states;
    FourierMode mode;
  };

  void add_samples(const Spectra& spectra, std::size_t site);
  void linearise(Sample& sample) const;
  [[nodiscard]] Core core_of(const Sample& sample, const Scheme& scheme, double dt) const;
  [[nodiscard]] Excess excess(const Sample& sample, const Scheme& scheme, double dt) const;
  [[nodiscard]] Limit explain(const Sample& sample, const Scheme& scheme, double failing_dt) const;

  const Study& study_;
  double damping_;
  std::vector<Sample> samples_;
};

}  // namespace dtcrit
