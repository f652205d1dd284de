#!/usr/bin/env bash
# Tests that need real processes: signals, limits and mpirun. Usage: process_test.sh DTCRIT TEST
set -euo pipefail
dtcrit=$1
here=$(dirname "$(readlink -f "$0")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

sweep=(sweep beeler-reuter --sample scale:gNa=0.5:2:log --samples 16 --grid 'dx=0.02,0.04' --length 0.4 --end-time 50
  --scheme rl-fe --stimulus-amplitude 40)

expect_status() {
  local expected=$1 status=0
  shift
  "$@" || status=$?
  [[ $status == "$expected" ]] || { echo "exit status $status, not $expected: $*" && exit 1; }
}

mpi_sweep_equals_serial() {
  "$dtcrit" "${sweep[@]}" --threads 1 --output serial.csv >serial.txt
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
    mpirun --oversubscribe --mca plm_rsh_agent '' --mca btl self,vader --mca oob_tcp_if_include lo -n 3 \
    "$dtcrit" "${sweep[@]}" --output ranks.csv >ranks.txt
  [[ $(wc -l <serial.csv) == 33 ]]
  cmp serial.csv ranks.csv
  cmp serial.txt ranks.txt
}

killed_sweep_resumes() {
  "$dtcrit" "${sweep[@]}" --threads 1 --output whole.csv >whole.txt
  "$dtcrit" "${sweep[@]}" --threads 1 --output killed.csv &
  local victim=$!
  until [[ -f killed.csv && $(wc -l <killed.csv) -ge 4 ]]; do sleep 0.005; done
  kill -KILL "$victim"
  expect_status 137 wait "$victim"
  [[ $(wc -l <killed.csv) -lt 33 ]]
  printf '1,s12' >>killed.csv
  "$dtcrit" "${sweep[@]}" --threads 2 --output killed.csv >resumed.txt
  cmp whole.csv killed.csv
  cmp whole.txt resumed.txt
}

write_suite() {
  printf 'format = 1\n[[case]]\nmodel = "ten-tusscher-2004"\nexpected = 1\n%s\n#%02000d\n' "$1" 0 >suite.toml
  cp suite.toml original
}

# A limit on file size fails a write just as a full disk does.
full_disk_keeps_files() {
  write_suite 'quantity = "lambda_min_initial"'
  echo old >result.json
  (
    ulimit -f 1
    expect_status 2 "$dtcrit" verify suite.toml --record
    expect_status 2 "$dtcrit" inspect ten-tusscher-2004 --output result.json
    expect_status 2 "$dtcrit" "${sweep[@]}" --output rows.csv
  ) 2>&1 | cat >log
  [[ $(grep -c 'cannot be written' log) == 3 ]]
  cmp suite.toml original
  [[ $(cat result.json) == old && $(tail -c 1 rows.csv) == '' && -z $(find . -name '*.partial') ]]
  expect_status 2 "$dtcrit" models >/dev/full
}

interrupt_keeps_baseline() {
  write_suite $'quantity = "l2"\nsettings = { scheme = "fe", dt = 1e-6 }'
  expect_status 124 timeout --signal=INT 1 "$dtcrit" verify suite.toml --record --output result.json
  cmp suite.toml original
  [[ $(find . -type f | wc -l) == 2 ]]
}

# The files in release-1.0 were written by that release.
release_1_files_open() {
  cp "$here"/release-1.0/* .
  "$dtcrit" verify suite.toml 2>&1 | grep -F dt_predicted
  cmp suite.toml "$here/release-1.0/suite.toml"
  "$dtcrit" sweep beeler-reuter --grid scale:gNa=1:2:4 --scheme rl-fe --length 0.4 --end-time 50 --output half-sweep.csv
  [[ $(wc -l <half-sweep.csv) == 5 && $(grep -c ',predicted' half-sweep.csv) == 2 ]]
  grep -F ',0.1371,' half-sweep.csv
}

completion_and_man_page() {
  "$dtcrit" manual man | grep -F 'end\-time' >/dev/null
  eval "$("$dtcrit" manual bash)"
  COMP_WORDS=(dtcrit analyze --scheme sb) COMP_CWORD=3
  _dtcrit
  [[ ${COMPREPLY[*]} == sbdf2 ]]
  COMP_WORDS=(dtcrit bisect --crit) COMP_CWORD=2
  _dtcrit
  [[ ${COMPREPLY[*]} == --criterion ]]
}

"$2"
