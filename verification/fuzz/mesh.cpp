#include <fstream>

#include "lib/space/finite_elements.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"
#include "verification/fuzz/target.hpp"

/// An input with a | holds several files: TetGen's two, or openCARP's three. Any other is Gmsh, VTK, its XML, or .alg.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dtcrit;
  static const TemporaryFolder folder;
  return read_or_refuse(data, size, [](const std::string& bytes) {
    const bool is_single = bytes.starts_with('$') || bytes.starts_with('#') || bytes.starts_with('<');
    std::vector<std::string> parts = is_single ? std::vector{bytes} : split(bytes, '|');
    const std::vector<std::string> names = is_single           ? std::vector<std::string>{bytes[0] == '$'   ? "fuzz.msh"
                                                                                          : bytes[0] == '#' ? "fuzz.vtk"
                                                                                                            : "fuzz.vtu"}
                                           : parts.size() == 1 ? std::vector<std::string>{"fuzz.alg"}
                                           : parts.size() == 2
                                               ? std::vector<std::string>{"tetgen.node", "tetgen.ele"}
                                               : std::vector<std::string>{"carp.pts", "carp.elem", "carp.lon"};
    parts.resize(names.size());
    for (std::size_t k = 0; k < parts.size(); ++k)
      std::ofstream(folder.path() / names[k], std::ios::binary) << parts[k];
    const FiniteElements space(load_mesh((folder.path() / names[0]).string(), std::nullopt, 1), {1, 1}, Mass::Lumped);
  });
}
