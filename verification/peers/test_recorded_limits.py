"""Limits that were bisected in the real simulators, against dt_safe for the same set-up."""

import re

import myokit
import pytest

from program import CORPUS, corpus_files, corpus_table, dtcrit

ROWS = corpus_table("field/simulator-limits.tsv")
MORE_ROWS = corpus_table("field-extra/simulator-limits.tsv")


def simulator_of(row):
    if row["simulator"].startswith("MonoAlg3D"):
        return "monoalg3d:" + re.match(r"lib(\w+)", row["options"])[1]
    if row["simulator"].startswith("Finitewave"):
        return "finitewave"
    return "myokit-rl" if "rl=True" in row["options"] else "myokit"


def file_pulse(path):
    """Its amplitude in mV/ms, and its duration."""
    model, protocol, _ = myokit.load(path)
    # The stimulus enters dV/dt linearly. So a current that Python cannot evaluate may be left out.
    pace = model.binding("pace")
    for variable in list(model.variables(deep=True, state=False)):
        if variable is not pace and not variable.rhs().depends_on(myokit.Name(pace), deep=True):
            try:
                variable.eval()
            except myokit.NumericalError:
                variable.set_rhs(0)
    rates = []
    for level in (0, protocol.head().level()):
        pace.set_rhs(level)
        rates.append(model.label("membrane_potential").rhs().eval())
    milliseconds = float(myokit.Unit.conversion_factor(model.time().unit(), myokit.units.ms))
    return (rates[1] - rates[0]) / milliseconds, protocol.head().duration() * milliseconds


def stimulus_of(row):
    text = row["stimulus"]
    if factor := re.match(r"file pulse x(\d)", text):
        amplitude, duration = file_pulse(CORPUS / row["model_file"])
        amplitude *= int(factor[1])
    elif given := re.match(r"([\d.]+) (\S+), ([\d.]+) ms", text):
        amplitude, duration = float(given[1]) / (100 if given[2] == "pA" else 1), float(given[3])
    else:
        return {}  # a clamp, for which the usual stimuli stand
    options = {"stimulus_amplitude": amplitude, "stimulus_duration": duration, "stimulus_shape": "pulse"}
    if period := re.search(r"every (\d+) ms", text):
        options["period"] = period[1]
    return options


def tissue_of(row):
    dx, diffusivity = float(row["dx_cm"]), float(row["D_cm2_per_ms"])
    if "corner" not in row["stimulus"]:
        cells = re.search(r"n=(\d+)", row["options"])
        length = (int(cells[1]) - 1) * dx if cells else 1
        return {"dx": dx, "diffusion": diffusivity, "length": length, "stimulus_region": f"box,0,{4.5 * dx}"}
    across = diffusivity / 2 if "gy=5" in row["options"] else diffusivity
    return {
        "dx": dx,
        "diffusion": f"{diffusivity},{across}",
        "mesh": f"rectangle:{19 * dx:g}x{19 * dx:g}",
        "stimulus_region": f"box,0:0:0,{5 * dx}:{5 * dx}:0",
    }


@pytest.mark.parametrize("row", ROWS, ids=range(len(ROWS)))
def test_the_safe_step_is_below_the_real_limit(row):
    options = {"simulator": simulator_of(row), "end_time": row["end_time_ms"], **tissue_of(row), **stimulus_of(row)}
    model = CORPUS / row["model_file"]
    steps = dtcrit("analyze", model, **options)["schemes"][0]
    ours = steps["dt_safe"]
    real = float(row["real_largest_pass_ms"])
    remark = ""
    if ours < 0.7 * real:
        # Our run stands in for the simulator's, whose scheme it has.
        verdict = dtcrit("simulate", model, dt=real, **options)["verdict"]
        remark = f"{verdict} at the real limit; ours is limited by {steps['limited_by']}"
    print(f"\n{options['simulator']}\t{model.stem}\tdx {row['dx_cm']}\t{real}\t{ours}\t{ours / real:.2f}\t{remark}")
    assert ours <= real


@pytest.mark.parametrize("row", MORE_ROWS, ids=range(len(MORE_ROWS)))
def test_the_safe_step_is_below_the_real_limit_on_a_short_cable(row):
    is_library = row["simulator"].startswith("MonoAlg3D")
    simulator = "monoalg3d:" + row["model_or_library"] if is_library else row["dtcrit_bisect_scheme"].split()[1]
    name = row["dtcrit_bisect_model"]
    if row["model_or_library"].startswith(("ten_tusscher_3", "ten_tusscher_tt3")):
        name = name.replace("2006", "reduced")
    model = next(iter(corpus_files(f"models/*/{name}", f"field/gotran/*/{name}")), name)
    ours = dtcrit(
        "analyze",
        model,
        simulator=simulator,
        length=row["length_cm"],
        end_time=row["end_ms"],
        stimulus_shape="pulse",
        stimulus_amplitude=row["stimulus"].split()[1],
        stimulus_start=1,
        stimulus_duration=2,
        stimulus_region="box,0,0.09",
    )["schemes"][0]["dt_safe"]
    real = float(row["largest_pass_ms"])
    print(f"\n{simulator}\t{name}\t{real}\t{ours}\t{ours / real:.2f}")
    assert ours < float(row["smallest_fail_ms"])
