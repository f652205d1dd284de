# A library, so that tests can run commands without starting a process.
dtcrit_layer(dtcrit_commands COLD ABOVE dtcrit_reports FOLDERS commands USES CLI11::CLI11)

# A workflow that init writes builds the commit that this program was built from.
add_custom_target(dtcrit_revision BYPRODUCTS revision.cpp VERBATIM
  COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/revision.cpp"
          -P "${PROJECT_SOURCE_DIR}/cmake/revision.cmake")
target_sources(dtcrit_commands PRIVATE revision.cpp)

add_executable(dtcrit_program main/main.cpp)
target_link_libraries(dtcrit_program PRIVATE dtcrit_commands)
set_target_properties(dtcrit_program PROPERTIES OUTPUT_NAME dtcrit RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
