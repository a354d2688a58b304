# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands a plan's frames to the workers and gathers the counts."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from .counts import Counts
from .plan import Plan
from .points import Point
from .tally import Tally
from .workers import Batch, Outcome, Workers

_FIRST_BATCH_SAMPLES = 128 * 1920
_MAX_BATCH_FRAMES = 2**14
_POLL_SECONDS = 0.25


class Sweep:
    """The plans' points from start to end. `saved` holds those of an earlier, broken-off run."""

    def __init__(self, *plans: Plan, saved: Iterable[Point] = ()) -> None:
        self.curves = [curve for plan in plans for curve in plan.curves]
        self._stopping = plans[0].stopping
        self.idle = False  # no worker has joined
        known = {(point.curve, point.snr_db): point for point in saved}
        self._curves = [
            [
                Tally(
                    known.get((curve, snr_db), Point(curve, snr_db, Counts(), complete=False)),
                    trial,
                    plan.stopping,
                )
                for snr_db in plan.snr_db
            ]
            for plan in plans
            for trial, curve in zip(map(plan.trial, plan.links), plan.curves, strict=True)
        ]
        self._unfinished = [list(tallies) for tallies in self._curves]
        self._batch_frames = [
            max(1, _FIRST_BATCH_SAMPLES // link.frame_samples)
            for plan in plans
            for link in plan.links
        ]
        for index in range(len(self._curves)):
            self._drop_finished(index)

    def tallies(self) -> Iterator[Tally]:
        """All points but those behind the end of their curve."""
        for tallies in self._curves:
            for tally in tallies:
                yield tally
                if tally.ends_curve:
                    break

    def points(self) -> list[Point]:
        return [tally.point for tally in self.tallies() if tally.point.counts.frames]

    def _drop_finished(self, index: int) -> None:
        tallies = self._unfinished[index]
        while tallies and tallies[0].point.complete:
            if tallies.pop(0).ends_curve:
                tallies.clear()

    def _next_batch(self, speculate: bool) -> tuple[int, Tally, Batch] | None:
        rule = self._stopping
        may_stop = rule.stop_ber is not None or rule.stop_fer is not None
        for index, tallies in enumerate(self._unfinished):
            # A curve that may stop opens a point only when the one before it has not stopped it.
            for tally in tallies[:1] if may_stop else tallies:
                if frames := tally.frames_to_issue(speculate):
                    return index, tally, tally.issue(min(frames, self._batch_frames[index]))
        return None

    def run(self, workers: Workers, on_step: Callable[["Sweep"], None]) -> None:
        running: dict[Future[Outcome], tuple[int, Tally, Batch]] = {}
        while any(self._unfinished):
            count = workers.count()
            self.idle = count == 0
            # Twice as many batches as workers, so that none waits for this thread.
            while len(running) < 2 * count:
                job = self._next_batch(speculate=False)
                if job is None and len(running) < count:
                    job = self._next_batch(speculate=True)
                if job is None:
                    break
                running[workers.submit(job[2])] = job
            if not running:
                time.sleep(_POLL_SECONDS)
            done = wait(running, _POLL_SECONDS, FIRST_COMPLETED).done
            # In the order issued, so that a failure does not cost the batches before it.
            for future in [future for future in running if future in done]:
                if future.cancelled():
                    raise ConnectionError("the scheduler has gone, or has cancelled the work")
                self._accept(*running.pop(future), future.result(), workers.batch_seconds)
            on_step(self)

    def _accept(
        self, index: int, tally: Tally, batch: Batch, outcome: Outcome, batch_seconds: float
    ) -> None:
        tally.accept(batch, outcome)
        self._drop_finished(index)
        # A short batch is mostly overhead, and says nothing about a full one.
        if 2 * batch.frames >= self._batch_frames[index]:
            fitting = int(batch.frames * batch_seconds / max(outcome.seconds, 1e-6))
            self._batch_frames[index] = max(1, min(fitting, 4 * batch.frames, _MAX_BATCH_FRAMES))
