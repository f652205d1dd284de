"""Real simulators as dtcrit's guests, through the scripts in examples/solvers."""

import shlex
import sys
from dataclasses import dataclass

import pytest

from program import CORPUS, MONOALG3D, ROOT, corpus_table, dtcrit

# The cable of the corpus's field-extra/simulator-limits.tsv.
CABLE = {
    "length": 0.6,
    "end_time": 40,
    "stimulus_shape": "pulse",
    "stimulus_amplitude": 50,
    "stimulus_start": 1,
    "stimulus_duration": 2,
    "stimulus_region": "box,0,0.09",
}
FENICSX = ROOT / "build-fenicsx"
BEELER_REUTER = "field/gotran/gotranx-beeler_reuter_1977/beeler_reuter_1977.ode"
TEN_TUSSCHER = "field/gotran/gotranx-tentusscher_panfilov_2006_M_cell/tentusscher_panfilov_2006_M_cell.ode"


@dataclass
class Guest:
    simulator: str
    model: str  # a built-in one, or a file of the corpus
    arguments: str
    dt: float  # a step that works
    options: str  # of the scheme that it runs
    row: str = ""  # its model_or_library, where a limit was recorded
    start: tuple[str, ...] = ()  # where its initial state differs from the model's

    def command(self):
        script = shlex.quote(str(ROOT / f"examples/solvers/{self.simulator}_cable.py")) + " {problem} "
        if self.simulator == "fenicsx_beat":
            if not FENICSX.exists():
                pytest.skip("fenicsx-beat is not installed, as there is no micromamba")
            return f"micromamba run -p {shlex.quote(str(FENICSX))} python {script}{self.arguments}"
        if self.simulator == "monoalg3d":
            if not MONOALG3D:
                pytest.skip("DTCRIT_MONOALG3D does not name the folder of a built MonoAlg3D")
            script += shlex.quote(MONOALG3D) + " "
        return f"env NUMBA_DISABLE_JIT=1 {shlex.quote(sys.executable)} {script}{self.arguments}"

    def run(self, command, **options):
        if "/" in self.model and not CORPUS:
            pytest.skip("DTCRIT_CORPUS is not set")
        model = CORPUS / self.model if "/" in self.model else self.model
        return dtcrit(
            command, model, solver=self.command(), set=list(self.start), **{**CABLE, "dt": self.dt, **options}
        )

    def __str__(self):
        return f"{self.simulator}-{self.model.split('/')[-1]}-{self.options.split()[0]}"


GUESTS = [
    Guest("myokit", "models/mmt/beeler-1977.mmt", "", 0.02, "fe lumped"),
    Guest("myokit", "models/mmt/tentusscher-2006.mmt", "", 0.002, "fe lumped", "tentusscher-2006.mmt rl=False"),
    Guest(
        "myokit",
        "models/mmt/tentusscher-2006.mmt",
        "--rush-larsen",
        0.02,
        "rl-fe lumped",
        "tentusscher-2006.mmt rl=True",
    ),
    Guest("finitewave", "luo-rudy-1991", "LuoRudy91", 0.01, "fe lumped"),
    Guest("finitewave", "courtemanche-1998", "Courtemanche", 0.04, "rl-fe lumped"),
    Guest(
        "fenicsx_beat",
        BEELER_REUTER,
        "explicit_euler IstimAmplitude",
        0.02,
        "godunov-fe-cn consistent",
        "beeler_reuter_1977.ode explicit_euler",
    ),
    Guest(
        "fenicsx_beat",
        TEN_TUSSCHER,
        "generalized_rush_larsen stim_amplitude",
        0.04,
        "godunov-grl1-cn consistent",
        "tentusscher_panfilov_2006_M_cell.ode generalized_rush_larsen",
    ),
    Guest("monoalg3d", "luo-rudy-1991", "luo_rudy_1991", 0.01, "godunov-fe-be lumped", "luo_rudy_1991"),
    Guest(
        "monoalg3d",
        "ohara-rudy-2011-endo",
        "ohara_rudy_endo_2011",
        0.02,
        "godunov-rl-be lumped gates-first",
        "ohara_rudy_endo_2011",
        ("V=-85",),
    ),
]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")


def recorded_limit(name):
    rows = corpus_table("field-extra/simulator-limits.tsv")
    return next(float(row["largest_pass_ms"]) for row in rows if row["model_or_library"] == name)


@pytest.mark.parametrize("guest", GUESTS, ids=str)
def test_its_limit_is_the_recorded_one_and_no_wrong_scheme_is_named(guest):
    result = guest.run("identify", precision="2%", probes="0,0.12,0.24,0.48,0.6")
    limit, match = result["dt_empirical"], result["match"]
    recorded = recorded_limit(guest.row) if guest.row and CORPUS else None
    print(f"\n{guest}\t{limit:.4g}\t{recorded}\t{match and match['options']}\t{result['candidates'][:2]}")
    assert recorded is None or limit == pytest.approx(recorded, rel=0.07)
    scheme, mass, *gates_first = guest.options.split()
    assert match or result["candidates"][0]["gates_first"] or not gates_first
    if match:
        assert scheme in match["schemes"]
        assert (match["mass"], match["gates_first"]) == (mass, bool(gates_first))


@pytest.mark.parametrize(
    "guest", [pytest.param(g, marks=[pytest.mark.quick] * (g in (GUESTS[0], GUESTS[3]))) for g in GUESTS], ids=str
)
def test_its_order_is_one(guest):
    options = {"dt": min(guest.dt, 0.005), "end_time": 20}
    result = guest.run("converge", halvings=2, **options)
    if any("velocity may not have settled" in warning for warning in result["warnings"]):
        result = guest.run("converge", **options)
    order = result["schemes"][0]["order"]["velocity"]
    print(f"\n{guest}\t{order}")
    assert order == pytest.approx(1, abs=0.15)
