# A library, so that tests can run commands without starting a process.
dtcrit_layer(dtcrit_commands COLD ABOVE dtcrit_reports FOLDERS commands USES CLI11::CLI11)

add_executable(dtcrit_program main/main.cpp)
target_link_libraries(dtcrit_program PRIVATE dtcrit_commands)
set_target_properties(dtcrit_program PROPERTIES OUTPUT_NAME dtcrit RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
