#!/usr/bin/env bash
# usage: install_test.sh PYTHON WHEEL-OR-URL
# Installs the package in a fresh environment outside the checkout, and does its main job there.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$1" -m venv "$work/environment"
"$work/environment/bin/pip" install --quiet --disable-pip-version-check "$2"
cd "$work"
environment/bin/dtcrit check beeler-reuter --scheme fbe --dt 0.01 | grep '^SAFE'
environment/bin/python - <<'PROGRAM'
import sys

import dtcrit
import numpy as np

model = dtcrit.Model("beeler-reuter")
result = dtcrit.analyze(model, scheme="fbe")
lambda_min = np.linalg.eigvals(model.jacobian(model.trajectory().states)).real.min()
assert abs(lambda_min / result.lambda_min.value - 1) < 1e-3
assert 0.5 < result.schemes[0].dt_safe * -lambda_min / dtcrit.Scheme("fbe").real_axis_limit < 1
try:
    dtcrit.Model("no-such-model")
except dtcrit.InputError:
    print(f"Python {sys.version.split()[0]}: dt_safe {result.schemes[0].dt_safe} ms")
else:
    sys.exit("a missing model was not refused")
PROGRAM
