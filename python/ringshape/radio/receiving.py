# SPDX-License-Identifier: GPL-3.0-or-later
"""The receive flowgraph: the endpoint, a mixer and a resampler if needed, Packet Receiver."""

import contextlib
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pmt
from gnuradio import gr

from ..blocks.packets import packet_receiver
from ..modem.links import core_links
from ..phy.link import RECEIVER
from .diagnosis import LoudestStretch, diagnose
from .endpoints import Endpoint
from .flowgraph import BUFFER_SAMPLES, RADIO_PATIENCE_SECONDS, Flowgraph, Standstill
from .goals import Goal, Packet
from .inlet import Inlet
from .interference import describe_interference
from .mislabelling import mislabelling
from .reporting import Reporter
from .sample_blocks import BrokenOff
from .sample_files import SampleReader

POLL_SECONDS = 0.005
BACKLOG = 64
# A writer that is about to finish should not see its pipe closed.
PIPE_FAREWELL_SECONDS = 2.0


@dataclass(frozen=True)
class Limits:
    """Seconds in all, and seconds without a burst."""

    duration: float = math.inf
    timeout: float = math.inf


class _Inbox(gr.basic_block):
    """A message port without a handler. The main thread empties it, and the receiver waits."""

    def __init__(self) -> None:
        super().__init__("inbox", None, None)
        self._port = pmt.intern("pdus")
        self.message_port_register_in(self._port)

    def is_backed_up(self) -> bool:
        """The receiver drops what waits for long, as a radio needs. A file can wait instead."""
        return bool(self.nmsgs(self._port) > BACKLOG)

    def take(self) -> Iterator[Packet]:
        for _ in range(self.nmsgs(self._port)):
            message = self.delete_head_nowait(self._port)
            yield Packet(bytes(pmt.u8vector_elements(pmt.cdr(message))), _fields(pmt.car(message)))


def _fields(meta: Any) -> dict[str, Any]:
    """pmt.to_python takes longer than decoding the packet did."""
    fields = {}
    while not pmt.is_null(meta):
        pair, meta = pmt.car(meta), pmt.cdr(meta)
        key = pmt.symbol_to_string(pmt.car(pair))
        if key in _READERS:
            fields[key] = _READERS[key](pmt.cdr(pair))
    return fields


_READERS = {
    "link": pmt.symbol_to_string,
    "crc_ok": pmt.to_bool,
    "sample": pmt.to_uint64,
    **dict.fromkeys(("sequence", "frames", "failed_frames"), pmt.to_long),
    **dict.fromkeys(
        ("snr_db", "carrier_offset_hz", "clock_offset_ppm", "level_db", "time"), pmt.to_double
    ),
}


def describe_counters(counters: dict[str, Any]) -> str:
    troubles = ("crc_failures", "header_failures", "missed", "truncated", "overflows", "dropped")
    counts = [(name, counters[name]) for name in (*troubles, "clipped_samples") if counters[name]]
    parts = [f"{name.replace('_', ' ').replace('crc', 'CRC')} {count}" for name, count in counts]
    for name in ("combined_frames", "hurried_frames", "shed_packets"):
        parts += [f"{name.replace('_', ' ')} {counters[name]}"] if counters.get(name) else []
    return ", ".join([f"packets {counters['packets']}", *parts])


class Listener:
    """Hands each packet from its endpoints to a goal, until that is met or the samples end.

    `options` are those of the Packet Receiver.
    """

    _inlet: Inlet
    _receiver: packet_receiver

    def __init__(
        self,
        links: Sequence[Any],
        endpoints: Sequence[Endpoint],
        reporter: Reporter,
        **options: Any,
    ) -> None:
        self._links, self._endpoints, self._reporter = list(links), endpoints, reporter
        self._endpoint, self._options = endpoints[0], options
        self.broken_off = ""  # why, if the samples stopped through a fault
        self._graph, self._inbox, self._loudest = Flowgraph(), _Inbox(), LoudestStretch()

    def listen(
        self, goal: Goal, limits: Limits, record: Endpoint | None
    ) -> tuple[dict[str, Any], str]:
        """The receiver's counters and, if no packet was decoded, the likely reason."""
        with contextlib.ExitStack() as stack:
            self._connect(stack, record)
            try:
                with self._graph.running():
                    self._poll(goal, limits)
            except BrokenOff as error:
                self.broken_off = str(error)
            self._deliver(goal)
            for warning in self._inlet.reader.warnings if self._inlet.reader else ():
                self._reporter.say(f"Warning: {self._endpoint}: {warning}")
            if goal.is_met and self._inlet.reader and not self._inlet.reader.is_regular_file:
                self._let_writer_finish()
            counters = self._receiver.counters()
            if interference := self._interference(counters):
                self._reporter.say(interference)
            return counters, "" if counters["packets"] else self._final_diagnosis(counters)

    def _connect(self, stack: contextlib.ExitStack, record: Endpoint | None) -> None:
        link, is_held = self._links[0], self._inbox.is_backed_up
        core_links(self._links, RECEIVER)  # refuses links before a radio is opened
        self._inlet = Inlet(self._endpoints, link, self._reporter, stack, is_held)
        self._receiver = packet_receiver(self._links, self._inlet.antennas, **self._options)
        centred = self._inlet.connect(self._graph, self._receiver, record)
        self._graph.connect(centred[0], self._loudest)
        for port in ("pdus", "failed"):
            self._graph.top.msg_connect(self._receiver, port, self._inbox, "pdus")

    def _deliver(self, goal: Goal) -> None:
        for packet in self._inbox.take():
            found = goal.add(packet)
            self._reporter.event("packet", packet.meta | {"bytes": len(packet.data)} | found)

    def _poll(self, goal: Goal, limits: Limits) -> None:
        graph, started = self._graph, time.monotonic()
        no_samples, no_bursts = Standstill(), Standstill()
        # A file is read to its end, so that its counters are the same every time.
        ends_by_itself = self._inlet.reader is not None and self._inlet.reader.is_regular_file
        while not graph.ended.wait(POLL_SECONDS):
            graph.raise_errors()
            self._deliver(goal)
            counters = self._receiver.counters()
            if (
                graph.interrupted
                or (goal.is_met and not ends_by_itself)
                or time.monotonic() - started > limits.duration
                or no_bursts.seconds(counters["bursts"]) > limits.timeout
            ):
                return
            stalled = no_samples.seconds(counters["samples"])
            if self._endpoint.is_radio and stalled > RADIO_PATIENCE_SECONDS:
                raise BrokenOff(f"{self._endpoint}: the radio has stopped delivering samples")
            if self._reporter.is_due():
                self._show_progress(goal, counters)

    def _show_progress(self, goal: Goal, counters: dict[str, Any]) -> None:
        diagnosis = "" if counters["packets"] else self._diagnosis(counters)
        lines = (
            describe_counters(counters),
            self._interference(counters),
            diagnosis,
            goal.describe(),
        )
        self._reporter.progress("\n".join(filter(None, lines)))
        self._reporter.event("progress", {"counters": counters} | goal.fields(final=False))

    def _interference(self, counters: dict[str, Any]) -> str:
        centre = self._endpoint.tuning.frequency
        return describe_interference(counters, self._links[0], centre)

    def _let_writer_finish(self) -> None:
        deadline = time.monotonic() + PIPE_FAREWELL_SECONDS
        while self._inlet.reader and time.monotonic() < deadline:
            if self._inlet.reader.read(BUFFER_SAMPLES) is None:
                return

    def _diagnosis(self, counters: dict[str, Any]) -> str:
        diagnosis = diagnose(counters, self._loudest.samples, self._inlet.rates)
        if self._endpoint.kind == "zmq" and not counters["samples"]:
            return f"{diagnosis}; the sender must be a ZMQ PUSH Sink that binds this address"
        return diagnosis

    def _final_diagnosis(self, counters: dict[str, Any]) -> str:
        reader, offset = self._inlet.reader, self._inlet.offsets[0][1] or 0.0
        cure = isinstance(reader, SampleReader) and mislabelling(
            reader, self._links, self._inlet.rates, offset
        )
        return cure or self._diagnosis(counters)
