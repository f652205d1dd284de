#pragma once

#include "lib/model/model.hpp"
#include "lib/model/source.hpp"

namespace dtcrit {

struct BuiltinModel {
  std::string_view name;
  std::string_view description;
};

std::span<const BuiltinModel> builtin_models();
bool is_builtin_model(std::string_view name);
/// The name of the embedded file that holds a built-in model's equations.
std::string builtin_file(std::string_view name);
bool has_model_extension(std::string_view path);

/// Reads a built-in model by name, or a file. The content tells the format; the extension does not matter.
ModelSource read_model(const std::string& name_or_path);

/// Runs the passes that turn a file's variables into a Model.
Model build_model(const ModelSource& source, const ModelOptions& options = {});

}  // namespace dtcrit
