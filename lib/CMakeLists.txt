dtcrit_layer(dtcrit_lib
  FOLDERS support model model/cellml model/easyml model/gotran model/infix model/mmt model/passes kernel scheme space space/formats
  APART space/lanczos.cpp space/sparse.cpp
  USES dtcrit_llvm LibXml2::LibXml2 Eigen3::Eigen tomlplusplus::tomlplusplus ZLIB::ZLIB
       LibLZMA::LibLZMA "${LZ4_LIBRARY}")
target_include_directories(dtcrit_lib SYSTEM PRIVATE "${SPECTRA_INCLUDE_DIR}" "${LZ4_INCLUDE_DIR}")

# The built-in models and suites, and the workflow that init writes, travel inside the binary.
file(GLOB embedded CONFIGURE_DEPENDS model/builtin/*.mmt "${PROJECT_SOURCE_DIR}/verification/*.toml"
     "${PROJECT_SOURCE_DIR}/verification/*.yml" "${PROJECT_SOURCE_DIR}/reports/*.js")
string(REPLACE ";" "|" embedded_list "${embedded}")
add_custom_command(OUTPUT embedded.cpp
  COMMAND "${CMAKE_COMMAND}" -DOUTPUT=embedded.cpp "-DINPUTS=${embedded_list}" -P "${PROJECT_SOURCE_DIR}/cmake/embed.cmake"
  DEPENDS ${embedded} "${PROJECT_SOURCE_DIR}/cmake/embed.cmake" VERBATIM)
target_sources(dtcrit_lib PRIVATE embedded.cpp)
# Eigen would start threads of its own for a large matrix, whatever --threads says.
target_compile_definitions(dtcrit_lib PRIVATE EIGEN_DONT_PARALLELIZE)
