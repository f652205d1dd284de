#include "reports/drawing.hpp"

#include "dtcrit/errors.hpp"
#include "lib/support/files.hpp"
#include "lib/support/process.hpp"
#include "lib/support/text.hpp"
#include "reports/gnuplot_script.hpp"

namespace dtcrit {

std::string plot_format(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension != ".svg" && extension != ".png" && extension != ".pdf")
    throw InputError({path.string()}, "a plot's name must end in .svg, .png or .pdf");
  return extension.substr(1);
}

std::string draw(const Figure& figure, const std::string& format) {
  const TemporaryFolder folder;
  write_file(folder.path() / "figure.gp", gnuplot_script(framed(figure), format, folder.path() / "figure"));
  run_program({"gnuplot", "--default-settings", folder.path() / "figure.gp"}, "gnuplot-nox");
  if (std::error_code error; std::filesystem::file_size(folder.path() / "figure", error) == 0 || error)
    throw InputError("gnuplot ran, but drew nothing");
  const std::string picture = read_bytes(folder.path() / "figure");
  // gnuplot does not report a failed write, and does not escape the one sequence with > that XML forbids.
  const std::string_view ending = format == "svg" ? "</svg>" : format == "png" ? "IEND" : "%%EOF";
  if (picture.find(ending, picture.size() - std::min<std::size_t>(picture.size(), 16)) == std::string::npos)
    throw OutputError("gnuplot's picture is cut short; is the disk of the temporary folder full?");
  return format == "svg" ? replace_all(picture, "]]>", "]]&gt;") : picture;
}

void save_figure(const Figure& figure, const std::filesystem::path& path, bool keep_source) {
  const std::string format = plot_format(path);
  require_writable(path);
  // "./", because gnuplot would take a name that starts with | for a command.
  std::vector paths{path};
  if (keep_source) paths.push_back(std::filesystem::path(path).replace_extension(".gp"));
  write_files(paths, [&](std::size_t k) {
    return k == 0 ? draw(figure, format) : gnuplot_script(framed(figure), format, "./" + path.filename().string());
  });
}

}  // namespace dtcrit
