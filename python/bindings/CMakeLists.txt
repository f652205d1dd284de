find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS module.cpp session.cpp)
target_link_libraries(_core PRIVATE dtcrit_commands)
target_compile_options(_core PRIVATE -fopenmp-simd)
# The host may load another LLVM, as Numba does. Ours is linked in whole, and none of its symbols is exported.
target_link_options(_core PRIVATE "LINKER:--exclude-libs,ALL" "LINKER:-Bsymbolic")
install(TARGETS _core LIBRARY DESTINATION dtcrit COMPONENT python)

# The wheel carries these libraries, and so their licences.
string(REGEX MATCH "^[0-9]+" llvm_major "${llvm_version}")
foreach(package libllvm${llvm_major} libboost${Boost_MAJOR_VERSION}.${Boost_MINOR_VERSION}-dev libcli11-dev libeigen3-dev libfmt-dev libgnuplot-iostream-dev libspectra-dev
                libsundials-dev libtomlplusplus-dev nlohmann-json3-dev libxml2 libicu72 libgomp1 libbz2-1.0 liblzma5
                libtinfo6 libzstd1)
  file(REAL_PATH "/usr/share/doc/${package}/copyright" licence)
  install(FILES "${licence}" DESTINATION dtcrit/licences RENAME "${package}.txt" COMPONENT python OPTIONAL)
endforeach()
