#pragma once

#include <functional>
#include <string>
#include <vector>

namespace dtcrit {

struct Problem;

/// Another way that an uncertain fact could be.
struct Reading {
  std::string name;  ///< completes "if ..."
  std::function<void(Problem&)> apply;
};

/// Something about the user's simulation that dtcrit does not know, or cannot run, and that could change a verdict.
/// The problem as it stands is the likeliest reading.
struct Question {
  std::string what;
  /// Without their dashes. Giving any of them answers the question.
  std::vector<std::string> options;
  std::string settled_by;  ///< those options, as the user is told to write them
  std::vector<Reading> readings{};
  /// Whether the truth is among the readings, or between them. If not, no step can be called safe.
  bool is_covered = false;
};

}  // namespace dtcrit
