dtcrit_layer(dtcrit_reports COLD ABOVE dtcrit_verification
  APART figure.cpp json.cpp USES nlohmann_json::nlohmann_json dtcrit_boost)
target_include_directories(dtcrit_reports SYSTEM PRIVATE "${GNUPLOT_IOSTREAM_INCLUDE_DIR}")
target_compile_definitions(dtcrit_reports PRIVATE DTCRIT_VERSION="${PROJECT_VERSION}")
