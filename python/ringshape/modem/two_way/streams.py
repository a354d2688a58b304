# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets as one stream of bytes, which frames of any size can carry and carry again."""

import bisect
from collections import deque
from typing import Any, NamedTuple

MAX_PACKET_BYTES = 65535
# A packet is this byte, two of length and its own. Between packets, zeros fill frames up.
_MARK, _PREFIX_BYTES = 1, 3


class Spans:
    """A set of offsets, as the edges of its runs."""

    def __init__(self) -> None:
        self._edges: list[int] = []

    def add(self, start: int, end: int) -> None:
        if start < end:
            low, high = bisect.bisect_left(self._edges, start), bisect.bisect(self._edges, end)
            self._edges[low:high] = [start] * (low % 2 == 0) + [end] * (high % 2 == 0)

    def remove_before(self, offset: int) -> None:
        passed = bisect.bisect(self._edges, offset)
        self._edges[:passed] = [offset] * (passed % 2)

    @property
    def first(self) -> range:
        return range(*self._edges[:2]) if self._edges else range(0)

    def __len__(self) -> int:
        return sum(self._edges[1::2]) - sum(self._edges[::2])


class Parcel(NamedTuple):
    data: bytes
    tag: Any = None  # the caller's, for the report if it is not delivered

    @property
    def size(self) -> int:
        return _PREFIX_BYTES + len(self.data)


class PacketQueue:
    def __init__(self) -> None:
        self._parcels: deque[Parcel] = deque()
        self.size = 0  # in the stream's bytes

    def __len__(self) -> int:
        return len(self._parcels)

    def put(self, parcel: Parcel) -> None:
        self._parcels.append(parcel)
        self.size += parcel.size

    def take(self) -> Parcel:
        self.size -= self._parcels[0].size
        return self._parcels.popleft()


class OutgoingStream:
    """Holds each byte until the peer has confirmed it."""

    def __init__(self, waiting: PacketQueue) -> None:
        self._waiting = waiting
        self._bytes = bytearray()
        self.confirmed = 0
        self.unconfirmed: deque[tuple[int, Parcel]] = deque()  # with the offset after each

    @property
    def end(self) -> int:
        """With the packets that wait."""
        return self.confirmed + len(self._bytes) + self._waiting.size

    def read(self, offset: int, count: int) -> bytes:
        end = offset - self.confirmed + count
        while len(self._bytes) < end and self._waiting:
            parcel = self._waiting.take()
            self._bytes += bytes([_MARK]) + len(parcel.data).to_bytes(2, "big") + parcel.data
            self.unconfirmed.append((self.confirmed + len(self._bytes), parcel))
        self._bytes += bytes(max(end - len(self._bytes), 0))
        return bytes(self._bytes[end - count : end])

    def confirm(self, offset: int) -> list[Parcel]:
        """The packets that have now arrived."""
        del self._bytes[: offset - self.confirmed]
        self.confirmed = offset
        arrived = []
        while self.unconfirmed and self.unconfirmed[0][0] <= offset:
            arrived.append(self.unconfirmed.popleft()[1])
        return arrived


class IncomingStream:
    """Takes pieces in any order, and gives each packet once, in order."""

    def __init__(self) -> None:
        self._bytes = bytearray()
        self._parsed = 0
        self._spans = Spans()
        self.received = 0  # without a gap

    @property
    def held_bytes(self) -> int:
        """Of a packet that is not yet whole."""
        return self.received - self._parsed

    def add(self, offset: int, data: bytes) -> list[bytes]:
        start, end = max(offset, self.received), offset + len(data)
        if start >= end:
            return []
        self._bytes += bytes(max(start - self._parsed - len(self._bytes), 0))
        self._bytes[start - self._parsed : end - self._parsed] = data[start - offset :]
        self._spans.add(start, end)
        if start > self.received:
            return []
        self.received = self._spans.first.stop
        self._spans.remove_before(self.received)
        return self._whole_packets()

    def _whole_packets(self) -> list[bytes]:
        packets, place, known = [], 0, self.held_bytes
        while (mark := self._bytes.find(_MARK, place, known)) >= 0:
            start = mark + _PREFIX_BYTES
            place = start + int.from_bytes(self._bytes[mark + 1 : start], "big")
            if place > known:
                known = mark
                break
            packets.append(bytes(self._bytes[start:place]))
        del self._bytes[:known]
        self._parsed += known
        return packets
