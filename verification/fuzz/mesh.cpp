#include <fstream>

#include "lib/space/finite_elements.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"
#include "verification/fuzz/target.hpp"

/// An input that starts with $ is a Gmsh file. Any other is openCARP's three files, separated by |.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dtcrit;
  static const TemporaryFolder folder;
  return read_or_refuse(data, size, [](const std::string& bytes) {
    const bool is_gmsh = bytes.starts_with('$');
    std::vector<std::string> parts = is_gmsh ? std::vector{bytes} : split(bytes, '|');
    parts.resize(is_gmsh ? 1 : 3);
    const std::array names{is_gmsh ? "fuzz.msh" : "fuzz.pts", "fuzz.elem", "fuzz.lon"};
    for (std::size_t k = 0; k < parts.size(); ++k)
      std::ofstream(folder.path() / names[k], std::ios::binary) << parts[k];
    const FiniteElements space(load_mesh((folder.path() / names[0]).string(), std::nullopt, 1), {1, 1}, Mass::Lumped);
  });
}
