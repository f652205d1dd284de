#include "solvers/setup/setup.hpp"

#include "verification/fuzz/target.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dtcrit;
  for (const char* file : {"fuzz.par", "fuzz.ini", "fuzz.toml", "fuzz.xml"})
    read_or_refuse(data, size, [&](const std::string& bytes) { parse_setup(bytes, file); });
  return 0;
}
