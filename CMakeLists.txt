cmake_minimum_required(VERSION 3.25)
project(dtcrit VERSION 1.2.0 LANGUAGES C CXX
        DESCRIPTION "Critical time-steps for cardiac tissue simulations")

option(DTCRIT_TESTS "Build the tests, benchmarks and examples" ${PROJECT_IS_TOP_LEVEL})
option(DTCRIT_MPI "Let sweeps run under mpirun, if MPI is found" ON)
option(DTCRIT_PYTHON "Build the Python module in place of the installed files; pip sets this" OFF)
option(DTCRIT_UNITY "Compile the sources of each folder together, which is several times quicker" ON)
option(DTCRIT_WERROR "Treat warnings as errors" OFF)
option(DTCRIT_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
set(DTCRIT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)

# clang's -Wconversion includes -Wsign-conversion, and GCC's does not.
add_compile_options(-Wall -Wextra -Wconversion -Wno-sign-conversion -fno-semantic-interposition -fno-trapping-math
                    $<$<BOOL:${DTCRIT_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 sees overlapping copies inside std::string's operator+ (GCC bug 105329).
  add_compile_options(-Wno-restrict)
endif()
if(NOT CMAKE_BUILD_TYPE)
  # A project that fetches dtcrit and sets no build type still gets usable speed.
  add_compile_options(-O2 -DNDEBUG)
endif()
if(DTCRIT_SANITIZE)
  # Instrumented loops cannot be vectorised, and clang would warn of each.
  add_compile_options(-fsanitize=${DTCRIT_SANITIZE} -fno-sanitize-recover=all $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
  add_link_options(-fsanitize=${DTCRIT_SANITIZE})
endif()
if(DTCRIT_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Most of a small file's compile time goes into its headers, so each folder is compiled as one unit. Names in the
# anonymous namespaces of a folder must therefore differ. The sources in ARGN stay apart.
function(dtcrit_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${DTCRIT_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
  endforeach()
  if(ARGN)
    set_source_files_properties(${ARGN} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
endfunction()

# One layer: the sources of this folder and of the listed subfolders. It may use only the layer before it.
# APART lists the sources that bring in a large library. A layer that only formats and dispatches is COLD.
function(dtcrit_layer name)
  cmake_parse_arguments(LAYER "COLD" "ABOVE" "FOLDERS;USES;APART" ${ARGN})
  list(TRANSFORM LAYER_FOLDERS APPEND "/*.cpp")
  file(GLOB sources CONFIGURE_DEPENDS *.cpp ${LAYER_FOLDERS})
  add_library(${name} STATIC ${sources})
  dtcrit_compile_by_folder(${name} ${LAYER_APART})
  target_compile_options(${name} PRIVATE $<$<BOOL:${LAYER_COLD}>:-O1>)
  target_include_directories(${name} PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR};${PROJECT_SOURCE_DIR}/include>")
  target_link_libraries(${name} PUBLIC ${LAYER_ABOVE} PRIVATE fmt::fmt OpenMP::OpenMP_CXX ${LAYER_USES})
endfunction()

foreach(layer lib solvers analysis verification reports app)
  # A project that fetches dtcrit builds only the layers that it links.
  if(PROJECT_IS_TOP_LEVEL)
    add_subdirectory(${layer})
  else()
    add_subdirectory(${layer} EXCLUDE_FROM_ALL)
  endif()
endforeach()

if(DTCRIT_PYTHON)
  add_subdirectory(python/bindings)
else()
  include(cmake/install.cmake)
endif()

if(DTCRIT_TESTS)
  enable_testing()
  foreach(folder examples/cpp verification/tests verification/benchmarks verification/campaign verification/fuzz)
    add_subdirectory(${folder})
  endforeach()
endif()
