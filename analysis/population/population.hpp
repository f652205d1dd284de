#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace dtcrit {

/// Sets of parameter values: every combination of a table's rows, a random sample's draws and a grid's
/// points. Each member is computed from its index, so a population takes no memory for its size.
class Population {
 public:
  /// "NAME=1,2,5" lists values, and "NAME=LOW:HIGH:COUNT" spaces them evenly.
  void add_grid(const std::string& text);
  /// Each of `ranges` is "NAME=LOW:HIGH" (uniform), "NAME=LOW:HIGH:log" or "NAME=MEAN:SD:normal".
  void add_sample(const std::vector<std::string>& ranges, std::size_t count, std::uint64_t seed);
  /// Decoded CSV text: a header of names, and a row for each member.
  void add_table(std::string_view text, const std::string& file);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::vector<double> member(std::size_t index) const;
  /// A table's columns of text, which are carried along.
  [[nodiscard]] const std::vector<std::string>& label_names() const { return label_names_; }
  [[nodiscard]] std::vector<std::string> labels(std::size_t index) const;
  /// What was skipped or assumed in a table.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  enum class Law { Uniform, LogUniform, Normal };
  struct Draw {
    Law law;
    double first, second;
  };
  /// Listed rows, or draws.
  struct Axis {
    std::size_t size = 0;
    std::vector<double> rows{};
    std::vector<Draw> draws{};
    std::uint64_t seed = 0;
    std::vector<std::string> labels{};
  };

  void add_name(const std::string& name);
  void add_axis(Axis axis);

  std::vector<std::string> names_, label_names_, warnings_;
  std::vector<Axis> axes_;
};

/// Whether a swept name is dx, length or diffusion, rather than a variable of the model.
bool is_tissue_parameter(const std::string& name);

}  // namespace dtcrit
