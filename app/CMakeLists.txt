# A library, so that tests can run commands without starting a process.
dtcrit_layer(dtcrit_commands COLD ABOVE dtcrit_reports FOLDERS commands APART cluster.cpp USES CLI11::CLI11)
if(DTCRIT_MPI AND MPI_CXX_FOUND)
  target_link_libraries(dtcrit_commands PRIVATE ${MPI_CXX_LIBRARIES})
  set_source_files_properties(cluster.cpp PROPERTIES
    COMPILE_DEFINITIONS "DTCRIT_WITH_MPI;${MPI_CXX_COMPILE_DEFINITIONS}" INCLUDE_DIRECTORIES "${MPI_CXX_INCLUDE_DIRS}")
endif()

# A workflow that init writes builds the commit that this program was built from.
add_custom_target(dtcrit_revision BYPRODUCTS revision.cpp VERBATIM
  COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/revision.cpp"
          -P "${PROJECT_SOURCE_DIR}/cmake/revision.cmake")
target_sources(dtcrit_commands PRIVATE revision.cpp)

add_executable(dtcrit_program main/main.cpp)
target_link_libraries(dtcrit_program PRIVATE dtcrit_commands)
set_target_properties(dtcrit_program PROPERTIES OUTPUT_NAME dtcrit RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
