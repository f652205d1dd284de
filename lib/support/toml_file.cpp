#include "lib/support/toml_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/support/text.hpp"

namespace dtcrit {

TomlFile::TomlFile(const std::string& text, std::string file, std::string_view kind, int newest_format)
    : file_(std::move(file)) {
  try {
    root_ = toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw InputError({file_, error.source().begin.line}, fmt::format("is not valid TOML: {}", error.description()));
  }
  const auto format = root_["format"].value<int>();
  if (!format)
    throw InputError({file_, 1}, fmt::format("is not {}: it must start with format = {}", kind, newest_format));
  if (*format < 1 || *format > newest_format)
    fail(*root_.get("format"),
         fmt::format("format {} is not one that this dtcrit reads (its newest is {})", *format, newest_format));
  format_ = *format;
}

void TomlFile::located(const toml::node& node, const std::function<void()>& action) const {
  try {
    action();
  } catch (const InputError& error) {
    if (error.where().file == file_) throw;
    fail(node, error.what());
  }
}

void TomlFile::allow_only(const toml::table& table, std::string_view keys) const {
  const std::vector<std::string> known = words(keys);
  for (const auto& [key, node] : table) {
    if (std::ranges::count(known, key.str()) > 0) continue;
    const std::string nearest = suggestion(key.str(), known);
    fail(node, fmt::format("unknown key '{}'{}", key.str(),
                           nearest.empty() ? "; the keys here are " + join(known, ", ") : nearest));
  }
}

const toml::array& TomlFile::tables(const toml::node& node) const {
  if (!node.is_array_of_tables()) fail(node, "expected a list of tables, as [[double brackets]] give");
  return *node.as_array();
}

std::string TomlFile::text_of(const toml::node& node) const {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  if (const auto number = node.value<double>()) return fmt::format("{}", *number);
  if (!node.is_array()) fail(node, "expected a string or a number");
  std::vector<std::string> parts;
  for (const toml::node& part : *node.as_array()) parts.push_back(text_of(part));
  return join(parts, ",");
}

}  // namespace dtcrit
