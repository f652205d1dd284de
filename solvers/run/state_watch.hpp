#pragma once

#include "solvers/run/calm.hpp"

namespace dtcrit {

/// Watches the states of one cell model from step to step, for values out of range and for oscillations.
class StateWatch {
 public:
  struct Finding {
    Verdict verdict;
    Failure::Kind kind;
    std::size_t state;
    std::size_t node;
    double value;
  };

  StateWatch(std::vector<StateLimits> limits, const Rows& start, std::size_t threads);

  /// Forgets the past, as after steps that were not watched.
  void restart(const Rows& state);
  /// The state that is furthest out, if any is amiss. With `only_bounds`, that takes a divergence.
  std::optional<Finding> inspect(const Rows& state, bool only_bounds);

 private:
  std::span<char> swinging_rows(std::size_t node);
  [[nodiscard]] bool count_swings(const Rows& state, std::size_t begin, std::size_t end, bool only_bounds);
  [[nodiscard]] Finding explain(const Rows& state);

  std::vector<StateLimits> limits_;
  CalmTest calm_;
  std::size_t threads_;
  Field previous_;
  Field swings_;                   ///< how many large changes in a row have alternated, with the sign of the last
  std::vector<char> is_amiss_;     ///< for each chunk of nodes
  std::vector<char> is_swinging_;  ///< for each chunk and then each state: whether any of its swings is not zero
};

}  // namespace dtcrit
