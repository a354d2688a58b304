# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows a sweep's progress on standard error: bars on a terminal, plain lines elsewhere."""

import contextlib
import datetime
import os
import sys
import time
from collections.abc import Callable, Iterator

from .points import Curve, Point
from .summary import rate_text
from .sweep import Sweep

_WAITING = "waiting for a worker to join the scheduler"
_REDRAW_SECONDS = 0.2
_LINE_SECONDS = 30.0


def _frames_by_curve(sweep: Sweep) -> dict[Curve, tuple[int, int]]:
    """Frames done, and frames expected in all."""
    frames = dict.fromkeys(sweep.curves, (0, 0))
    latest = dict.fromkeys(sweep.curves, 0)
    for tally in sweep.tallies():
        curve, counted = tally.point.curve, tally.point.counts.frames
        # A point not yet begun will take at least as long as the one before it.
        latest[curve] = max(tally.expected_frames, 0 if counted else latest[curve])
        frames[curve] = (frames[curve][0] + counted, frames[curve][1] + latest[curve])
    return frames


class _Clock:
    """The time left, from the pace since the start."""

    def __init__(self, sweep: Sweep) -> None:
        self._start = time.monotonic()
        self._done_before = sum(done for done, _ in _frames_by_curve(sweep).values())

    def status(self, frames: dict[Curve, tuple[int, int]]) -> tuple[int, int, str]:
        done, total = map(sum, zip(*frames.values(), strict=True))
        if done == self._done_before:
            return done, total, ""
        seconds = (time.monotonic() - self._start) * (total - done) / (done - self._done_before)
        return done, total, f"{datetime.timedelta(seconds=round(min(seconds, 1e10)))} left"


def _throttled(show: Callable[[Sweep], None]) -> Callable[[Sweep], None]:
    due = 0.0

    def show_if_due(sweep: Sweep) -> None:
        nonlocal due
        if time.monotonic() >= due:
            show(sweep)
            due = time.monotonic() + _REDRAW_SECONDS

    return show_if_due


def _name(curve: Curve) -> str:
    return curve.label if curve.varied in curve.label else f"{curve.label} {curve.varied}"


def _line(point: Point) -> str:
    counts = point.counts
    rates = (f"{metric.upper()} {rate_text(counts, metric, False)}" for metric in ("fer", "ber"))
    return f"{_name(point.curve)}, {point.snr_db:g} dB: {counts.frames} frames, {', '.join(rates)}"


@contextlib.contextmanager
def _plain_lines(sweep: Sweep) -> Iterator[Callable[[Sweep], None]]:
    clock, last_line, was_idle = _Clock(sweep), time.monotonic(), False
    pending = {tally for tally in sweep.tallies() if not tally.point.complete}

    def show(sweep: Sweep) -> None:
        nonlocal last_line, was_idle
        finished = [t for t in sweep.tallies() if t.point.complete and t in pending]
        pending.difference_update(finished)
        lines = [_line(tally.point) for tally in finished]
        if sweep.idle and not was_idle:
            lines.append(_WAITING)
        was_idle = sweep.idle
        if time.monotonic() - last_line > _LINE_SECONDS:
            done, total, left = clock.status(_frames_by_curve(sweep))
            lines.append(f"{done} of about {total} frames, {left}".rstrip(", "))
            last_line = time.monotonic()
        if lines:
            print(*lines, sep="\n", file=sys.stderr, flush=True)

    yield _throttled(show)
    show(sweep)


@contextlib.contextmanager
def _bars(sweep: Sweep) -> Iterator[Callable[[Sweep], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    name, note = (
        TextColumn(f, markup=False) for f in ("{task.description}", "{task.fields[note]}")
    )
    columns = (name, BarColumn(), "[progress.percentage]{task.percentage:>3.0f}%", note)
    clock = _Clock(sweep)
    with Progress(
        *columns, console=Console(stderr=True), transient=True, auto_refresh=False
    ) as bars:
        overall = bars.add_task("all links", note="")
        tasks = {curve: bars.add_task(_name(curve), note="") for curve in sweep.curves}

        def show(sweep: Sweep) -> None:
            frames = _frames_by_curve(sweep)
            for curve, (done, total) in frames.items():
                bars.update(tasks[curve], completed=done, total=total, note=f"{done} frames")
            done, total, left = clock.status(frames)
            bars.update(overall, completed=done, total=total, note=_WAITING if sweep.idle else left)
            bars.refresh()

        yield _throttled(show)


def progress_display(sweep: Sweep) -> contextlib.AbstractContextManager[Callable[[Sweep], None]]:
    """Gives the function to call after each step."""
    on_terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    return _bars(sweep) if on_terminal else _plain_lines(sweep)
