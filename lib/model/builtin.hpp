#pragma once

#include <span>

#include "lib/model/source.hpp"

namespace dtcrit {

struct BuiltinModel {
  std::string_view name;
  std::string_view description;
  /// For a cell type: the model whose equations it has, and the values in which it differs, as NAME=VALUE words.
  std::string_view based_on{};
  std::string_view values{};
  std::string_view protocol{};  ///< in place of that model's, so that it is paced as its published file is
};

std::span<const BuiltinModel> builtin_models();
/// In any letter case.
bool is_builtin_model(std::string_view name);

/// All that defines a built-in model.
std::string builtin_text(std::string_view name);
ModelSource read_builtin(std::string_view name);

}  // namespace dtcrit
