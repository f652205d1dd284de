#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "lib/support/text.hpp"
#include "solvers/setup/files/key_values.hpp"
#include "solvers/setup/files/readers.hpp"
#include "solvers/setup/setup.hpp"

namespace dtcrit {

/// What the readers of simulators' own files share: the keys, the set-up so far, and ways to say what was not followed.
class SimulatorReader {
 protected:
  static constexpr double micrometre = 1e-4;  // cm
  static constexpr double everywhere = 1e3;   // cm

  SimulatorReader(KeyValues values, const std::string& file) : values_(std::move(values)), setup_{file} {}

  void assume(const std::string& text, const std::string& until = "") { setup_.settings.assume(text, until); }
  void note(const std::string& key, const std::string& text) {
    setup_.settings.notes.push_back(fmt::format("{}: {} {}", values_.where(key).text(), key, text));
  }

  /// For what is left out or replaced, and could change a verdict.
  void ask(const std::string& key, Question question) {
    question.what = fmt::format("{}: {} {}", values_.where(key).text(), key, question.what);
    setup_.settings.ask(std::move(question));
  }
  /// For a change to the cells that is not followed.
  void ask_for_cells(const std::string& key, const std::string& text, const std::string& model) {
    ask(key, {text,
              {"model " + lower_case(model)},
              fmt::format("--model {}=FILE, with a model that has this change", model)});
  }
  /// For a part of the simulation that no option can stand for, if the file has any of these keys.
  void ask_if_given(std::string_view keys, const std::string& text) {
    if (const std::vector<std::string> given = values_.take(keys); !given.empty())
      ask(given[0], {text, {}, "--accept-assumptions, to judge the rest alone"});
  }
  /// Files often name a path on another machine, or from the simulator's own folder, so it is sought in several places.
  void find_mesh(const std::string& name) {
    const std::vector<std::string> places = places_of(name);
    const auto found = std::ranges::find_if(places, mesh_exists);
    if (found == places.end()) {
      setup_.missing_mesh = fmt::format("names the mesh {}, which is not there", name);
      return;
    }
    setup_.settings.mesh = *found;
    if (*found != places[0]) assume(fmt::format("{} is not there, so {} is taken for it", name, *found), "mesh tissue");
  }
  [[nodiscard]] std::vector<std::string> places_of(const std::string& path) const {
    return {path_beside(setup_.file, path), path_beside(setup_.file, std::filesystem::path(path).filename().string()),
            path_beside(setup_.file, "../" + path)};
  }
  /// For a tissue whose fibres lie along one of the axes, each of which has its own diffusivity.
  OrthotropicDiffusivity along_axes(const std::string& key, const std::vector<double>& axes) {
    const auto fastest = std::ranges::max_element(axes);
    const double slowest = std::ranges::min(axes);
    if (std::ranges::any_of(axes, [&](double own) { return own != *fastest && own != slowest; }))
      note(key, "and the other two all differ; the smallest is used on both slower axes");
    if (*fastest != slowest && setup_.missing_mesh.empty())
      setup_.settings.fibre.emplace()[static_cast<std::size_t>(fastest - axes.begin())] = 1;
    return {{*fastest, slowest}};
  }
  /// The shape of a regular grid, with sides in cm.
  void use_grid(const std::vector<double>& sides) {
    setup_.settings.mesh =
        fmt::format("{}:{:.12g}", std::array{"line", "rectangle", "box"}[sides.size() - 1], fmt::join(sides, "x"));
  }
  /// As many as begin before the given time.
  static std::size_t beats_until(const Electrode& electrode, double time) {
    return electrode.period > 0
               ? static_cast<std::size_t>(std::clamp(std::ceil((time - electrode.start) / electrode.period), 1.0, 1e6))
               : 1;
  }

  KeyValues values_;
  Setup setup_;
};

}  // namespace dtcrit
