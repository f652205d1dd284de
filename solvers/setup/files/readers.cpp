#include "solvers/setup/files/readers.hpp"

#include <fmt/format.h>

#include <cmath>
#include <fstream>

#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

std::string path_beside(const std::string& file, const std::string& path) {
  return (std::filesystem::path(file).parent_path() / path).string();
}

std::vector<std::size_t> read_vertex_file(const std::string& path) {
  std::vector<std::size_t> numbers;
  std::size_t line = 0;
  for (const std::string& text : split(read_text(path), '\n')) {
    ++line;
    for (const std::string& word : words(text.substr(0, text.find('#')))) {
      if (numbers.size() == 1 && (word == "intra" || word == "extra")) continue;
      const auto number = parse_number(word);
      if (!number || *number < 0 || *number != std::floor(*number) || *number > static_cast<double>(limits::nodes))
        throw InputError({path, line}, fmt::format("'{}' is not the number of a node", word));
      numbers.push_back(static_cast<std::size_t>(*number));
    }
  }
  if (numbers.size() < 2 || numbers[0] != numbers.size() - 1)
    throw InputError({path, 1}, "must begin with the count of the nodes that follow, and list at least one");
  numbers.erase(numbers.begin());
  return numbers;
}

bool is_setup_file(std::string_view path) {
  const std::string name = lower_case(path);
  if (std::error_code ignored; name.ends_with(".xml") && std::filesystem::is_regular_file(path, ignored)) {
    std::string start(16'384, ' ');
    std::ifstream(std::string(path), std::ios::binary).read(start.data(), std::ssize(start));
    start = decode_text(start);
    return start.find("<ChasteParameters") != std::string::npos || start.find(":ChasteParameters") != std::string::npos;
  }
  return name.ends_with(".par") || name.ends_with(".ini") || name.ends_with(".toml");
}

Setup parse_setup(const std::string& text, const std::string& file) {
  const std::string name = lower_case(file);
  Setup setup = name.ends_with(".par")   ? parse_carp_setup(text, file)
                : name.ends_with(".ini") ? parse_monoalg_setup(text, file)
                : name.ends_with(".xml") ? parse_chaste_setup(text, file)
                                         : parse_own_setup(text, file);
  if (std::max({setup.cells.size(), setup.conduction.size(), setup.electrodes.size()}) > most_setup_items)
    throw InputError({file}, fmt::format("has more than the limit of {} regions or stimuli", most_setup_items));
  if (setup.electrodes.empty() && !name.ends_with(".toml")) setup.provisional_end_time = setup.settings.end_time;
  if (setup.settings.model_name.empty()) setup.settings.model_name = setup.cells.at(0).model;
  return setup;
}

Setup read_setup(const std::string& path) {
  const std::string bytes = read_bytes(path);
  Setup setup = parse_setup(decode_text(bytes), path);
  if (const auto doubt = encoding_doubt(bytes, path)) setup.settings.notes.push_back(*doubt);
  return setup;
}

}  // namespace dtcrit
