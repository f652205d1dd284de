#include "lib/model/load.hpp"
#include "lib/support/files.hpp"
#include "verification/fuzz/target.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dtcrit;
  return read_or_refuse(data, size,
                        [](const std::string& bytes) { build_model(parse_model(decode_text(bytes), "fuzz.ode")); });
}
