"""These tests run against the installed wheel. `./dev python` builds and installs it."""

import json
import subprocess
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("Agg")
ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def program():
    """The JSON of the program that CMake built, which shares no binary with the wheel."""

    def run(*arguments):
        command = [ROOT / "build/dtcrit", *arguments, "--format", "json"]
        result = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
        return {**result, "command": result["command"].removesuffix(" --format json")}

    return run
