# SPDX-License-Identifier: GPL-3.0-or-later
"""One direction's receiver: frames to packets, and what the sender must know of each slot."""

import math
from collections import deque
from collections.abc import Iterable

from .streams import IncomingStream, PacketQueue, Parcel
from .wire import HISTORY_SLOTS, SLOT_PERIOD, WINDOW_BYTES, Direction, Fate, HeardBurst, unwrapped

_FRAMES_AVERAGED = 8
_STALE_SECONDS = 0.05


class SnrMeter:
    """The mean SNR of the last few frames, and how far single ones scatter, in dB."""

    def __init__(self) -> None:
        self.snr_db: float | None = None
        self._variance = 0.0
        self._last_db = self._time = 0.0

    @property
    def scatter_db(self) -> float:
        return math.sqrt(self._variance)

    def add(self, frames_db: Iterable[float], now: float) -> None:
        for snr_db in filter(math.isfinite, frames_db):
            if self.snr_db is None:
                self.snr_db = snr_db
            elif now - self._time > _STALE_SECONDS:
                self.snr_db += (snr_db - self.snr_db) / 2
            else:
                self.snr_db += (snr_db - self.snr_db) / _FRAMES_AVERAGED
                self._variance += ((snr_db - self._last_db) ** 2 / 2 - self._variance) / 64
            self._last_db, self._time = snr_db, now


class Receiving:
    def __init__(self, direction: Direction, inbox: PacketQueue) -> None:
        self._direction, self._inbox = direction, inbox
        self.stream = IncomingStream()
        self.heard_slots = 0
        self.fates: deque[int] = deque([Fate.UNHEARD] * HISTORY_SLOTS, HISTORY_SLOTS)

    @property
    def room_bytes(self) -> int:
        """Packets that nobody takes close the window, and so hold the sender back."""
        return max(WINDOW_BYTES - self._inbox.size - self.stream.held_bytes, 0)

    def pass_to(self, slot: int) -> None:
        """The sender's word counts also backwards: a stranger's burst may have moved the count."""
        ahead = slot - self.heard_slots
        self.fates.extend([Fate.UNHEARD] * min(ahead, HISTORY_SLOTS))
        self.fates.extendleft([Fate.UNHEARD] * min(-ahead, HISTORY_SLOTS))
        self.heard_slots = slot

    def take_burst(self, burst: HeardBurst) -> list[int]:
        """The fate of each frame; none if the burst was a stranger's."""
        near = self.stream.received
        pieces = [None if f is None else self._direction.parse(f, near) for f in burst.frames]
        if any(burst.frames) and not any(pieces):
            return []
        fates = [Fate.FAILED if piece is None else self._take(*piece) for piece in pieces]
        slot = unwrapped(burst.slot, self.heard_slots, SLOT_PERIOD)
        if slot >= self.heard_slots:
            self.pass_to(slot)
            self.fates.extend(fates)
            self.heard_slots += len(fates)
        return fates

    def _take(self, offset: int, data: bytes) -> int:
        if offset >= self.stream.received + self.room_bytes:
            return Fate.UNHEARD
        for packet in self.stream.add(offset, data):
            self._inbox.put(Parcel(packet))
        return Fate.DECODED
