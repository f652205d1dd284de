find_package(GTest REQUIRED)
include(GoogleTest)

# The folders mirror the source's. A layer's tests are compiled as one unit.
add_executable(dtcrit_tests support.cpp)
set_target_properties(dtcrit_tests PROPERTIES UNITY_BUILD ${DTCRIT_UNITY} UNITY_BUILD_MODE GROUP)
foreach(layer lib solvers analysis reports app)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  target_sources(dtcrit_tests PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${layer})
endforeach()
target_link_libraries(dtcrit_tests PRIVATE dtcrit_commands GTest::gmock_main fmt::fmt nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX)
add_executable(cable_solver guest/cable_solver.cpp)
target_link_libraries(cable_solver PRIVATE nlohmann_json::nlohmann_json)
target_compile_options(cable_solver PRIVATE -O1)
add_dependencies(dtcrit_tests cable_solver)
target_compile_definitions(dtcrit_tests PRIVATE DTCRIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           DTCRIT_CABLE_SOLVER="$<TARGET_FILE:cable_solver>")
# The work is done in the libraries; optimising the tests themselves only slows the build.
target_compile_options(dtcrit_tests PRIVATE -O0)
# Tests run side by side, so an idle thread should sleep and not spin.
# These go through whole tables of options, questions and models, and take as long as all the others.
set(thorough "Options/*:Unknown/*:SafeStep.RunsAreIntactAtItOnEveryBuiltInModel:Confirmation.SeesTheDip*:Scenarios.ALongerEndTime*")
gtest_discover_tests(dtcrit_tests TEST_FILTER "${thorough}" DISCOVERY_MODE PRE_TEST PROPERTIES LABELS thorough ENVIRONMENT OMP_WAIT_POLICY=passive)
gtest_discover_tests(dtcrit_tests TEST_FILTER "-Corpus.*:${thorough}" DISCOVERY_MODE PRE_TEST PROPERTIES LABELS unit ENVIRONMENT OMP_WAIT_POLICY=passive)
gtest_discover_tests(dtcrit_tests TEST_FILTER "Corpus.*" DISCOVERY_MODE PRE_TEST PROPERTIES LABELS corpus ENVIRONMENT OMP_WAIT_POLICY=passive)

add_test(NAME Paper.QuickTier COMMAND dtcrit_program verify)
add_test(NAME Published.QuickTier COMMAND dtcrit_program verify --published)
add_test(NAME Examples.Suite COMMAND dtcrit_program verify "${PROJECT_SOURCE_DIR}/examples/suite.toml")
set_tests_properties(Paper.QuickTier Published.QuickTier PROPERTIES PROCESSORS 2)

foreach(release 1.0 1.1)
  add_executable(release_${release}_program release-${release}/program.cpp)
  target_link_libraries(release_${release}_program PRIVATE dtcrit::dtcrit)
  target_compile_options(release_${release}_program PRIVATE -O0)
  add_test(NAME Release${release}.Program COMMAND release_${release}_program)
endforeach()

set(process_tests pinned_gap_catches_drift survey_fails_without_a_step sweep_refuses_stale_rows
    suite_keeps_metrics_apart killed_sweep_resumes full_disk_keeps_files release_1_files_open
    release_1_1_files_open interrupt_keeps_baseline completion_and_man_page interrupt_ends_the_solver
    init_guards_a_model record_refuses_a_blow_up full_disk_keeps_every_kind_of_output standard_output_is_appended_to)
if(DTCRIT_MPI AND MPI_CXX_FOUND)
  list(APPEND process_tests mpi_sweep_equals_serial)
endif()
foreach(name IN LISTS process_tests)
  add_test(NAME Process.${name} COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/app/process_test.sh" $<TARGET_FILE:dtcrit_program> ${name})
endforeach()

add_test(NAME Examples.CriticalStep COMMAND critical_step)
add_test(NAME Examples.Toolkit COMMAND toolkit)
set_tests_properties(Examples.Toolkit PROPERTIES PASS_REGULAR_EXPRESSION "lambda_min -82.0[0-9]* /ms.*fbe: theory 0.0243[0-9]* ms, safe 0.017")
add_test(NAME Examples.OwnModel COMMAND own_model)
add_test(NAME Examples.OwnScheme COMMAND own_scheme)
set_tests_properties(Examples.CriticalStep PROPERTIES PASS_REGULAR_EXPRESSION "fbe: safe 0.017[0-9]* ms, observed 0.024")
set_tests_properties(Examples.OwnModel PROPERTIES PASS_REGULAR_EXPRESSION "propagates: 1, fe is safe up to 0.18")
set_tests_properties(Examples.OwnScheme PROPERTIES PASS_REGULAR_EXPRESSION "real-axis limit 4; a run at 0.047[0-9]* ms is intact")
add_test(NAME Examples.InstalledPackage COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/cmake/install_test.sh" "${PROJECT_BINARY_DIR}")
