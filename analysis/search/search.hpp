#pragma once

#include "analysis/search/decision.hpp"

namespace dtcrit::search {

struct SearchOptions {
  Policy policy{};
  std::size_t threads = 1;                         ///< the record does not depend on their number
  std::function<void(double dt)> progress{};       ///< told of each step that is bracketed
  std::function<void(double seconds)> forecast{};  ///< told the cost of each batch of trials, before it is run
};

/// Brackets the limit, bisects it, and then looks for failures below it, until none is found. Each trial is added to
/// `record`, and none that it already holds is run again. The result is decide() of that record.
Decision find_safe_step(const Oracle& oracle, const Facts& facts, Record& record, const SearchOptions& options = {});

/// What find_safe_step() would cost if the guess were right. It runs nothing.
double expected_seconds(const Oracle& oracle, const Facts& facts);

/// Makes only the trials that find_safe_step() makes at a step that it is asked about.
bool passes_at(const Oracle& oracle, const Facts& facts, double dt, const SearchOptions& options = {});

}  // namespace dtcrit::search
