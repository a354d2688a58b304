# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that read and write samples.

The stock file blocks know few of the sample types, and meet a full disk or a closed pipe by
ending their thread. These end the flowgraph and keep the error for the command to report.
"""

import sys
import threading
from collections.abc import Callable
from typing import Protocol

import numpy as np
import pmt
from gnuradio import gr

from ..files.sample_types import Samples
from .sample_files import SampleWriter

WORK_DONE = -1
HOLD_SECONDS = 0.005
MAX_RECORDED_GAPS = 100_000
# On the closing zeros, which are no part of a recording.
END_TAG = pmt.intern("end_of_samples")


class Reader(Protocol):
    name: str
    antennas: int

    def read(self, count: int) -> Samples | None: ...


class BrokenOff(OSError):
    """The samples stopped for a reason. What came before still counts."""


class StoppableBlock(gr.sync_block):
    """The scheduler cannot interrupt Python, so a wait on a pipe watches `stopping`."""

    def __init__(self, name: str, inputs: int, outputs: int) -> None:
        super().__init__(name, [np.complex64] * inputs, [np.complex64] * outputs)
        self.stopping = threading.Event()
        self.error: OSError | None = None


class SampleSource(StoppableBlock):
    """A reader's samples, then `closing_zeros` zeros. It pauses while `is_held` says so."""

    def __init__(self, reader: Reader, closing_zeros: int, is_held: Callable[[], bool]) -> None:
        super().__init__("sample_source", 0, reader.antennas)
        self._reader, self._closing_zeros, self._is_held = reader, closing_zeros, is_held

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        room = output_items[0]
        while not self.stopping.is_set():
            if self._is_held():
                self.stopping.wait(HOLD_SECONDS)
                continue
            try:
                samples = self._reader.read(len(room))
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or error
                self.error = BrokenOff(f"{self._reader.name}: {cause}")
                break
            if samples is None:
                self.add_item_tag(0, self.nitems_written(0), END_TAG, pmt.PMT_T)
                count = min(self._closing_zeros if self.nitems_written(0) else 0, len(room))
                self._closing_zeros -= count
                for row in output_items:
                    row[:count] = 0
                return count or WORK_DONE
            if count := samples.shape[-1]:
                for row, own in zip(output_items, np.atleast_2d(samples), strict=True):
                    row[:count] = own
                return count
        return WORK_DONE


class SampleSink(StoppableBlock):
    """Writes samples, and notes where a radio's time stamps show that some were lost."""

    def __init__(self, writer: SampleWriter, sample_rate: float, antennas: int = 1) -> None:
        super().__init__("sample_sink", antennas, 0)
        self._writer, self._sample_rate = writer, sample_rate
        self._first_stamp: tuple[int, int, float] | None = None
        self._lost, self._end = 0, sys.maxsize

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        samples = input_items[0] if len(input_items) == 1 else np.stack(input_items, axis=1)
        ends = [tag.offset for tag in self.get_tags_in_window(0, 0, len(samples), END_TAG)]
        self._end = min([self._end, *ends])
        try:
            self._writer.write(samples[: max(self._end - self.nitems_read(0), 0)], self.stopping)
        except OSError as error:
            self.error = error
            return WORK_DONE
        for tag in self.get_tags_in_window(0, 0, len(samples), pmt.intern("rx_time")):
            self._note_time(tag.offset, *pmt.to_python(tag.value))
        return len(samples)

    def _note_time(self, sample: int, seconds: int, fraction: float) -> None:
        self._first_stamp = self._first_stamp or (sample, seconds, fraction)
        first_sample, first_seconds, first_fraction = self._first_stamp
        elapsed = (seconds - first_seconds) + (fraction - first_fraction)
        lost = round(elapsed * self._sample_rate) - (sample - first_sample)
        if lost > self._lost and len(self._writer.gaps) < MAX_RECORDED_GAPS:
            self._lost = lost
            self._writer.gaps.append((sample, sample + lost))
