#!/usr/bin/env bash
# Installs a build into a fresh prefix, and uses it from a separate CMake project.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cmake --install "$1" --prefix "$work/prefix" >/dev/null
cmake -S "$work/prefix/share/doc/dtcrit/examples/cpp" -B "$work/build" -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
cmake --build "$work/build" --target critical_step toolkit
"$work/build/critical_step" | grep 'fbe: safe 0.017'
"$work/build/toolkit" | grep 'safe 0.017'
"$work/prefix/bin/dtcrit" models | grep beeler-reuter
test -s "$work/prefix/share/man/man1/dtcrit.1"

absent() { if grep "$1"; then exit 1; fi; }
# The toolkit's users get no bare folder on their include path and no private header, and nobody gets MPI.
ninja -C "$work/build" -t commands toolkit | absent 'include/dtcrit'
ninja -C "$work/build" -t deps CMakeFiles/toolkit.dir/toolkit.cpp.o | absent 'dtcrit/detail'
objdump -p "$work"/prefix/lib*/libdtcrit.so | absent 'NEEDED.*mpi'
