add_executable(dtcrit_campaign EXCLUDE_FROM_ALL main.cpp campaign.cpp)
target_link_libraries(dtcrit_campaign PRIVATE dtcrit_analysis CLI11::CLI11 fmt::fmt OpenMP::OpenMP_CXX)
set_target_properties(dtcrit_campaign PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
