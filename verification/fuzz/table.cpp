#include "analysis/population/population.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/settings.hpp"
#include "verification/fuzz/target.hpp"

/// Parameter tables, and on each line "setting value" or a sweep's range.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dtcrit;
  read_or_refuse(data, size, [](const std::string& bytes) {
    Population population;
    population.add_table(decode_text(bytes), "fuzz.csv");
    static_cast<void>(population.member(population.size() - 1));
  });
  return read_or_refuse(data, size, [](const std::string& bytes) {
    Settings settings;
    Population population;
    for (const std::string& line : split(bytes, '\n')) {
      const std::string key = line.substr(0, line.find(' '));
      const std::string value = line.substr(key.size());
      if (key == "grid")
        population.add_grid(value);
      else if (key == "sample")
        population.add_sample({value}, 3, 1);
      else
        settings.set(key, value);
      static_cast<void>(population.member(0));
    }
  });
}
