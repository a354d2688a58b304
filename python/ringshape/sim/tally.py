# SPDX-License-Identifier: GPL-3.0-or-later
"""One point while it is measured."""

from dataclasses import replace
from functools import partial

import numpy as np

from .counts import Counts
from .plan import Stopping
from .points import Point
from .trials import Trials, group_frames
from .workers import Batch, Outcome

_LEAST_GUESS = 64
# Bounds what piles up behind the batch of a worker that hangs.
_MAX_FRAMES_AHEAD = 2**23


class Tally:
    """Counts batches in the order of their frames, and ends on the very frame that meets the rule.

    So the counts depend neither on the size of the batches nor on the order in which they return.
    """

    def __init__(self, point: Point, trial: partial[Trials], stopping: Stopping) -> None:
        self.point = point
        self._trial, self._link = trial, trial.args[0]
        self._group = group_frames(*trial.args)
        self._stopping = stopping
        self._issued = point.counts.frames
        self._early: dict[int, Outcome] = {}

    @property
    def expected_frames(self) -> int:
        """The frames that the point will have in the end, as far as can be told now."""
        rule, counts = self._stopping, self.point.counts
        if self.point.complete:
            return counts.frames
        if rule.errors is None:
            return rule.frames
        at_this_rate = rule.errors * (counts.frames + 1) // (counts.frame_errors + 1)
        return min(rule.frames, max(at_this_rate, rule.min_frames, counts.frames + 1))

    def frames_to_issue(self, speculate: bool) -> int:
        """Frames that will probably be needed; with `speculate`, all that may be."""
        if self.point.complete:
            return 0
        rule = self._stopping
        end = rule.frames if speculate else min(rule.frames, self.expected_frames + _LEAST_GUESS)
        return max(0, min(end, self.point.counts.frames + _MAX_FRAMES_AHEAD) - self._issued)

    def issue(self, frames: int) -> Batch:
        frames += -(self._issued + frames) % self._group  # a group is run whole anyway
        self._issued += frames
        return Batch(self._trial, self.point.snr_db, self._issued - frames, frames)

    def accept(self, batch: Batch, outcome: Outcome) -> None:
        self._early[batch.first_frame] = outcome
        while not self.point.complete and self.point.counts.frames in self._early:
            self._count(self._early.pop(self.point.counts.frames))
        if self.point.complete:
            self._early.clear()

    def _count(self, outcome: Outcome) -> None:
        point, rule, link = self.point, self._stopping, self._link
        ldpc, shaping = outcome.ldpc_errors, outcome.shaping_errors
        every_bit = point.curve.counted == "all"
        errors = ldpc + shaping if every_bit else ldpc
        frames = point.counts.frames + np.arange(1, len(errors) + 1)
        ends = frames >= rule.frames
        if rule.errors is not None:
            bad_frames = point.counts.frame_errors + np.cumsum(errors > 0)
            ends |= (bad_frames >= rule.errors) & (frames >= rule.min_frames)
        used = int(ends.argmax()) + 1 if ends.any() else len(errors)

        def added(counts: Counts | None, wrong: np.ndarray, bits: int) -> Counts:
            return (counts or Counts()) + Counts.of_frames(wrong[:used], bits)

        self.point = replace(
            point,
            counts=added(point.counts, errors, link.payload_bits if every_bit else link.plain_bits),
            ldpc=added(point.ldpc, ldpc, link.plain_bits) if link.plain_bits else None,
            shaping=added(point.shaping, shaping, link.shaping_bits) if link.shaping_bits else None,
            complete=bool(ends.any()),
        )
        if outcome.transmissions is not None:
            sent = (point.transmissions or 0) + int(outcome.transmissions[:used].sum())
            self.point = replace(self.point, transmissions=sent)

    @property
    def ends_curve(self) -> bool:
        rule, counts = self._stopping, self.point.counts
        return self.point.complete and (
            counts.bit_errors < (rule.stop_ber or 0) * counts.bits
            or counts.frame_errors < (rule.stop_fer or 0) * counts.frames
        )
