#pragma once

#include "lib/model/builtin.hpp"
#include "lib/model/model.hpp"
#include "lib/model/source.hpp"

namespace dtcrit {

bool has_model_extension(std::string_view path);

/// Reads a built-in model by name, or a file. The content tells the format; the extension does not matter.
ModelSource read_model(const std::string& name_or_path);

/// The same from decoded text. `file` is named in messages, and imports are sought beside it.
ModelSource parse_model(const std::string& text, const std::string& file);

/// Runs the passes that turn a file's variables into a Model.
Model build_model(const ModelSource& source, const ModelOptions& options = {});

}  // namespace dtcrit
