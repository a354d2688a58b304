# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmit flowgraph: Packet Transmitter, a resampler if the rates differ, the endpoint."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ..blocks.packets import packet_transmitter
from ..modem.bursts import SEQUENCE_PERIOD
from .driver_buffers import AirTime, BufferFlusher
from .drivers import LENGTH_TAG
from .endpoints import Endpoint
from .flowgraph import RADIO_PATIENCE_SECONDS, Flowgraph, Standstill
from .outlet import Outlet
from .reporting import Reporter

POLL_SECONDS = 0.1
# After Ctrl-C the bursts already queued get this long, so that the last is not cut short.
INTERRUPT_SECONDS = 3.0

Counters = dict[str, Any]


class Sender:
    """Sends packets, each with the name of its link, to an endpoint."""

    def __init__(
        self,
        links: Sequence[Any],
        endpoint: Endpoint,
        backoff_db: float,
        gap_s: float,
        lead_in_s: float,
        peak_db: float | None = None,
    ) -> None:
        self._endpoint, self._link = endpoint, links[0]
        self._transmitter = packet_transmitter(
            list(links),
            backoff_db,
            gap_s,
            length_tag=LENGTH_TAG,
            lead_in_s=lead_in_s,
            peak_db=peak_db,
        )
        self._graph = Flowgraph()
        self._sink: Any = None
        self._flusher: BufferFlusher | None = None
        self._air_time: AirTime | None = None
        self._standstill = Standstill()

    def send(
        self,
        packets: Iterable[tuple[bytes, str]],
        reporter: Reporter,
        describe: Callable[[Counters], str],
        period: int = SEQUENCE_PERIOD,
    ) -> tuple[Counters, bool]:
        """The transmitter's counters, and whether Ctrl-C ended it.

        Packets that come again after `period` get the same bursts, which a receiver can combine.
        """
        graph = self._graph
        with self._connected(reporter), graph.running():

            def watch() -> None:
                self._watch(reporter, describe)

            self._feed(packets, period, watch)
            self._drain(watch)
            if graph.interrupted and self._endpoint.is_file:
                raise OSError(f"interrupted; {self._endpoint} was not written")
        return self._transmitter.counters(), graph.interrupted

    @contextlib.contextmanager
    def _connected(self, reporter: Reporter) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            outlet = Outlet(self._endpoint, self._link, reporter, stack)
            self._sink, self._flusher = outlet.sink, outlet.flusher
            self._air_time = AirTime(outlet.rates.endpoint) if self._endpoint.is_radio else None
            self._graph.connect(self._transmitter, *outlet.blocks)
            yield

    def _radio_is_behind(self) -> bool:
        """Whether a packet has still to enter the driver's queue."""
        if self._flusher is None:
            return False
        counters = self._transmitter.counters()
        bursts = int(counters["packets"] + counters["queued"])
        return not self._flusher.has_pushed_out(bursts, self._sink.nitems_read(0))

    def _air_seconds_left(self) -> float:
        return self._air_time.seconds_left(self._sink.nitems_read(0)) if self._air_time else 0.0

    def _watch(self, reporter: Reporter, describe: Callable[[Counters], str]) -> None:
        self._graph.raise_errors()
        counters, left = self._transmitter.counters(), self._air_seconds_left()
        stalled = self._standstill.seconds(self._sink.nitems_read(0))
        if stalled > RADIO_PATIENCE_SECONDS and self._radio_is_behind():
            raise OSError(f"{self._endpoint}: the radio has stopped taking samples")
        if reporter.is_due():
            waiting = "; waiting for " + ("the radio" if left > 0 else "a receiver to take samples")
            reporter.progress(describe(counters) + (waiting if stalled > 1 else ""))

    def _feed(
        self, packets: Iterable[tuple[bytes, str]], period: int, watch: Callable[[], None]
    ) -> None:
        for count, (data, link) in enumerate(packets):
            sequence = count % period % SEQUENCE_PERIOD
            while True:
                watch()
                if self._graph.interrupted:
                    return
                if self._transmitter.send(data, link, POLL_SECONDS, sequence=sequence):
                    break
                if self._graph.ended.is_set():
                    self._graph.raise_errors()
                    raise OSError(f"{self._endpoint} stopped taking samples")

    def _drain(self, watch: Callable[[], None]) -> None:
        graph = self._graph
        grace = INTERRUPT_SECONDS

        def wait_until(is_done: Callable[[], bool], uses_grace: bool = True) -> None:
            nonlocal grace
            while not is_done():
                if grace <= 0 and uses_grace:
                    raise OSError("interrupted before the last samples were taken")
                watch()
                graph.ended.wait(POLL_SECONDS)
                grace -= POLL_SECONDS if graph.interrupted and uses_grace else 0

        wait_until(lambda: not self._radio_is_behind())
        # The end of the flowgraph closes a radio's stream, and with it goes the driver's queue.
        wait_until(lambda: self._air_seconds_left() <= 0, uses_grace=False)
        self._transmitter.finish()
        wait_until(graph.ended.is_set)
