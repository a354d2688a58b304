# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way link as one block. docs/two-way.md describes its use and its events."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _blocks
from .._checks import real_number, whole_number
from ..modem.bursts import MAX_ANTENNAS, packet_bytes
from ..modem.links import LinkChoice
from ..modem.two_way.protocol import Event
from ..modem.two_way.station import AUTO, Station
from ..modem.two_way.streams import MAX_PACKET_BYTES, Parcel
from ..phy.stages import Samples

OnEvent = Callable[[str, list[bytes]], None]

_MAX_QUEUED_BYTES = 2**26
_SENDER_QUEUE = 256
_LONGEST_BACKLOG = 256
_TICK_SECONDS = 0.02
_COUNTER_SECONDS = 0.25
_OUTPUTS = ("received", "undelivered", "events", "counters")
# The runtime holds no reference to a Python block, and crashes if the user has kept none either.
_KEPT_ALIVE: list[Any] = []


def _pdu(data: bytes, meta: Any, **fields: str) -> Any:
    for key, value in fields.items():
        meta = pmt.dict_add(meta, pmt.intern(key), pmt.intern(value))
    return pmt.cons(meta, pmt.init_u8vector(len(data), list(data)))


class _Shared:
    """The station, and the condition under which the three blocks' threads use its protocol."""

    def __init__(self, station: Station, max_queue: int) -> None:
        self.station, self.protocol, self.max_queue = station, station.protocol, max_queue
        self.changed = threading.Condition()
        self.totals = dict.fromkeys(
            ("received_packets", "received_bytes", "refused", "malformed"), 0
        )
        self.modem_counters = station.modem_counters()

    def has_room(self, most: int) -> bool:
        waiting = self.protocol.waiting
        return len(waiting) < min(most, self.max_queue) and waiting.size < _MAX_QUEUED_BYTES

    def put(self, parcel: Parcel) -> None:
        self.protocol.waiting.put(parcel)
        self.changed.notify_all()

    def take(self) -> bytes:
        data = self.protocol.inbox.take().data
        self.totals["received_packets"] += 1
        self.totals["received_bytes"] += len(data)
        return data

    def counters(self) -> dict[str, Any]:
        with self.changed:
            protocol = self.protocol
            levels = {"snr_db": protocol.meter.snr_db, "peer_snr_db": protocol.control.reported_db}
            return {
                "connected": protocol.is_connected,
                "link": protocol.link,
                **{name: math.nan if level is None else level for name, level in levels.items()},
                "pending_packets": protocol.unconfirmed_packets,
                **protocol.counters,
                **self.totals,
                **{name: self.modem_counters[name] for name in ("samples", "combined_frames")},
            }


class _Transmitting(gr.sync_block):
    def __init__(self, shared: _Shared, length_tag: str) -> None:
        super().__init__("two_way_transmitter", None, [np.complex64])
        self._shared, self._length_tag = shared, length_tag
        self._unsent: Samples = np.empty(0, np.complex64)
        self.message_port_register_out(pmt.intern("tie"))

    def _await_burst(self) -> Samples:
        """A status is due five times a second, so the scheduler never waits longer."""
        shared, protocol = self._shared, self._shared.protocol
        with shared.changed:
            while (burst := protocol.next_burst(time.monotonic())) is None:
                shared.changed.wait(protocol.status_due() - time.monotonic())
            is_last = not protocol.has_data_burst
            shared.changed.notify_all()
        return shared.station.modulate(burst, is_last)

    def _tag(self, offset: int, key: str, value: Any) -> None:
        self.add_item_tag(0, self.nitems_written(0) + offset, pmt.intern(key), value)

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        if not len(self._unsent):
            self._unsent = self._await_burst()
            self._tag(0, "tx_sob", pmt.PMT_T)
            if self._length_tag:
                self._tag(0, self._length_tag, pmt.from_long(len(self._unsent)))
        count = min(len(self._unsent), len(output_items[0]))
        output_items[0][:count], self._unsent = self._unsent[:count], self._unsent[count:]
        if not len(self._unsent):
            self._tag(count - 1, "tx_eob", pmt.PMT_T)
        return count


class _Receiving(gr.sync_block):
    def __init__(self, shared: _Shared, antennas: int, live: bool) -> None:
        super().__init__("two_way_receiver", [np.complex64] * antennas, None)
        self._shared, self._is_live = shared, live

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        shared = self._shared
        if self._is_live:
            shared.station.keep_pace(time.monotonic(), len(input_items[0]))
        # In pieces, so that a burst is acknowledged before the next is decoded.
        count = min(*map(len, input_items), 16 * shared.station.first_link.frame_samples)
        bursts = shared.station.demodulate(np.stack([row[:count] for row in input_items]))
        shared.modem_counters = shared.station.modem_counters()
        if bursts:
            with shared.changed:
                for burst in bursts:
                    shared.protocol.take_burst(burst, time.monotonic())
                shared.changed.notify_all()
        return count


class _Messages(gr.basic_block):
    """Its own thread publishes and keeps the time, also while both streams stand still."""

    def __init__(self, shared: _Shared, on_event: OnEvent | None) -> None:
        super().__init__("two_way_link", None, None)
        self._shared = shared
        self._running = threading.Event()
        self._thread = threading.Thread()
        self._is_full = False
        self._on_event = on_event
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.take_pdu)
        # GNU Radio's own handler would end the block with the first of its sources.
        self.set_msg_handler(pmt.intern("system"), self.ignore)
        for port in _OUTPUTS:
            self.message_port_register_out(pmt.intern(port))

    def ignore(self, message: Any) -> None:
        pass

    def take_pdu(self, pdu: Any) -> None:
        shared = self._shared
        is_pdu = pmt.is_pair(pdu) and pmt.is_dict(pmt.car(pdu)) and pmt.is_u8vector(pmt.cdr(pdu))
        if not is_pdu or pmt.length(pmt.cdr(pdu)) > MAX_PACKET_BYTES:
            shared.totals["malformed"] += 1
            if shared.totals["malformed"] <= 10:
                self._warn(
                    f"a message was dropped; allowed: a PDU of up to {MAX_PACKET_BYTES} bytes"
                )
            return
        parcel = Parcel(bytes(pmt.u8vector_elements(pmt.cdr(pdu))), pmt.car(pdu))
        with shared.changed:
            if shared.has_room(shared.max_queue):
                shared.put(parcel)
                return
            shared.totals["refused"] += 1
            if not self._is_full:
                self._is_full = True
                shared.protocol.events.append(Event("queue_full"))
        self._report(parcel, "queue_full")

    def _warn(self, text: str) -> None:
        gr.logger(self.alias()).warn(text)

    def _is_connected(self, port: str) -> bool:
        return not pmt.is_null(self.message_subscribers(pmt.intern(port)))

    def _report(self, parcel: Parcel, reason: str) -> None:
        if self._is_connected("undelivered"):
            meta = pmt.make_dict() if parcel.tag is None else parcel.tag
            self.message_port_pub(pmt.intern("undelivered"), _pdu(parcel.data, meta, reason=reason))

    def _announce(self, event: Event) -> None:
        for reason, parcels in (("unconfirmed", event.unconfirmed), ("unsent", event.unsent)):
            for parcel in parcels:
                self._report(parcel, reason)
        lost = len(event.unconfirmed) + len(event.unsent)
        self.message_port_pub(
            pmt.intern("events"), pmt.to_pmt({"event": event.name, "undelivered": lost})
        )
        if self._on_event is not None:
            self._on_event(event.name, [p.data for p in (*event.unconfirmed, *event.unsent)])
        elif not self._is_connected("events") and event.name not in ("connected", "queue_ready"):
            self._warn(
                event.name.replace("_", " ") + (f": {lost} packets are undelivered" if lost else "")
            )

    def _room_downstream(self) -> int:
        if not self._is_connected("received"):
            return 0
        return _LONGEST_BACKLOG - _blocks.message_backlog(self.to_basic_block(), "received")

    def _publish(self) -> None:
        shared, protocol = self._shared, self._shared.protocol
        room = self._room_downstream()
        with shared.changed:
            if not protocol.events and not (protocol.inbox and room > 0):
                shared.changed.wait(_TICK_SECONDS)
            protocol.watch_peer(time.monotonic())
            if self._is_full and shared.has_room((shared.max_queue + 1) // 2):
                self._is_full = False
                protocol.events.append(Event("queue_ready"))
            packets = [shared.take() for _ in range(min(room, len(protocol.inbox)))]
            events = [protocol.events.popleft() for _ in range(len(protocol.events))]
            if events:
                shared.changed.notify_all()
        for data in packets:
            self.message_port_pub(pmt.intern("received"), _pdu(data, pmt.make_dict()))
        for event in events:
            self._announce(event)

    def _run(self) -> None:
        next_counters = 0.0
        while self._running.is_set():
            try:
                self._publish()
            except Exception as error:  # the user's callback must not end all delivery
                self._warn(f"on_event failed: {error!r}")
            if time.monotonic() >= next_counters and self._is_connected("counters"):
                next_counters = time.monotonic() + _COUNTER_SECONDS
                self.message_port_pub(pmt.intern("counters"), pmt.to_pmt(self._shared.counters()))

    def start(self) -> bool:
        self._running.set()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        self._running.clear()
        if self._thread.is_alive():
            self._thread.join()
        if (pending := self._shared.counters()["pending_packets"]) and self._on_event is None:
            self._warn(f"stopped with {pending} packets that the peer has not confirmed")
        return True


class two_way_link(gr.hier_block2):
    """Block: one station. Packets reach the peer once and in order, or are reported.

    Its inputs are the antennas' samples from the peer, and its output the bursts to it. `link` is
    "auto", or what it may choose from: a preset's name, a Link, or a list, which may hold "auto".
    `on_event` gets each event's name and its undelivered packets, in a thread of the block.
    """

    def __init__(
        self,
        link: LinkChoice = AUTO,
        antennas: int = 1,
        backoff_db: float = 12.0,
        timeout_s: float = 5.0,
        max_queue: int = 8192,
        length_tag: str = "",
        *,
        lead_in_s: float = 0.0,
        live: bool = False,
        on_event: OnEvent | None = None,
    ) -> None:
        if not isinstance(length_tag, str):
            raise ValueError(f"length_tag is {length_tag!r}; allowed: text")
        antennas = whole_number("antennas", antennas, 1, MAX_ANTENNAS)
        station = Station(link, antennas, backoff_db, timeout_s, lead_in_s)
        shared = _Shared(station, whole_number("max_queue", max_queue, 1, 10**6))
        size = gr.sizeof_gr_complex
        super().__init__(
            "two_way_link", gr.io_signature(antennas, antennas, size), gr.io_signature(1, 1, size)
        )
        self.sample_rate, self._shared = station.sample_rate, shared
        # Two blocks, since a flowgraph of two stations would otherwise be a loop.
        self._parts = _Receiving(shared, antennas, bool(live)), _Transmitting(shared, length_tag)
        self._messages = _Messages(shared, on_event)
        for antenna in range(antennas):
            self.connect((self, antenna), (self._parts[0], antenna))
        self.connect(self._parts[1], self)
        # Nothing passes here, but a block without any connection would not be started.
        self.msg_connect(self._parts[1], "tie", self._messages, "pdus")
        _KEPT_ALIVE.extend([*self._parts, self._messages])
        self.message_port_register_hier_in("pdus")
        self.msg_connect(self, "pdus", self._messages, "pdus")
        for port in _OUTPUTS:
            self.message_port_register_hier_out(port)
            self.msg_connect(self._messages, port, self, port)

    def _wait(self, is_done: Callable[[], Any], timeout: float | None) -> bool:
        limit = (
            None if timeout is None else min(real_number("timeout", timeout), threading.TIMEOUT_MAX)
        )
        return bool(self._shared.changed.wait_for(is_done, limit))

    def send(self, data: bytes, timeout: float | None = None) -> bool:
        """Queues a packet, waiting for room. False if `timeout` seconds passed without any."""
        packet = packet_bytes(data)
        whole_number("the packet's length in bytes", len(packet), 0, MAX_PACKET_BYTES)
        with self._shared.changed:
            if has_room := self._wait(lambda: self._shared.has_room(_SENDER_QUEUE), timeout):
                self._shared.put(Parcel(packet))
            return has_room

    def receive(self, timeout: float | None = None) -> bytes | None:
        """The next packet, if nothing is connected to `received`. None after `timeout` seconds."""
        with self._shared.changed:
            has_one = self._wait(lambda: self._shared.protocol.inbox, timeout)
            return self._shared.take() if has_one else None

    def drain(self, timeout: float | None = None) -> bool:
        """Waits for the fate of all packets so far. True if the peer has confirmed every one."""
        protocol = self._shared.protocol
        with self._shared.changed:
            is_settled = self._wait(lambda: not protocol.unconfirmed_packets, timeout)
            return is_settled and not protocol.counters["undelivered_packets"]

    def counters(self) -> dict[str, Any]:
        """Totals, levels and the link in use, by name."""
        return self._shared.counters()
