"""Derivatives at the initial state, for the CellML and gotran files that people have."""

import gotranx
import myokit
import myokit.formats
import pytest
from gotranx.cli.gotran2py import get_code

from program import corpus_files, dtcrit


def cases(pattern):
    return [pytest.param(path, id=path.stem) for path in corpus_files(pattern)]


def ours(path, **options):
    """By the state's own name, with the file's stimulus left as it is at time 0."""
    states = dtcrit("inspect", path, stimulus="none", **options)["states"]
    return sorted((state["name"].split(".")[-1], state["derivative"]) for state in states)


def assert_same(theirs, own):
    assert [name for name, _ in own] == [name for name, _ in theirs]
    assert [slope for _, slope in own] == pytest.approx([slope for _, slope in theirs], rel=1e-6, abs=1e-10)


@pytest.mark.parametrize("path", cases("field/models/*.cellml"))
def test_cellml_agrees_with_myokit(path):
    try:
        model = myokit.formats.importer("cellml").model(str(path))
        slopes = model.evaluate_derivatives()
    except myokit.MyokitError as error:
        pytest.skip(f"Myokit does not read it: {error}")
    # Where a file gives a state or a constant no value, Myokit takes 0 and dtcrit asks.
    zeros = [f"{state.qname()}=0" for state in model.states() if state.initial_value(as_float=True) == 0]
    zeros += [
        f"{constant.qname()}=0"
        for constant in model.variables(const=True)
        if constant.rhs().eval() == 0 and constant.is_literal()
    ]
    own = ours(path, set=zeros, potential=next(model.states()).qname())
    assert_same(sorted(zip((state.name() for state in model.states()), slopes, strict=True)), own)


@pytest.mark.parametrize("path", cases("field/gotran/*/*.ode"))
def test_gotran_agrees_with_gotranx(path):
    code = {}
    try:
        exec(get_code(gotranx.load_ode(path)), code)
    except Exception as error:  # its parser's errors have no common base
        pytest.skip(f"gotranx does not read it: {str(error)[:80]}")
    slopes = code["rhs"](0.0, code["init_state_values"](), code["init_parameter_values"]())
    assert_same(sorted((name, slopes[index]) for name, index in code["state"].items()), ours(path))
