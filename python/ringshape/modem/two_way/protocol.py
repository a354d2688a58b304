# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of the link, from packets to bursts of bytes: sessions, status frames and events."""

import math
import secrets
from collections import Counter, deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .rates import Rate, RateControl
from .receiving import Receiving, SnrMeter
from .sending import Sending
from .streams import PacketQueue, Parcel
from .wire import (
    FRAME_OVERHEAD,
    STATUS_SLOT_PERIOD,
    Burst,
    Direction,
    Fate,
    HeardBurst,
    Kind,
    Status,
    parse_status,
    status_frame,
    unwrapped,
)

POLL_SECONDS = 0.03
IDLE_SECONDS = 0.2
# A station that is still heard has not restarted, whoever else speaks up.
RESTART_SECONDS = 0.5
# While there is data to send, a status takes its turn at most once in so many slots.
_SLOTS_BETWEEN_STATUS = 12
COUNTERS = (
    *("confirmed_packets", "confirmed_bytes", "undelivered_packets"),
    *("frames", "repeated_frames", "resent_frames", "heard_frames", "failed_frames"),
)


class Event(NamedTuple):
    name: str  # connected, peer_restarted, peer_gone or no_peer
    unconfirmed: Sequence[Parcel] = ()  # these may have arrived
    unsent: Sequence[Parcel] = ()


class _Connection(NamedTuple):
    peer: int
    sending: Sending
    receiving: Receiving


class Protocol:
    """Each connection has a new random session at both ends, and ends with a report of its losses.

    Nothing is sent in two connections, so nothing can arrive twice.
    """

    def __init__(
        self,
        rates: Sequence[Rate],
        status_rate: Rate,
        timeout_s: float,
        random_bits: Callable[[int], int] = secrets.randbits,
    ) -> None:
        self._rates, self._status_rate = rates, status_rate
        self._timeout_s, self._random_bits = timeout_s, random_bits
        self.waiting, self.inbox = PacketQueue(), PacketQueue()
        self.events: deque[Event] = deque()
        self.counters = Counter(dict.fromkeys(COUNTERS, 0))
        self.meter, self.control = SnrMeter(), RateControl(rates)
        self.link = ""  # of the last data sent
        self._connection: _Connection | None = None
        self._session, self._candidate = self._new_session(), 0
        self._former_peers: deque[int] = deque(maxlen=64)
        self._heard_time: float | None = None
        self._status_time, self._slots_since_status = -math.inf, 0
        self._owes_status = self._has_said_so = False

    def _new_session(self) -> int:
        return self._random_bits(32) or 1

    @property
    def is_connected(self) -> bool:
        return self._connection is not None

    @property
    def unconfirmed_packets(self) -> int:
        under_way = self._connection.sending.stream.unconfirmed if self._connection else ()
        return len(under_way) + len(self.waiting)

    @property
    def has_data_burst(self) -> bool:
        return self._connection is not None and self._connection.sending.has_burst

    def end_connection(self, name: str, keep_waiting: bool = False) -> None:
        unconfirmed: list[Parcel] = []
        if self._connection is not None:
            unconfirmed = [parcel for _, parcel in self._connection.sending.stream.unconfirmed]
            self._former_peers.append(self._connection.peer)
            self._connection, self._session, self._candidate = None, self._new_session(), 0
            self.meter, self.control = SnrMeter(), RateControl(self._rates)
        unsent = [self.waiting.take() for _ in range(0 if keep_waiting else len(self.waiting))]
        self.counters["undelivered_packets"] += len(unconfirmed) + len(unsent)
        self.events.append(Event(name, unconfirmed, unsent))

    def watch_peer(self, now: float) -> None:
        """Without a peer, no packet waits much longer than the timeout."""
        if self._heard_time is None or (self._has_said_so and not self.waiting):
            self._heard_time = now
        elif now - self._heard_time > self._timeout_s:
            self.end_connection("peer_gone" if self.is_connected else "no_peer")
            self._heard_time, self._has_said_so = now, True

    def status_due(self) -> float:
        """When a status must go, if nothing else makes one."""
        is_finished = (
            self._connection.sending.is_finished if self._connection else not self._candidate
        )
        return self._status_time + (
            IDLE_SECONDS if is_finished or self.has_data_burst else POLL_SECONDS
        )

    def next_burst(self, now: float) -> Burst | None:
        self.watch_peer(now)
        has_data, is_due = self.has_data_burst, now >= self.status_due()
        wants_status = is_due or self._owes_status
        if wants_status and (not has_data or self._slots_since_status >= _SLOTS_BETWEEN_STATUS):
            return self._status_burst(now, is_due)
        if self._connection is None or not has_data:
            return None
        burst = self._connection.sending.next_burst()
        self._slots_since_status += len(burst.frames)
        self.link = burst.link
        return burst

    def _status_burst(self, now: float, is_poll: bool) -> Burst:
        status = Status(self._session, self._candidate, is_poll)
        if self._connection is not None:
            peer, sending, receiving = self._connection
            status = Status(
                self._session,
                peer,
                is_poll and not sending.is_finished,
                sending.next_slot,
                receiving.heard_slots,
                receiving.stream.received,
                receiving.room_bytes,
                self.meter.snr_db,
                self.meter.scatter_db,
                receiving.fates,
            )
        self._status_time, self._slots_since_status, self._owes_status = now, 0, False
        rate = self._status_rate
        frame = status_frame(status, rate.frame_bytes + FRAME_OVERHEAD)
        return Burst(rate.name, Kind.STATUS, 0, 0, [frame])

    def take_burst(self, burst: HeardBurst, now: float) -> None:
        if burst.kind == Kind.STATUS:
            status = parse_status(burst.frames[0] or b"")
            if status is not None and self._is_of_peer(status, now):
                self.meter.add(burst.snr_db, now)
                self._take_status(status, now)
        elif self._connection and (fates := self._connection.receiving.take_burst(burst)):
            self.meter.add(burst.snr_db, now)
            self.counters.update(heard_frames=len(fates), failed_frames=fates.count(Fate.FAILED))
            self._owes_status = True
            self._heard_time = now if Fate.DECODED in fates else self._heard_time

    def _is_of_peer(self, status: Status, now: float) -> bool:
        """A connection begins with a status that names this station's present session."""
        if status.session == self._session or status.session in self._former_peers:
            return False
        if self._connection is not None and status.session != self._connection.peer:
            if now - (self._heard_time or 0) < RESTART_SECONDS:
                return False
            self.end_connection("peer_restarted", keep_waiting=True)
            self._heard_time = now
        if status.peer != self._session:
            self._owes_status |= status.wants_reply or status.session != self._candidate
            self._candidate = status.session
            return False
        if self._connection is None:
            outward = Direction(self._session, status.session)
            self._connection = _Connection(
                status.session,
                Sending(outward, self.waiting, self.control, self.counters),
                Receiving(Direction(status.session, self._session), self.inbox),
            )
            self._owes_status, self._has_said_so = True, False
            self.events.append(Event("connected"))
        return True

    def _take_status(self, status: Status, now: float) -> None:
        assert self._connection is not None
        _, sending, receiving = self._connection
        self._heard_time = now
        self._owes_status |= status.wants_reply
        if status.snr_db is not None:
            self.control.report(status.snr_db, status.scatter_db, now)
        receiving.pass_to(unwrapped(status.next_slot, receiving.heard_slots, STATUS_SLOT_PERIOD))
        sending.take_status(status)
