"""One line that says what a long call is doing."""

import sys
import time
from typing import Any

QUIET_SECONDS = 1.0  # a call that is quicker shows nothing


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class ProgressLine:
    """With `wanted` None, it is shown in a terminal and in a notebook, and not in a log."""

    def __init__(self, wanted: bool | None) -> None:
        is_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._is_on = is_terminal or _in_notebook() if wanted is None else wanted
        self._start = time.monotonic()
        self._shown = ""
        self._display: Any = None

    def update(self, activity: str) -> None:
        seconds = time.monotonic() - self._start
        if self._is_on and seconds >= QUIET_SECONDS:
            self._show(f"dtcrit, {seconds:.0f} s: {activity or 'working'}"[:79])

    def clear(self) -> None:
        self._show("")

    def _show(self, line: str) -> None:
        if line == self._shown:
            return
        if _in_notebook():
            from IPython.display import display

            if self._display is None:
                self._display = display({"text/plain": line}, raw=True, display_id=True)
            else:
                self._display.update({"text/plain": line}, raw=True)
        else:
            print("\r" + line.ljust(len(self._shown)), end="" if line else "\r", file=sys.stderr, flush=True)
        self._shown = line
