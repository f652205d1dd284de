# Today's compiler and libraries, for `./dev conda` and `./dev wheel --portable`.
# Spectra and gnuplot-iostream are headers alone, and come from the system.
name: dtcrit
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gxx_linux-64=15
  - sysroot_linux-64=2.28
  - cmake
  - ninja
  - llvmdev=22
  - sundials=7
  - eigen=5
  - fmt=12
  - cli11
  - libboost-headers
  - liblzma-devel
  - libxml2-devel=2.15
  - lz4-c
  - nlohmann_json
  - tomlplusplus
  - zlib
  - gtest
  - gmock
  - benchmark
