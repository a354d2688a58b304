# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraph of one station: a Two-Way Link between two live endpoints."""

import contextlib
import math
import queue
import time
from collections.abc import Iterator, Sequence
from typing import Any

from ..blocks.two_way import two_way_link
from ..files.atomic import is_stream
from ..modem.two_way.station import AUTO, Station
from .drivers import LENGTH_TAG
from .endpoints import Endpoint
from .flowgraph import RADIO_PATIENCE_SECONDS, Flowgraph, Standstill
from .inlet import Inlet
from .outlet import Outlet, lead_in_for
from .reporting import Reporter
from .resampling import Rates

POLL_SECONDS = 0.05
_EVENT_TEXTS = {
    "connected": "connected to the peer",
    "peer_restarted": "the peer has started anew",
    "peer_gone": "the peer is gone",
    "no_peer": "no peer answers",
}


def _check_pair(outward: Endpoint, inward: Endpoint, link: Any) -> None:
    for endpoint in (outward, inward):
        if endpoint.is_file and not is_stream(endpoint.paths[-1]):
            raise ValueError(
                f"{endpoint} cannot answer; allowed both ways: a radio, zmq: or a pipe"
            )
    if outward.kind in ("zmq", "raw") and str(outward) == str(inward):
        raise ValueError(f"both directions use {outward}; each needs its own address")
    if outward.is_radio and inward.is_radio:
        apart = abs((outward.tuning.frequency or 0) - (inward.tuning.frequency or 0))
        if apart < (least := Rates.of(link, None).bandwidth):
            raise ValueError(
                f"the two directions are {apart / 1e6:g} MHz apart; allowed: {least / 1e6:g} and up"
            )


class Duplex:
    link: two_way_link

    def __init__(self, reporter: Reporter) -> None:
        self.reporter = reporter
        self._graph, self._no_samples = Flowgraph(), Standstill()
        self._events: queue.SimpleQueue[tuple[str, list[bytes]]] = queue.SimpleQueue()
        self._has_radio = False
        self._last = (0.0, 0, 0)  # the time and both directions' bytes at the last live line

    @property
    def interrupted(self) -> bool:
        return self._graph.interrupted

    @contextlib.contextmanager
    def running(
        self,
        links: Sequence[Any],
        outward: Endpoint,
        inward: Endpoint,
        record: Endpoint | None = None,
        lead_in_s: float | None = None,
        **options: Any,
    ) -> Iterator["Duplex"]:
        """`options` are the block's."""
        first = Station(links or AUTO).first_link
        _check_pair(outward, inward, first)
        self.link = two_way_link(
            links or AUTO,
            inward.antennas or 1,
            length_tag=LENGTH_TAG,
            lead_in_s=lead_in_for(outward, lead_in_s),
            live=inward.is_radio,
            on_event=lambda *event: self._events.put(event),
            **options,
        )
        self._has_radio = inward.is_radio
        with contextlib.ExitStack() as stack:
            Inlet([inward], first, self.reporter, stack).connect(self._graph, self.link, record)
            # What waits in these buffers lengthens the round trip.
            outlet = Outlet(outward, first, self.reporter, stack)
            self._graph.connect(self.link, *outlet.blocks, buffer_samples=None)
            self._last = (time.monotonic(), 0, 0)
            with self._graph.running():
                yield self

    def settle(self) -> None:
        """The work is done, so it is no fault if the peer closes its pipe."""
        self._graph.ignores_errors = True

    def watch(self, prefix: str = "") -> list[tuple[str, list[bytes]]]:
        """Call it often. It shows the live line, and returns the events since the last call."""
        self._graph.raise_errors()
        counters = self.link.counters()
        if (
            self._no_samples.seconds(counters["samples"]) > RADIO_PATIENCE_SECONDS
            and self._has_radio
        ):
            raise OSError("the radio has stopped delivering samples")
        events = [self._events.get() for _ in range(self._events.qsize())]
        for name, lost in events:
            self.reporter.say(
                _EVENT_TEXTS[name] + (f"; {len(lost)} packets were not confirmed" if lost else "")
            )
        if self.reporter.is_due():
            self.reporter.progress(prefix + self._live_line(counters))
            self.reporter.event("progress", {"counters": counters})
        return events

    def _live_line(self, counters: dict[str, Any]) -> str:
        before, self._last = (
            self._last,
            (time.monotonic(), counters["confirmed_bytes"], counters["received_bytes"]),
        )
        if not counters["connected"]:
            return "waiting for the peer"
        seconds, *moved = (now - then for now, then in zip(self._last, before, strict=True))
        out, back = (8e-6 * count / seconds for count in moved)
        there, here = (
            "?" if math.isnan(counters[key]) else f"{counters[key]:.1f}"
            for key in ("peer_snr_db", "snr_db")
        )
        return (
            f"out {out:.2f} Mbit/s on {counters['link'] or 'no link yet'} at {there} dB, "
            f"in {back:.2f} Mbit/s at {here} dB, {describe_repeats(counters)}"
        )


def describe_repeats(counters: dict[str, Any]) -> str:
    again = counters["repeated_frames"] + counters["resent_frames"]
    return f"{again} of {counters['frames']} frames sent again"
