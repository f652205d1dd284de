"""The installed wheel, and programs that were written for earlier releases."""

import importlib.metadata
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dtcrit


@pytest.mark.parametrize("release", ["1.0", "1.1"])
def test_a_program_for_an_earlier_release_runs_unchanged(root, tmp_path, release):
    program = root / f"verification/tests/release-{release}/program.py"
    subprocess.run([sys.executable, program, Path(sys.executable).with_name("dtcrit")], cwd=tmp_path, check=True)


def test_each_library_in_the_wheel_has_its_licence():
    licences = " ".join(path.parent.name for path in Path(dtcrit.__file__).parent.glob("licences/*/*"))
    carried = [file.name for file in importlib.metadata.files("dtcrit") if file.parts[0] == "dtcrit.libs"]
    assert carried
    for name in [*carried, "libllvm", "libeigen", "libspectra", "libboost", "libnanobind"]:
        assert re.match(r"lib(icu|[a-z0-9]+)", name)[1] in licences, name
