"""Runs the built dtcrit, and finds the published models."""

import csv
import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
SEEDS = ROOT / "verification/fuzz/seeds"
CORPUS = Path(os.environ["DTCRIT_CORPUS"]) if os.environ.get("DTCRIT_CORPUS") else None
MONOALG3D = os.environ.get("DTCRIT_MONOALG3D")  # the folder in which it was built


def corpus_files(*patterns):
    return [path for pattern in patterns for path in sorted(CORPUS.glob(pattern))] if CORPUS else []


def corpus_table(name):
    return list(csv.DictReader((CORPUS / name).read_text().splitlines(), delimiter="\t")) if CORPUS else []


def dtcrit(command, *operands, **options):
    repeated = {name: value if isinstance(value, list) else [value] for name, value in options.items()}
    flags = [f"--{name.replace('_', '-')}={value}" for name, values in repeated.items() for value in values]
    arguments = [ROOT / "build/dtcrit", command, *operands, *flags, "--format=json"]
    result = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert result.stdout, result.stderr
    return json.loads(result.stdout)


def safe_step(model, **options):
    return dtcrit("analyze", model, **options)["schemes"][0]["dt_safe"]


def trace(model, dt, **options):
    """The potential at the first probe, at every step."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace.csv"
        dtcrit("simulate", model, dt=dt, trace=path, trace_every=dt, **options)
        return np.loadtxt(path, delimiter=",", skiprows=1)[:, 1]


def is_sound(potentials):
    return bool(np.all(np.abs(potentials) < 150))
