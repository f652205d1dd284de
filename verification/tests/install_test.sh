#!/usr/bin/env bash
# Installs a build into a fresh prefix, and uses it from a separate CMake project.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cmake --install "$1" --prefix "$work/prefix" >/dev/null
cmake -S "$work/prefix/share/doc/dtcrit/examples/cpp" -B "$work/build" -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
cmake --build "$work/build" --target critical_step
"$work/build/critical_step" | grep 'fbe: safe 0.017'
"$work/prefix/bin/dtcrit" models | grep beeler-reuter
test -s "$work/prefix/share/man/man1/dtcrit.1"
