"""The manual's commands are run, page by page, and its links are followed."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(\./dev run|dtcrit|mpirun .* dtcrit) ")
# The first two take most of an hour each, and `./dev test` runs the third.
NOT_RUN = re.compile(r"--full|dtcrit reproduce|dtcrit verify +#")
ENVIRONMENT = {
    **os.environ,
    "PATH": f"{ROOT / 'build'}:{os.environ['PATH']}",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}


def name_of(page):
    return str(page.relative_to(ROOT))


def furnish(folder):
    """Puts small files where the pages speak of the reader's own."""
    (folder / "examples").symlink_to(ROOT / "examples")
    (folder / "pictures").mkdir()
    for name in ("model.cellml", "nygren.cellml"):  # a format is told by its content
        shutil.copy(ROOT / "verification/tests/guest/model.mmt", folder / name)
    (folder / "my.par").write_text("dt = 20\ntend = 20\nnum_imp_regions = 1\nimp_region[0].im = Nygren\n")
    nodes = [{"node": node, "weight": 1} for node in range(5)]
    own_problem = {
        "kind": "model",
        "dt": "STEP",
        "dx": 0.02,
        "end_time": 80,
        "settings": {"nodes": 31, "diffusion": 0.001},
        "initial_state": {"c.V": -80, "c.h": 1},
        "stimuli": [{"amplitude": 40, "start": 0.5, "duration": 2, "nodes": nodes}],
        "probe_nodes": [0, 12, 24, 30],
    }
    (folder / "own.json").write_text(json.dumps(own_problem))
    solver = ROOT / "build/verification/tests/cable_solver"
    (folder / "my_solver").write_text(
        f'#!/bin/sh\n[ "$1" = --dt ] || exec "{solver}" "$1"\nsed "s/\\"STEP\\"/$2/" own.json | "{solver}" /dev/stdin\n'
    )
    (folder / "my_solver").chmod(0o755)


def run(command, folder):
    typed = command.replace("./dev run", "dtcrit")
    result = subprocess.run(typed, shell=True, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, check=False)
    is_a_verdict = " check " in command and result.returncode == 1 and result.stdout
    assert result.returncode == 0 or is_a_verdict, f"{command}\n{result.stdout}{result.stderr}"
    assert "has no effect here" not in result.stderr, f"{command}\n{result.stderr}"
    return result.stdout


def outputs_of(page, folder):
    """Works through a page as its reader would. Yields each output that it shows, with the one that came."""
    furnish(folder)
    output = None
    for language, text in BLOCK.findall(page.read_text()):
        if language == "toml":
            with open(folder / "suite.toml", "w" if text.startswith("format") else "a") as suite:
                suite.write("\n" + text)
        elif language == "sh":
            for command in text.splitlines():
                if COMMAND.match(command) and not NOT_RUN.search(command):
                    output = run(command, folder)
        elif language == "" and output is not None:
            yield text, output


def wording(text):
    """Figures differ in their last digits between processors, and timings change the order of rows."""
    return set(re.findall(r"[A-Za-z_]{2,}", text))


@pytest.mark.parametrize("page", [page for page in PAGES if "```sh" in page.read_text()], ids=name_of)
def test_the_commands_run_and_print_what_is_shown(page, tmp_path):
    for shown, printed in outputs_of(page, tmp_path):
        assert wording(shown) <= wording(printed), printed
        assert shown.endswith("...\n") or wording(printed) <= wording(shown), printed


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_index_has_every_page():
    index = (ROOT / "docs/README.md").read_text()
    assert [page for page in ROOT.glob("docs/*/*.md") if f"({page.relative_to(ROOT / 'docs')})" not in index] == []
