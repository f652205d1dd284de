#include "lib/model/cellml/reader.hpp"
#include "lib/model/load.hpp"
#include "lib/support/files.hpp"
#include "verification/fuzz/target.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dtcrit;
  static const TemporaryFolder empty;  // for imports to find nothing in
  return read_or_refuse(data, size, [](const std::string& bytes) {
    build_model(read_cellml(decode_text(bytes), (empty.path() / "fuzz.cellml").string()));
  });
}
