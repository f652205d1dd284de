# ./dev installs these from Debian, and environment.yml lists them for conda-forge.
find_package(Eigen3 QUIET NO_MODULE)
find_program(DTCRIT_LLVM_CONFIG NAMES llvm-config llvm-config-19 llvm-config-14
             DOC "The llvm-config of the LLVM to build with")
if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4 OR NOT DTCRIT_LLVM_CONFIG)
  message(FATAL_ERROR "The libraries that dtcrit is built from are not installed. On Debian, `./dev packages` in "
                      "dtcrit's source installs them. A wheel from `./dev wheel` needs none of them.")
endif()
# Boost's headers are enough, and some packages of them come without its CMake files.
find_path(BOOST_INCLUDE_DIR boost/version.hpp REQUIRED)
add_library(dtcrit_boost INTERFACE)
target_include_directories(dtcrit_boost SYSTEM INTERFACE "${BOOST_INCLUDE_DIR}")
find_package(fmt REQUIRED)
find_package(LibXml2 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(LibLZMA REQUIRED)
find_library(LZ4_LIBRARY lz4 REQUIRED)
find_path(LZ4_INCLUDE_DIR lz4.h REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(CLI11 REQUIRED)
find_path(SPECTRA_INCLUDE_DIR Spectra/SymEigsSolver.h REQUIRED)
find_path(GNUPLOT_IOSTREAM_INCLUDE_DIR gnuplot-iostream.h REQUIRED)
# SUNDIALS' own package file would pull in PETSc and Trilinos. Since version 7, CVODE's library needs a second one.
find_path(CVODE_INCLUDE_DIR cvode/cvode.h REQUIRED)
find_library(CVODE_LIBRARY sundials_cvode REQUIRED)
cmake_path(GET CVODE_LIBRARY PARENT_PATH sundials_folder)
find_library(SUNDIALS_CORE_LIBRARY sundials_core PATHS "${sundials_folder}" NO_DEFAULT_PATH)
add_library(dtcrit_cvode INTERFACE)
target_include_directories(dtcrit_cvode SYSTEM INTERFACE "${CVODE_INCLUDE_DIR}")
target_link_libraries(dtcrit_cvode INTERFACE "${CVODE_LIBRARY}" "$<$<BOOL:${SUNDIALS_CORE_LIBRARY}>:${SUNDIALS_CORE_LIBRARY}>")

if(DTCRIT_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()

# Only LLVM's C interface is used, so llvm-config tells all that is needed.
foreach(query includedir version)
  execute_process(COMMAND "${DTCRIT_LLVM_CONFIG}" --${query} OUTPUT_VARIABLE llvm_${query}
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
# The Python module takes only the parts that it uses, which are a third of the shared library.
set(llvm_parts --link-shared --libfiles)
if(DTCRIT_PYTHON)
  set(llvm_parts --link-static --libfiles orcjit native irreader)
endif()
execute_process(COMMAND "${DTCRIT_LLVM_CONFIG}" ${llvm_parts} OUTPUT_VARIABLE llvm_libfiles
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
separate_arguments(llvm_libfiles)
if(DTCRIT_PYTHON)
  # Of all that LLVM may have been built with, those parts can need only these.
  execute_process(COMMAND "${DTCRIT_LLVM_CONFIG}" --link-static --system-libs OUTPUT_VARIABLE llvm_system_libraries
                  COMMAND_ERROR_IS_FATAL ANY)
  foreach(name tinfo zstd)
    if(llvm_system_libraries MATCHES "${name}")
      find_library(LLVM_NEEDS_${name} ${name} REQUIRED)
      list(APPEND llvm_libfiles "${LLVM_NEEDS_${name}}")
    endif()
  endforeach()
  list(APPEND llvm_libfiles ZLIB::ZLIB ${CMAKE_DL_LIBS})
endif()
message(STATUS "dtcrit: LLVM ${llvm_version}")
add_library(dtcrit_llvm INTERFACE)
target_include_directories(dtcrit_llvm SYSTEM INTERFACE "${llvm_includedir}")
target_link_libraries(dtcrit_llvm INTERFACE "${llvm_libfiles}")
