"""A program for release 1.0, which had no Python package: it runs the given command. It must pass unchanged."""

import json
import subprocess
import sys


def dtcrit(arguments, status=0):
    done = subprocess.run([sys.argv[1], *arguments.split(), "--format", "json"], capture_output=True, check=False)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout) if done.stdout else None


CABLE = "beeler-reuter --scheme fbe --end-time 30"
analysis = dtcrit(f"analyze {CABLE}")
(steps,) = analysis["schemes"]
assert analysis["format"] == 1 and analysis["lambda_min"]["state"] == steps["limited_by"] == "ina.m"
assert abs(steps["dt_theory"] * analysis["lambda_min"]["value"] + 2) < 1e-6

assert dtcrit(f"check {CABLE} --dt {steps['dt_safe'] / 2}")["margin"] > 1.9
assert dtcrit(f"check {CABLE} --dt 0.1", status=1)["safe"] is False
(bisected,) = dtcrit(f"bisect {CABLE}")["schemes"]
assert steps["dt_safe"] < bisected["dt_empirical"] < bisected["dt_failed"]
run = dtcrit(f"simulate {CABLE} --dt 0.01")
assert run["verdict"] == "intact" and 0.04 < run["velocity"] < 0.05
assert abs(dtcrit(f"converge {CABLE} --halvings 2")["schemes"][0]["order"]["velocity"] - 1) < 0.15
assert abs(dtcrit("regions --scheme sbdf2")["schemes"][0]["real_axis_limit"] - 4 / 3) < 1e-6
assert len(dtcrit("inspect beeler-reuter")["states"]) == 8
assert dtcrit("analyze no-such-model", status=2) is None
