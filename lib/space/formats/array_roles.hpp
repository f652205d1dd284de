#pragma once

#include "lib/space/mesh.hpp"

namespace dtcrit {

enum class ArrayRole { Tags, Fibres, Sheets, Other };

/// Decides what each of a file's arrays is taken for, by its whole name, and says so afterwards.
class ArrayRoles {
 public:
  ArrayRoles(MeshArrays named, std::string file)
      : named_{std::move(named.tags), std::move(named.fibres), std::move(named.sheets)}, file_(std::move(file)) {}

  /// Each role goes to the first array that suits it. Throws InputError for a named array that does not.
  ArrayRole assign(const std::string& name, std::size_t components, bool is_at_nodes);
  /// Throws InputError if an array was named, and never met.
  void report(Mesh& mesh) const;

 private:
  std::array<std::string, 3> named_;                                    ///< by role, like `taken_`
  std::array<std::optional<std::pair<std::string, bool>>, 3> taken_{};  ///< its name, and whether it is at the nodes
  std::string file_;
  std::vector<std::string> all_, unused_vectors_, unused_scalars_;
};

/// Throws InputError for a value that is no whole number, as the array then holds something else.
int whole_tag(double value, std::size_t element, const std::string& file);

}  // namespace dtcrit
