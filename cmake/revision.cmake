# Writes the commit that is being built as a C++ function, and leaves the file alone if that has not changed.
set(revision "")
if(EXISTS "${SOURCE}/.git")
  execute_process(COMMAND git -C "${SOURCE}" rev-parse HEAD OUTPUT_VARIABLE revision OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
file(CONFIGURE OUTPUT "${OUTPUT}" @ONLY CONTENT
  "#include \"app/revision.hpp\"\n\nstd::string_view dtcrit::source_revision() { return \"@revision@\"; }\n")
