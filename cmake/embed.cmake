# Writes OUTPUT, a C++ file that defines embedded_text() over the files in INPUTS (separated by |).
string(REPLACE "|" ";" INPUTS "${INPUTS}")
set(cases "")
foreach(input IN LISTS INPUTS)
  get_filename_component(name "${input}" NAME)
  file(READ "${input}" content)
  string(APPEND cases "  if (name == \"${name}\") return R\"embedded(${content})embedded\";\n")
endforeach()
file(WRITE "${OUTPUT}" "#include \"lib/support/embedded.hpp\"
#include <stdexcept>
#include <string>
std::string_view dtcrit::embedded_text(std::string_view name) {
${cases}  throw std::logic_error(\"nothing is embedded as \" + std::string(name));
}
")
