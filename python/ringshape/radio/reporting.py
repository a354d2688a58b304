# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands print: words on standard error, data on standard output."""

import contextlib
import json
import math
import os
import sys
import time
from collections.abc import Iterator
from typing import Any

TERMINAL_SECONDS = 0.25
LOG_SECONDS = 2.0


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Reporter:
    """Progress is redrawn in place on a terminal, and is a plain line now and then elsewhere."""

    def __init__(self, stdout: int, json_lines: bool) -> None:
        self.stdout, self.json_lines = stdout, json_lines
        self._on_terminal = sys.stderr.isatty()
        self._interval = TERMINAL_SECONDS if self._on_terminal else LOG_SECONDS
        self._reported = time.monotonic()
        self._live: Any = None

    def is_due(self) -> bool:
        return time.monotonic() - self._reported > self._interval

    def progress(self, text: str) -> None:
        self._reported = time.monotonic()
        if not self._on_terminal:
            self.say(text)
        elif not (self.json_lines and os.isatty(self.stdout)):
            self._redraw(text)

    def _redraw(self, text: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            self._live = Live(
                console=Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
        self._live.update(Text(text), refresh=True)

    def clear(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None

    def say(self, text: str) -> None:
        self.clear()
        print(text, file=sys.stderr, flush=True)

    def write(self, data: bytes) -> None:
        unwritten = memoryview(data)
        while unwritten:
            unwritten = unwritten[os.write(self.stdout, unwritten) :]

    def event(self, name: str, fields: dict[str, Any]) -> None:
        if self.json_lines:
            self.write(json.dumps({"event": name} | _finite(fields)).encode() + b"\n")


@contextlib.contextmanager
def reporting(json_lines: bool = False) -> Iterator[Reporter]:
    """GNU Radio and some drivers log to standard output, which would corrupt samples or JSON.

    So descriptor 1 becomes standard error for the rest of the process, late log lines included,
    and only the reporter holds the real one.
    """
    sys.stdout.flush()
    reporter = Reporter(os.dup(1), json_lines)
    os.dup2(2, 1)
    try:
        yield reporter
    finally:
        reporter.clear()
        os.close(reporter.stdout)
