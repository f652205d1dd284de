find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS module.cpp objects.cpp session.cpp)
target_link_libraries(_core PRIVATE dtcrit_commands)
target_compile_options(_core PRIVATE -fopenmp-simd)
# The host may load another LLVM, as Numba does, so ours must not be exported. Only ELF linkers would do that, and only
# they know this flag.
include(CheckLinkerFlag)
check_linker_flag(CXX "LINKER:--exclude-libs,ALL" DTCRIT_CAN_HIDE_LIBRARIES)
if(DTCRIT_CAN_HIDE_LIBRARIES)
  target_link_options(_core PRIVATE "LINKER:--exclude-libs,ALL")
endif()
install(TARGETS _core LIBRARY DESTINATION dtcrit COMPONENT python)
include("${PROJECT_SOURCE_DIR}/cmake/licences.cmake")
