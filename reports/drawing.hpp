#pragma once

#include <filesystem>

#include "reports/figure.hpp"

namespace dtcrit {

/// Draws with gnuplot, as "svg", "png" or "pdf", and returns the file's content. Throws InputError.
std::string draw(const Figure& figure, const std::string& format);

/// The format that a file's extension asks for. Throws InputError for any other.
std::string plot_format(const std::filesystem::path& path);

/// Draws into a file. With `keep_source`, NAME.gp beside it holds the script and the data.
void save_figure(const Figure& figure, const std::filesystem::path& path, bool keep_source);

}  // namespace dtcrit
