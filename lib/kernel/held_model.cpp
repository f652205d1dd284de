#include "lib/kernel/held_model.hpp"

#include "lib/model/load.hpp"
#include "lib/support/files.hpp"

namespace dtcrit {

HeldModel::HeldModel(const std::string& name_or_path)
    : source_(std::make_shared<ModelSource>(read_model(name_or_path))) {
  std::error_code ignored;
  // A pipe cannot be read again.
  if (!is_builtin_model(name_or_path) && std::filesystem::is_regular_file(name_or_path, ignored))
    files_[name_or_path] = read_bytes(name_or_path);
  for (const std::string& file : source_->imported_files) files_[file] = read_bytes(file);
}

Cell HeldModel::cell(const ModelOptions& options) const {
  // A loop over values of a constant would otherwise keep the code for them all.
  constexpr std::size_t most_kept = 8;
  const std::scoped_lock lock(mutex_);
  for (const auto& [own, cell] : cells_) {
    if (own == options) return cell;
  }
  cells_.emplace_front(options, Cell(build_model(*source_, options)));
  if (cells_.size() > most_kept) cells_.pop_back();
  return cells_.front().second;
}

}  // namespace dtcrit
