#pragma once

#include "lib/kernel/held_model.hpp"
#include "solvers/setup/settings.hpp"

namespace dtcrit {

/// The model that the settings hold under this name, or else what read_model() gives.
std::shared_ptr<const ModelSource> source_of(const std::string& name_or_path, const Settings& settings);

/// Built with the settings' model options. A held source keeps the code that was compiled from it before.
Cell build_cell(const ModelSource& source, const Settings& settings);

/// The bytes of a model's file or of one of its imports, as source_of() sees them. Empty if there is no such file.
std::optional<std::string> model_bytes(const std::string& model, const std::string& file, const Settings& settings);

}  // namespace dtcrit
