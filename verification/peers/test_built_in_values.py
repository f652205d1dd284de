"""Where the figures of verification/tests/data/built-in-models.tsv come from. dtcrit is not run here."""

import csv

import myokit
import myokit.formats
import myokit.lib.guess
import numpy as np
import pytest

from finitewave_models import write_model
from program import CORPUS, ROOT

TABLE = ROOT / "verification/tests/data/built-in-models.tsv"
ROWS = list(csv.DictReader(TABLE.read_text().splitlines(), delimiter="\t"))
ALIEV_PANFILOV_TIME_UNIT = 12.9  # ms


def load_published(name, changes):
    if name.endswith(".mmt"):
        return myokit.load_model(ROOT / "lib/model/builtin" / name)
    if CORPUS is None:
        pytest.skip("DTCRIT_CORPUS is not set")
    model = myokit.formats.importer("cellml").model(str(CORPUS / "models/cellml" / name))
    myokit.lib.guess.stimulus_current(model).set_rhs(0)
    for variable in model.variables():
        if variable.name() in changes:
            variable.set_rhs(changes[variable.name()])
    return model


def load(row, folder):
    """The model without its own stimulus, and its potential."""
    changes = {name: float(value) for name, _, value in (change.partition("=") for change in row["changes"].split())}
    if "." in row["source"]:
        model = load_published(row["source"], changes)
    else:
        write_model(row["source"], folder / "model.mmt", changes)
        model = myokit.load_model(folder / "model.mmt")
    for state in model.states() if row["source"] == "AlievPanfilov" else ():
        state.set_rhs(myokit.Divide(state.rhs(), myokit.Number(ALIEV_PANFILOV_TIME_UNIT)))
    return model, myokit.lib.guess.membrane_potential(model)


def leftmost_eigenvalue(model):
    start = np.array(model.initial_values(as_floats=True))
    nudges = np.diag(1e-6 * np.maximum(np.abs(start), 1e-6))
    slopes = [[model.evaluate_derivatives(list(start + sign * nudge)) for nudge in nudges] for sign in (1, -1)]
    return np.linalg.eigvals(np.subtract(*slopes).T / (2 * nudges.diagonal())).real.min()


def duration(model, potential, pulse, threshold):
    """From the threshold until 90% of the way back from the peak to the start."""
    if (bound := model.binding("pace")) is not None:
        bound.set_binding(None)
    added = model.add_component("added").add_variable("pulse", rhs=0, binding="pace")
    potential.set_rhs(myokit.Plus(potential.rhs(), myokit.Name(added)))
    protocol = myokit.Protocol()
    protocol.schedule(pulse, 1, 2)
    simulation = myokit.Simulation(model, protocol)
    simulation.set_tolerance(1e-10, 1e-9)
    interval = 0.002
    values = np.array(simulation.run(800, log=[potential], log_interval=interval)[potential.qname()])
    up = np.argmax(values >= threshold)
    return interval * np.argmax(values[up:] <= values[0] + 0.1 * (values.max() - values[0]))


@pytest.mark.parametrize("row", ROWS, ids=[row["model"] for row in ROWS])
def test_the_table_holds_what_myokit_computes(row, tmp_path):
    model, potential = load(row, tmp_path)
    found = (leftmost_eigenvalue(model), duration(model, potential, float(row["pulse"]), float(row["threshold"])))
    print(f"\n{row['model']}\t{found[0]:.6g}\t{found[1]:.6g}")
    assert found == pytest.approx((float(row["lambda_min_initial"]), float(row["apd"])), rel=2e-5)
