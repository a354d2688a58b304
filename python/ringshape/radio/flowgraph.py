# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph from the main thread, so that nothing that goes wrong in it becomes a hang."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from typing import Any

from gnuradio import gr

from .dead_blocks import deaths_reported
from .sample_blocks import BrokenOff, StoppableBlock

# A driver can also fail without an exception: then all that shows is a standstill.
RADIO_PATIENCE_SECONDS = 10.0
STOP_SECONDS = 5.0
# 68 ms at 3.84 MS/s, for which the computer can be busy without an overflow or an underflow.
BUFFER_SAMPLES = 2**18


class Standstill:
    """For how long a count has not moved. Time spent suspended (Ctrl-Z) does not add up."""

    def __init__(self) -> None:
        self._count, self._looked, self._seconds = 0.0, time.monotonic(), 0.0

    def seconds(self, count: float) -> float:
        now = time.monotonic()
        self._seconds = self._seconds + min(now - self._looked, 1) if count == self._count else 0
        self._count, self._looked = count, now
        return self._seconds


class Flowgraph:
    def __init__(self) -> None:
        self.top = gr.top_block("ringshape")
        self.interrupted = self.ignores_errors = False
        self.ended = threading.Event()
        self._started = threading.Event()
        self._failures: list[str] = []
        self._blocks: list[Any] = []  # the runtime does not keep Python blocks alive

    def connect(self, *ports: Any, buffer_samples: int | None = BUFFER_SAMPLES) -> None:
        """Blocks, or pairs of a block and a port."""
        blocks = [port[0] if isinstance(port, tuple) else port for port in ports]
        self._blocks += blocks
        for block in blocks[:-1] if buffer_samples else ():
            block.set_log_level("warn")  # or the next call announces itself
            block.set_min_output_buffer(buffer_samples)
        self.top.connect(*ports)

    def _stoppable(self) -> list[StoppableBlock]:
        return [block for block in self._blocks if isinstance(block, StoppableBlock)]

    def raise_errors(self) -> None:
        if self.ignores_errors:
            return
        for block in self._stoppable():
            if block.error is not None:
                raise block.error
        if self._failures:
            raise BrokenOff(self._failures[0])

    def _start(self) -> None:
        # start() never returns if a block dies in it, as when a driver cannot open its stream.
        threading.Thread(target=self._run, daemon=True).start()
        waited = Standstill()
        while not self._started.wait(0.05):
            if self._failures:
                raise OSError(f"the flowgraph did not start to stream: {self._failures[0]}")
            if waited.seconds(0) > RADIO_PATIENCE_SECONDS:
                raise OSError("the radio did not start to stream")

    def _run(self) -> None:
        try:
            self.top.start()
        except (RuntimeError, ValueError, MemoryError) as error:
            self._failures.append(" ".join(str(error).split()))
            return
        self._started.set()
        self.top.wait()
        self.ended.set()

    def _interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Meanwhile the first Ctrl-C or SIGTERM only sets `interrupted`."""
        numbers = (signal.SIGINT, signal.SIGTERM)
        handlers = [signal.signal(number, self._interrupt) for number in numbers]
        try:
            with deaths_reported(self._failures.append):
                self._start()
                try:
                    yield
                finally:
                    self._stop()
            self.raise_errors()
        finally:
            for number, handler in zip(numbers, handlers, strict=True):
                signal.signal(number, handler)

    def _stop(self) -> None:
        for block in self._stoppable():
            block.stopping.set()
        self.top.stop()
        self.ended.wait(STOP_SECONDS)
