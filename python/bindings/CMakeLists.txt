find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS module.cpp session.cpp)
target_link_libraries(_core PRIVATE dtcrit_commands)
# The host may load another LLVM, as Numba does. Ours is linked in whole, and none of its symbols is exported.
target_link_options(_core PRIVATE "LINKER:--exclude-libs,ALL" "LINKER:-Bsymbolic")
install(TARGETS _core LIBRARY DESTINATION dtcrit COMPONENT python)
