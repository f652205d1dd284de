#pragma once

#include <deque>
#include <map>
#include <mutex>

#include "lib/kernel/cell.hpp"
#include "lib/model/source.hpp"

namespace dtcrit {

/// A model that is read once, and keeps the code that is compiled from it. Threads may share it.
class HeldModel {
 public:
  /// As read_model().
  explicit HeldModel(const std::string& name_or_path);

  [[nodiscard]] const std::shared_ptr<const ModelSource>& source() const { return source_; }
  /// The bytes of its file and of that file's imports, by path, as they were when it was read.
  [[nodiscard]] const std::map<std::string, std::string>& files() const { return files_; }
  /// Options that were used lately give a cell that shares its code with the one from then.
  [[nodiscard]] Cell cell(const ModelOptions& options) const;

 private:
  std::shared_ptr<const ModelSource> source_;
  std::map<std::string, std::string> files_;
  mutable std::mutex mutex_;
  mutable std::deque<std::pair<ModelOptions, Cell>> cells_;  ///< the newest first
};

/// By the names that stand for them where a path is expected.
using HeldModels = std::map<std::string, std::shared_ptr<const HeldModel>>;

}  // namespace dtcrit
