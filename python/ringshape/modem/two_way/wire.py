# SPDX-License-Identifier: GPL-3.0-or-later
"""What the two-way link puts into bursts and frames. docs/burst-format.md lays it out."""

import enum
import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple

BURST_VERSION = 2
STATUS_VERSION = 1
SLOT_PERIOD = 2**12
STATUS_SLOT_PERIOD = 2**16
HISTORY_SLOTS = 112
WINDOW_BYTES = 2**22

_OFFSET_BYTES, _CRC_BYTES = 3, 4
FRAME_OVERHEAD = _OFFSET_BYTES + _CRC_BYTES
_STATUS = struct.Struct(f">BBIIHHIHbB{HISTORY_SLOTS // 4}s")
STATUS_BYTES = _STATUS.size + _CRC_BYTES
_ROOM_STEP = 128
_NO_SNR = -128


class Kind(enum.IntEnum):
    FIRST = 0
    REPEAT = 1
    SECOND_VERSION = 2
    STATUS = 3


class Fate(enum.IntEnum):
    UNHEARD = 0
    FAILED = 1  # the receiver holds its soft values
    DECODED = 2


class Burst(NamedTuple):
    link: str
    kind: Kind
    slot: int  # of the first frame
    number: int  # the slot in which that frame was first sent
    frames: Sequence[bytes]


class HeardBurst(NamedTuple):
    kind: int
    slot: int
    frames: Sequence[bytes | None]  # None if it was not decoded
    snr_db: Sequence[float]  # by frame


class Status(NamedTuple):
    """As parsed, its counts have wrapped: slots at 2**16 and bytes at 2**32."""

    session: int
    peer: int  # 0 if none has been heard
    wants_reply: bool = False
    next_slot: int = 0  # of this station's own frames; the rest is about the peer's
    heard_slots: int = 0
    received_bytes: int = 0
    room_bytes: int = 0
    snr_db: float | None = None
    scatter_db: float = 0.0
    fates: Sequence[int] = (0,) * HISTORY_SLOTS  # of the slots just before heard_slots


def unwrapped(value: int, near: int, period: int) -> int:
    """The number nearest to `near` that is `value` modulo `period`."""
    return near + (value - near + period // 2) % period - period // 2


def _crc(data: bytes, start: int = 0) -> bytes:
    return zlib.crc32(data, start).to_bytes(_CRC_BYTES, "big")


def status_frame(status: Status, size: int) -> bytes:
    fates = iter(status.fates)
    fields = _STATUS.pack(
        STATUS_VERSION,
        status.wants_reply,
        status.session,
        status.peer,
        status.next_slot % STATUS_SLOT_PERIOD,
        status.heard_slots % STATUS_SLOT_PERIOD,
        status.received_bytes % 2**32,
        status.room_bytes // _ROOM_STEP,
        _NO_SNR if status.snr_db is None else round(2 * min(max(status.snr_db, -60), 60)),
        round(10 * min(status.scatter_db, 25)),
        bytes(a << 6 | b << 4 | c << 2 | d for a, b, c, d in zip(*[fates] * 4, strict=True)),
    )
    return (fields + _crc(fields)).ljust(size, b"\0")


def parse_status(frame: bytes) -> Status | None:
    fields = frame[: _STATUS.size]
    if frame[_STATUS.size : STATUS_BYTES] != _crc(fields):
        return None
    version, flags, session, peer, sent, heard, received, room, snr, scatter, packed = (
        _STATUS.unpack(fields)
    )
    if version != STATUS_VERSION or session == 0:
        return None
    snr_db = None if snr == _NO_SNR else snr / 2
    fates = [byte >> shift & 3 for byte in packed for shift in (6, 4, 2, 0)]
    counts = sent, heard, received, room * _ROOM_STEP
    return Status(session, peer, bool(flags & 1), *counts, snr_db, scatter / 10, fates)


class Direction(NamedTuple):
    """Its sessions and the whole offset are under each CRC, so no old frame can pass for a new."""

    sender: int
    receiver: int

    def _crc(self, offset: int, data: bytes) -> bytes:
        return _crc(data, zlib.crc32(struct.pack(">IIq", *self, offset)))

    def frame(self, offset: int, data: bytes) -> bytes:
        return (offset % 2**24).to_bytes(_OFFSET_BYTES, "big") + data + self._crc(offset, data)

    def parse(self, frame: bytes, near: int) -> tuple[int, bytes] | None:
        """The offset in the stream, which lies near this one, and the bytes from there on."""
        offset = unwrapped(int.from_bytes(frame[:_OFFSET_BYTES], "big"), near, 2**24)
        data = frame[_OFFSET_BYTES:-_CRC_BYTES]
        return (offset, data) if data and frame[-_CRC_BYTES:] == self._crc(offset, data) else None
