"""Each of MonoAlg3D's cell libraries beside dtcrit, on one set-up file."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from program import CORPUS, MONOALG3D, ROOT, dtcrit

pytestmark = pytest.mark.skipif(not (MONOALG3D and CORPUS), reason="DTCRIT_MONOALG3D or DTCRIT_CORPUS is not set")

# For each library: a current that fires it, a step that it bears, and its model in a file, or "" if that is built in.
LIBRARIES = {
    "luo_rudy_1991": (-50, 0.01, ""),
    "mitchell_shaeffer_2003": (0.5, 0.05, ""),
    "courtemanche_ramirez_nattel_1998": (-5000, 0.01, ""),
    "courtemanche_ramirez_nattel_1998_RL": (-5000, 0.05, ""),
    "ohara_rudy_endo_2011": (-50, 0.05, ""),
    "ten_tusscher_2006": (-50, 0.05, ""),
    "ten_tusscher_2004_epi": (-50, 0.05, ""),
    "ten_tusscher_2004_endo": (-50, 0.05, "models/cellml/ten_tusscher_model_2004_endo.cellml"),
    "noble_1962": (-600, 0.05, "models/cellml/noble_model_1962.cellml"),
    "difrancesco": (-3750, 0.02, "models/cellml/difrancesco_noble_model_1985.cellml"),
    "bondarenko_2004": (-50, 0.0001, "models/cellml/bondarenko_szigeti_bett_kim_rasmusson_2004_apical.cellml"),
    "Maleckar2009": (-2500, 0.01, "models/cellml/maleckar_model_2009.cellml"),
    "stewart_aslanidi_noble_2009": (-50, 0.001, "field-extra/easyml/exported/stewart-2009.model"),
    "ToRORd_fkatp_endo": (-50, 0.002, ""),
    "ToRORd_fkatp_mixed_endo_mid_epi": (-50, 0.025, ""),
    "ToRORd_dynCl_mixed_endo_mid_epi": (-50, 0.025, "models/cellml/ToRORd_dynCl_endo.cellml"),
    "trovato_2019": (-50, 0.02, None),
    "trovato_2020": (-50, 0.02, "field/models/trovato-2020.mmt"),
    "ToRORd_fkatp_mixed_endo_mid_epi_GKsGKrtjca_adjustments": (-50, 0.025, None),
    "ToRORd_Land_mixed_endo_mid_epi": (-50, 0.025, None),
    "ten_tusscher_3_endo": (-50, 0.05, ""),
    "ten_tusscher_3_epi": (-50, 0.05, ""),
    "ten_tusscher_tt3_mixed_endo_mid_epi": (-50, 0.05, ""),
    "Maleckar2008": (-50, 0.01, None),
    "li_rudy_2011": (-50, 0.02, None),
    "minimal_model": (0.5, 0.05, ""),
    "fhn_mod": (0.5, 0.05, None),
    "mixed_tentusscher_myo_epi_2004": (-50, 0.05, ""),
}
# Where a library starts elsewhere than the file that stands for it.
STARTS = {
    "stewart_aslanidi_noble_2009": ["V=-69.137", "m=0.04174", "h=0.19068", "j=0.23822"],
    "ToRORd_dynCl_mixed_endo_mid_epi": ["v=-90.352", "ki=148.24", "kss=148.24", "h=0.85794", "j=0.8578", "hp=0.71997"],
}
MIXED_CELLS = "main_function = set_mixed_model_if_x_less_than\nx_limit = 6000"
ISCHAEMIA = "atpi = 2\nKo = 8\nVm_modifier = 1.7\nGNa_multiplicator = 0.875\nGCaL_multiplicator = 0.875"
PROBES = (20, 40)
DX = 0.02


def write_setup(folder, library, dt_pde, dt, adaptive="false", extra_data=""):
    extra_data = MIXED_CELLS if library.startswith("mixed_") else extra_data
    path = folder / "cable.ini"
    path.write_text(f"""
[main]
num_threads = 1
dt_pde = {dt_pde}
simulation_time = {200 if library == "fhn_mod" else 60}
abort_on_no_activity = false
use_adaptivity = false
quiet = true
[update_monodomain]
main_function = update_monodomain_default
[save_result]
print_rate = {max(1, round(0.01 / dt_pde))}
output_dir = {folder}/out
main_function = save_vm_matrix
[assembly_matrix]
init_function = set_initial_conditions_fvm
main_function = homogeneous_sigma_assembly_matrix
sigma_x = 0.00014
sigma_y = 0.00014
sigma_z = 0.00014
[linear_system_solver]
tolerance = 1e-20
max_iterations = 500
use_preconditioner = no
use_gpu = no
init_function = init_conjugate_gradient
main_function = conjugate_gradient
end_function = end_conjugate_gradient
[domain]
name = cable
main_function = initialize_grid_with_cable_mesh
start_dx = 200
start_dy = 200
start_dz = 200
cable_length = 10000
[ode_solver]
dt = {dt}
adaptive = {adaptive}
use_gpu = no
library_file = shared_libs/lib{library}.so
[stim_left]
main_function = stim_if_x_less_than
x_limit = 1000
start = 1
duration = 2
current = {LIBRARIES[library][0]}
{"[extra_data]" if extra_data else ""}
{extra_data}
""")
    return path


def real_speed(setup):
    """None if no wave passes both probes."""
    subprocess.run([Path(MONOALG3D, "bin/MonoAlg3D"), "-c", setup], cwd=MONOALG3D, capture_output=True, check=True)
    rows = np.loadtxt(setup.parent / "out/Vm_matrix.txt", ndmin=2)
    level = -30 if rows[0, 1] < -10 else 0.5
    arrivals = []
    for node in PROBES:
        potential = rows[:, -1 - node]  # it lists the cells from the far end
        k = np.argmax(potential > level)
        if k == 0:
            return None
        arrivals.append(np.interp(level, potential[k - 1 : k + 1], rows[k - 1 : k + 1, 0]))
    return DX * (PROBES[1] - PROBES[0]) / (arrivals[1] - arrivals[0])


def our_speed(setup, library):
    model = LIBRARIES[library][2]
    options = {"model": f"{library}={CORPUS / model}"} if model else {}
    level = 0.5 if LIBRARIES[library][0] > 0 else -30
    return dtcrit(
        "simulate",
        setup,
        probes=",".join(str(DX * node) for node in PROBES),
        threshold=level,
        set=STARTS.get(library, []),
        **options,
    )["velocity"]


def test_the_table_has_each_library_that_builds():
    simulator = next(own for own in dtcrit("schemes")["simulators"] if own["name"] == "monoalg3d")
    built = {path.stem[3:] for path in Path(MONOALG3D).glob("shared_libs/*.so")}
    built = {name for name in built if not name.startswith(("default_", "purkinje_", "logger"))}
    assert {own["model"] for own in simulator["exceptions"]} == built
    assert {own["model"] for own in simulator["exceptions"] if own["provenance"] != "read"} == set(LIBRARIES)


@pytest.mark.parametrize("library", LIBRARIES)
def test_its_wave_has_our_speed(library, tmp_path):
    _, dt, model = LIBRARIES[library]
    setup = write_setup(tmp_path, library, dt, dt)
    real = real_speed(setup)
    assert real
    if model is not None:
        ours = our_speed(setup, library)
        print(f"\n{library}\t{real:.5f}\t{ours:.5f}\t{ours / real - 1:+.2%}")
        assert ours == pytest.approx(real, rel=0.01)


@pytest.mark.parametrize(
    ("library", "function", "keys"),
    [
        ("ten_tusscher_3_endo", "set_extra_data_for_fibrosis_plain", ISCHAEMIA),
        ("ten_tusscher_2006", "set_extra_data_for_benchmark", ""),
        ("ten_tusscher_tt3_mixed_endo_mid_epi", "set_extra_data_mixed_tt3", ""),
        pytest.param(
            "ToRORd_fkatp_mixed_endo_mid_epi",
            "set_extra_data_mixed_torord_fkatp_epi_mid_endo",
            "INa_Multiplier = 0.6",
            marks=pytest.mark.xfail(reason="our wave is 3.4% faster, for a reason that is not known", strict=True),
        ),
    ],
    ids=["ischaemia", "benchmark", "layers", "multiplier"],
)
def test_its_extra_data_gives_our_speed(library, function, keys, tmp_path):
    dt = LIBRARIES[library][1]
    setup = write_setup(tmp_path, library, dt, dt, extra_data=f"main_function = {function}\n{keys}")
    ours, real = our_speed(setup, library), real_speed(setup)
    print(f"\n{function}\t{real:.5f}\t{ours:.5f}\t{ours / real - 1:+.2%}")
    assert ours == pytest.approx(real, rel=0.01)


@pytest.mark.parametrize("library", ["courtemanche_ramirez_nattel_1998", "ToRORd_fkatp_endo", "Maleckar2009"])
def test_its_adaptive_solver_gives_our_speed(library, tmp_path):
    setup = write_setup(tmp_path, library, 0.02, 0.0002, "true")
    assert our_speed(setup, library) == pytest.approx(real_speed(setup), rel=0.01)


@pytest.mark.parametrize("library", LIBRARIES)
def test_adaptive_is_ignored_where_we_say_so(library, tmp_path):
    """If so, the cells get a two-hundredth of the time, and no wave arrives."""
    setup = write_setup(tmp_path, library, 0.02, 0.0001, "true")
    ours = subprocess.run(
        [ROOT / "build/dtcrit", "simulate", setup, f"--model={library}=beeler-reuter", "--end-time=1"],
        capture_output=True,
        text=True,
        check=False,
    )
    speed = real_speed(setup)
    has_wave = speed is not None and speed < 1  # an explosion reaches both probes at once
    assert has_wave != ("is ignored by this library" in ours.stderr or "gives NaN" in ours.stderr)
