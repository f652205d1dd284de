#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace dtcrit {

/// The command line's options: names without their dashes, and values as they would be typed. A switch takes "true".
/// For example, {{"dx", "0.1mm"}, {"set", "gNa=3"}}. A name or a value that makes no sense throws InputError, and an
/// option that changed nothing is named among the result's warnings.
using Options = std::vector<std::pair<std::string, std::string>>;

/// Follows long work. Either may be empty, and several threads may call them at once.
struct Watcher {
  std::function<void(const std::string&)> progress{};  ///< is told what is being done, in a few words
  /// Is called many times a second. To abandon the work, throw something that is no std::exception.
  std::function<void()> checkpoint{};
};

}  // namespace dtcrit
