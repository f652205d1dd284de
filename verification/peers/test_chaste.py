"""Chaste's runs, as Cooper, Spiteri and Mirams (2015) recorded them. Chaste itself is not run."""

import collections
import functools

import numpy as np
import pytest

from program import CORPUS, corpus_table, dtcrit


def model_of(row):
    return CORPUS / f"models/cellml/{row['model']}.cellml"


CABLES = [
    row
    for row in corpus_table("published/cooper2015-cable-cvode.tsv")
    if model_of(row).exists() and row["h_cm"] == "0.01" and float(row["dt_pde_ms"]) >= 0.01
]
# Chaste's number for each solver, and what a single cell of that kind runs.
SOLVERS = {
    "2": ("forward Euler", {"scheme": "fe"}),
    "3": ("backward Euler", {"scheme": "godunov-fe-be", "gates_first": "true", "method": "all=be"}),
    "4": ("RK2", {"scheme": "rk2"}),
    "5": ("RK4", {"scheme": "rk4"}),
    "6": ("Rush-Larsen", {"scheme": "rl-fe"}),
    "7": ("GRL1", {"scheme": "grl1"}),
    "8": ("GRL2", {"scheme": "grl2"}),
}
CELLS = [
    row
    for row in corpus_table("published/cooper2015-cell-steps.tsv")
    if model_of(row).exists() and row["solver"] in SOLVERS and row["lookup_tables"] == "0"
]


@pytest.mark.parametrize("row", CABLES, ids=lambda row: f"{row['model']}-{row['dt_pde_ms']}")
def test_the_wave_reaches_the_end_of_a_cable_when_it_does_in_chaste(row):
    recorded = float(row["t_cross_0mV_last_node_ms"])
    ours = dtcrit(
        "simulate",
        model_of(row),
        simulator="chaste-cvode",
        dt=row["dt_pde_ms"],
        dx=0.01,
        diffusion=0.00125,
        end_time=np.ceil(recorded) + 5,
        threshold=0,
        probes=1,
        stimulus_amplitude=30000 / 1400,
        stimulus_start=1,
        stimulus_duration=4,
        stimulus_shape="pulse",
        stimulus_region="box,0,0.1",
    )["activation_time"]
    print(f"\n{row['model']}\t{row['dt_pde_ms']}\t{ours - recorded:+.3f}")
    assert ours == pytest.approx(recorded, abs=0.1)
