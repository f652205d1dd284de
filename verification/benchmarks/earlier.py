"""The processor time of `analyze` with its 13 schemes, over that of the build which DTCRIT_EARLIER names."""

import os
import resource
import subprocess
import sys
from pathlib import Path

PROGRAM = Path(__file__).resolve().parents[2] / "build/dtcrit"
BUILT_IN = ["beeler-reuter", "ten-tusscher-2006", "ohara-rudy-2011"]
PUBLISHED = ["models/mmt/heijman-2011.mmt", "models/cellml/pasek_simurda_christe_2006.cellml"]


def processor_seconds(program, model):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([program, "analyze", model, "--threads", "1"], capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


if __name__ == "__main__":
    earlier, corpus = os.environ.get("DTCRIT_EARLIER"), os.environ.get("DTCRIT_CORPUS")
    if not earlier:
        print("skipped: DTCRIT_EARLIER does not name another build of dtcrit", file=sys.stderr)
        sys.exit()
    for model in BUILT_IN + ([Path(corpus, name) for name in PUBLISHED] if corpus else []):
        theirs, ours = processor_seconds(earlier, model), processor_seconds(PROGRAM, model)
        print(
            f"analyze, {Path(model).stem}: {ours / theirs:.2f} times the processor time of DTCRIT_EARLIER "
            f"({ours:.1f} against {theirs:.1f} s)",
            flush=True,
        )
