#include "lib/kernel/cell.hpp"
#include "lib/model/load.hpp"
#include "lib/model/mmt/reader.hpp"
#include "lib/support/files.hpp"
#include "verification/fuzz/target.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dtcrit;
  return read_or_refuse(data, size, [](const std::string& bytes) {
    const Cell cell(build_model(read_mmt(decode_text(bytes), "fuzz.mmt")));
  });
}
