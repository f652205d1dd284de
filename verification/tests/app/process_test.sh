#!/usr/bin/env bash
# Tests that need real processes: signals, limits and mpirun. Usage: process_test.sh DTCRIT TEST
set -euo pipefail
dtcrit=$1
tests=$(dirname "$(dirname "$(readlink -f "$0")")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

sweep=(sweep beeler-reuter --sample scale:gNa=0.5:2:log --samples 16 --grid 'dx=0.02,0.04' --length 0.4 --end-time 50
  --scheme rl-fe --stimulus-amplitude 40 --predict-only)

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

full_disk_keeps_every_kind_of_output() {
  local run=(mitchell-schaeffer --length 2 --end-time 20 --scheme fe) file limit before
  "$dtcrit" simulate "${run[@]}" --dt 0.02 --trace t.csv --vtk v.pvd --plot p.svg --keep-plot-source >/dev/null
  for file in p.png p.pdf r.csv page.html trials.csv junit.xml; do echo old >$file; done
  before=$(cksum -- *)
  for limit in 0 1 4; do
    (
      ulimit -f $limit
      for file in --trace=t.csv --vtk=v.pvd --plot=p.{svg,png,pdf}; do
        expect_status 2 "$dtcrit" simulate "${run[@]}" --dt 0.01 "$file"
      done
      expect_status 2 "$dtcrit" simulate "${run[@]}" --reference r.csv
      expect_status 2 "$dtcrit" report "${run[@]}" --predict-only --output page.html
      ((limit > 0)) || expect_status 2 "$dtcrit" analyze "${run[@]}" --trials trials.csv
      ((limit > 0)) || expect_status 2 "$dtcrit" verify --only 'BR: lambda_min' --junit junit.xml
    ) 2>&1 | tail -n 3
  done
  [[ $(cksum -- *) == "$before" && -z $(find . -name '*.partial') ]]
}

standard_output_is_appended_to() {
  echo first >log
  "$dtcrit" models --output /dev/stdout >>log
  "$dtcrit" schemes --output /dev/fd/5 5>>log
  [[ $(head -n 1 log) == first ]]
  grep -q beeler-reuter log
  grep -q sbdf2 log
}

interrupt_keeps_baseline() {
  write_suite $'quantity = "l2"\nsettings = { scheme = "fe", dt = 1e-6 }'
  expect_status 124 timeout --signal=INT 1 "$dtcrit" verify suite.toml --record --output result.json
  cmp suite.toml original
  [[ $(find . -type f | wc -l) == 2 ]]
}

interrupt_ends_the_solver() {
  printf '%s\n' 'sleep 100 &' 'echo $! >child' 'wait' >solver.sh
  mkdir temporary
  TMPDIR=$PWD/temporary expect_status 124 timeout --foreground --signal=INT 1 "$dtcrit" bisect --dt 0.1 --solver 'sh solver.sh {dt}'
  [[ $(ps -o state= -p "$(cat child)") != [RS] && -z $(ls temporary) ]]
}

# The workflow's own command, with this build in the place of its checkout of dtcrit.
init_guards_a_model() {
  mkdir model dtcrit
  printf '#!/bin/sh\nshift\nexec "%s" "$@"\n' "$dtcrit" >dtcrit/dev
  chmod +x dtcrit/dev
  cp "$tests/guest/model.mmt" model
  (cd model && "$dtcrit" init model.mmt --length 0.6 --end-time 100 && expect_status 2 "$dtcrit" init model.mmt)
  local command
  command=$(sed -n 's/^ *- run: //p' model/.github/workflows/dtcrit.yml)
  sh -c "$command"
  sed -i 's/^tau_close = 20/tau_close = 10/' model/model.mmt
  expect_status 1 sh -c "$command"
  grep -F '<failure' results.xml
  cd model
  "$dtcrit" verify --only 'BR: lambda_min' 2>&1 | grep -F 'not the suite.toml in this folder'
}

record_refuses_a_blow_up() {
  printf '%s\n' 'format = 3' '[[case]]' 'model = "beeler-reuter"' 'quantity = "verdict"' 'expected = "intact"' \
    'settings = { scheme = "fe", dt = 0.05, end-time = 20 }' >suite.toml
  cp suite.toml original
  expect_status 1 "$dtcrit" verify suite.toml --junit results.xml --output results.json
  grep -F ina.m results.xml results.json -l | wc -l | grep -x 2
  expect_status 1 "$dtcrit" verify suite.toml --record
  cmp suite.toml original
}

# The files in release-1.0 were written by that release.
release_1_files_open() {
  cp "$tests"/release-1.0/*.{toml,csv} .
  "$dtcrit" verify suite.toml 2>&1 | grep -F dt_predicted
  cmp suite.toml "$tests/release-1.0/suite.toml"
  "$dtcrit" sweep beeler-reuter --grid scale:gNa=1:2:4 --scheme rl-fe --length 0.4 --end-time 50 --output half-sweep.csv
  [[ $(wc -l <half-sweep.csv) == 5 && $(grep -c ',predicted' half-sweep.csv) == 2 ]]
  grep -F ',0.1371,' half-sweep.csv
}

# The same for release 1.1. Today's search gives most of the suite's steps another value.
release_1_1_files_open() {
  cp "$tests"/release-1.1/*.{toml,csv} .
  "$dtcrit" verify suite.toml >table.txt 2>notes.txt
  grep -F 'verify suite.toml --record' notes.txt
  grep -F 'passes only in the scenarios of release 1.1' table.txt
  cmp suite.toml "$tests/release-1.1/suite.toml"
  for change in 's/gNa=4/gNa=40/' 's/0.25mm/0.2mm/' 's/amplitude = 25/amplitude = 70/'; do
    sed "$change" suite.toml >changed.toml
    expect_status 1 "$dtcrit" verify changed.toml
  done
  "$dtcrit" verify suite.toml --record --only dead
  [[ $(grep -c '^format = 3' suite.toml) == 1 && $(grep -c 'method = "1.2"' suite.toml) == 1 ]]
  "$dtcrit" verify suite.toml
  sed -i 's/dt = 0.0174/dt = 0.017/' suite.toml # the step is no longer safe, and so has no largest stimulus
  "$dtcrit" verify suite.toml --record
  "$dtcrit" verify suite.toml >table.txt 2>notes.txt
  expect_status 1 grep -F 'release 1.1' table.txt notes.txt

  cut -d, -f2- half-sweep.csv | tail -n 2 >kept.txt
  for _ in first again; do
    "$dtcrit" sweep beeler-reuter --grid scale:gNa=1:2:4 --scheme rl-fe --length 0.4 --end-time 50 --output half-sweep.csv
  done
  [[ $(grep -cFf kept.txt half-sweep.csv) == 2 && $(grep -c ',1.1$' half-sweep.csv) == 2 && $(grep -c ',1.2$' half-sweep.csv) == 2 ]]
}

pinned_gap_catches_drift() {
  printf '%s\n' 'format = 1' '[[case]]' 'model = "beeler-reuter"' 'quantity = "velocity"' 'expected = 1' 'known_gap = "why"' \
    'settings = { scheme = "fbe", dt = 0.01, end_time = 25, set = "gNa=4" }' >suite.toml
  sed 's/gNa=4/gNa=4.4/' suite.toml >unpinned.toml
  "$dtcrit" verify suite.toml --record
  "$dtcrit" verify suite.toml | grep -F 'known gap 1'
  sed -i 's/gNa=4/gNa=4.4/' suite.toml
  expect_status 1 "$dtcrit" verify suite.toml
  "$dtcrit" verify unpinned.toml
}

survey_fails_without_a_step() {
  local options=(--tissue cell --scheme fe --end-time 20)
  printf '%s\n' '[[model]]' 'c.V = -80' 'c.x = 1' '[c]' 't = 0 in [ms] bind time' \
    'dot(V) = -V in [mV] label membrane_potential' 'dot(x) = x^2' >blows-up.mmt
  "$dtcrit" survey beeler-reuter "${options[@]}"
  expect_status 1 "$dtcrit" survey beeler-reuter blows-up.mmt "${options[@]}"
}

# write_imported RATE
write_imported() {
  local start='<model name="m" xmlns="http://www.cellml.org/cellml/2.0#" xmlns:c="http://www.cellml.org/cellml/2.0#"'
  echo "$start"' xmlns:xlink="http://www.w3.org/1999/xlink">
    <import xlink:href="part.cellml"><component name="c" component_ref="c"/></import></model>' >whole.cellml
  echo "$start"'><component name="c"><variable name="t" units="second"/>
    <variable name="V" units="dimensionless" initial_value="1"/><math xmlns="http://www.w3.org/1998/Math/MathML">
    <apply><eq/><apply><diff/><bvar><ci>t</ci></bvar><ci>V</ci></apply>
    <apply><times/><cn c:units="dimensionless">'"$1"'</cn><ci>V</ci></apply></apply></math></component></model>' >part.cellml
}

# write_line END
write_line() {
  printf '3\n0 0 0\n200 0 0\n%s 0 0\n' "$1" >line.pts
  printf '2\nLn 0 1 0\nLn 1 2 0\n' >line.elem
}

sweep_refuses_stale_rows() {
  local on_mesh=(sweep mitchell-schaeffer --grid 'tau_in=0.2,0.3' --scheme fe --end-time 10 --mesh line --output mesh.csv)
  local imported=(sweep whole.cellml --grid 'c.V=1,2' --potential c.V --scheme fe --tissue cell --output import.csv)
  write_line 400
  write_imported -100
  for _ in first again; do
    "$dtcrit" "${on_mesh[@]}"
    "$dtcrit" "${imported[@]}"
  done
  write_line 300
  write_imported -900
  expect_status 2 "$dtcrit" "${on_mesh[@]}"
  expect_status 2 "$dtcrit" "${imported[@]}"
}

# The metric sets the end time, so these two cases need different runs.
suite_keeps_metrics_apart() {
  printf '%s\n' 'format = 1' '[[group]]' 'model = "mitchell-schaeffer"' 'quantity = "error_l2"' 'minimum = 0' \
    'settings = { scheme = "fbe", dt = 0.05, length = 0.4 }' \
    'case = [{ name = "first", settings = { metric = "apd" } }, { name = "second" }]' >suite.toml
  [[ $("$dtcrit" verify suite.toml --format csv | tail -n 1) == "$("$dtcrit" verify suite.toml --only second --format csv | tail -n 1)" ]]
}

completion_and_man_page() {
  "$dtcrit" manual man | grep -F 'end\-time' >/dev/null
  eval "$("$dtcrit" manual bash)"
  COMP_WORDS=(dtcrit analyze --scheme sb) COMP_CWORD=3
  _dtcrit
  [[ ${COMPREPLY[*]} == 'sbdf2 sbdf3' ]]
  COMP_WORDS=(dtcrit bisect --crit) COMP_CWORD=2
  _dtcrit
  [[ ${COMPREPLY[*]} == --criterion ]]
}

"$2"
