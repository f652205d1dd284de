import gotranx
import meshio
import myokit
import numpy as np
import pandas
import pytest

import dtcrit

pytestmark = pytest.mark.filterwarnings("ignore::dtcrit.DtcritWarning")
QUICK = {"scheme": "fe,rl-fe", "end_time": 30}


def numbers_of(result):
    return result.lambda_min, result.schemes


def test_a_myokit_model_changed_in_memory_equals_its_saved_file(root, tmp_path):
    model, protocol, _ = myokit.load(root / "lib/model/builtin/beeler-reuter.mmt")
    unchanged = dtcrit.analyze(model, **QUICK)
    model.get("ina.gNa").set_rhs(7 + 1 / 3)
    myokit.save(tmp_path / "changed.mmt", model, protocol)
    assert numbers_of(dtcrit.analyze(model, **QUICK)) != numbers_of(unchanged)
    for tissue in ("cable", "cell"):
        from_memory = dtcrit.analyze((model, protocol), tissue=tissue, **QUICK)
        assert numbers_of(from_memory) == numbers_of(dtcrit.analyze(tmp_path / "changed.mmt", tissue=tissue, **QUICK))
    assert from_memory.command.startswith("dtcrit analyze <memory>/")


def test_a_gotranx_ode_equals_its_file(root):
    path = root / "verification/fuzz/seeds/gotran/spike.ode"
    ours, theirs = dtcrit.inspect(path), dtcrit.inspect(gotranx.load_ode(path))
    assert theirs.lambda_min_initial == pytest.approx(ours.lambda_min_initial, rel=1e-12)
    assert {state.name: state.derivative for state in theirs.states} == pytest.approx(
        {state.name: state.derivative for state in ours.states}, rel=1e-12
    )


def square_of_quads(cells, side):
    x, y = np.meshgrid(*[np.linspace(0, side, cells + 1)] * 2)
    first = np.array([j * (cells + 1) + i for j in range(cells) for i in range(cells)])
    corners = np.column_stack([first, first + 1, first + cells + 2, first + cells + 1])
    fibres = np.tile([0.0, 1.0], (len(corners), 1))
    return meshio.Mesh(np.column_stack([x.ravel(), 2 * y.ravel()]), [("quad", corners)], cell_data={"fibres": [fibres]})


def test_a_meshio_mesh_and_its_xdmf_have_the_closed_form_limit(tmp_path):
    mesh = square_of_quads(10, 1.0)
    meshio.write(tmp_path / "square.xdmf", mesh)
    options = {"scheme": "fe", "mesh_unit": "mm", "mass": "consistent", "diffusion": (0.004, 0.001)}
    # The fibres lie along y, where the elements are twice as long.
    fastest = 12 * (0.001 / 0.01**2 + 0.004 / 0.02**2)
    for given in (mesh, tmp_path / "square.xdmf"):
        result = dtcrit.analyze("mitchell-schaeffer", mesh=given, predict_only=True, end_time=20, **options)
        assert result.schemes[0].dt_theory == pytest.approx(2 / fastest, rel=0.03)
    assert mesh.points.shape[1] == 2


def test_a_broken_xdmf_is_named(tmp_path):
    (tmp_path / "broken.xdmf").write_text("<Xdmf")
    with pytest.raises(dtcrit.InputError, match="broken.xdmf"):
        dtcrit.analyze("beeler-reuter", mesh=tmp_path / "broken.xdmf")


@pytest.mark.parametrize("to_file", [False, True])
def test_a_sweep_takes_a_frame_and_gives_one(tmp_path, to_file):
    table = pandas.DataFrame({"tau_in": [0.3, 0.1 / 3]}, index=pandas.Index(["usual", "fast"], name="cell"))
    options = {"tissue": "cell", "scheme": "fe", "predict_only": True}
    output = tmp_path / "rows.csv" if to_file else None
    frame = dtcrit.sweep("mitchell-schaeffer", table=table, output=output, **options).to_frame()
    assert list(frame["tau_in"]) == [0.3, 0.1 / 3]
    assert list(frame["cell"]) == ["usual", "fast"]
    alone = dtcrit.analyze("mitchell-schaeffer", set={"tau_in": 0.1 / 3}, **options)
    assert frame["fe_dt_theory"][1] == pytest.approx(alone.schemes[0].dt_theory, rel=1e-3)


def test_a_grid_and_a_sample_are_dicts():
    options = {"tissue": "cell", "scheme": "fe", "predict_only": True, "samples": 2}
    result = dtcrit.sweep("mitchell-schaeffer", grid={"tau_out": [5, 6]}, sample={"tau_in": (0.2, 0.3)}, **options)
    assert result.cases == 4
    assert result.to_frame()["tau_in"].between(0.2, 0.3).all()
