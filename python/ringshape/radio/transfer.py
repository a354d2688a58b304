# SPDX-License-Identifier: GPL-3.0-or-later
"""The file-transfer format: a file as packets, each of which says what it is a part of.

No packet is special, so a receiver can join at any time and any repeat fills any gap. No packet
carries a name. docs/burst-format.md lays out the header.
"""

import hashlib
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

MAGIC = b"RF"
VERSION = 1
HEADER = struct.Struct(">2sBHQI16s")  # magic, version, part bytes, file bytes, index, digest
MAX_FILE_BYTES = 2**36
MAX_PARTS = 2**32
DIGEST_BYTES = 16


class OtherVersion(ValueError):
    """A part in a version of the format that this release does not know."""


@dataclass(frozen=True)
class Transfer:
    """One file, cut one way. `digest` is the start of its SHA-256."""

    file_bytes: int
    part_bytes: int
    digest: bytes

    @property
    def parts(self) -> int:
        """An empty file has one empty part."""
        return max(1, -(-self.file_bytes // self.part_bytes))

    def offset(self, index: int) -> int:
        """The byte at which a part starts; for the part after the last, the file's size."""
        return min(index * self.part_bytes, self.file_bytes)

    def part_size(self, index: int) -> int:
        return self.offset(index + 1) - self.offset(index)

    def packet(self, index: int, data: bytes) -> bytes:
        fields = (MAGIC, VERSION, self.part_bytes, self.file_bytes, index, self.digest)
        return HEADER.pack(*fields) + data


@dataclass(frozen=True)
class Part:
    transfer: Transfer
    index: int
    data: bytes


def parse_part(packet: bytes) -> Part | None:
    """None for a packet that is no part of a file, or whose fields contradict each other."""
    if len(packet) < HEADER.size or not packet.startswith(MAGIC):
        return None
    _, version, part_bytes, file_bytes, index, digest = HEADER.unpack_from(packet)
    if version != VERSION:
        raise OtherVersion(f"a file came in transfer format {version}; this reads {VERSION}")
    if part_bytes == 0 or file_bytes > MAX_FILE_BYTES:
        return None
    transfer = Transfer(file_bytes, part_bytes, digest)
    data = packet[HEADER.size :]
    if not index < transfer.parts <= MAX_PARTS or len(data) != transfer.part_size(index):
        return None
    return Part(transfer, index, data)


def describe_file(file: BinaryIO, packet_bytes: int) -> Transfer:
    """How a seekable file goes into packets of at most `packet_bytes`."""
    part_bytes = packet_bytes - HEADER.size
    if part_bytes < 1:
        raise ValueError(f"--packet-bytes is {packet_bytes}; allowed: {HEADER.size + 1} or more")
    size = file.seek(0, 2)
    limit = min(MAX_FILE_BYTES, MAX_PARTS * part_bytes)
    if size > limit:
        raise ValueError(f"the file has {size} bytes; allowed: up to {limit}")
    file.seek(0)
    digest = hashlib.sha256()
    while block := file.read(2**20):
        digest.update(block)
    return Transfer(file.tell(), part_bytes, digest.digest()[:DIGEST_BYTES])


def file_packets(file: BinaryIO, transfer: Transfer) -> Iterator[bytes]:
    """One pass over the file."""
    file.seek(0)
    digest = hashlib.sha256()
    for index in range(transfer.parts):
        data = file.read(transfer.part_size(index))
        digest.update(data)
        is_last = index == transfer.parts - 1
        if len(data) != transfer.part_size(index) or (
            is_last and not digest.digest().startswith(transfer.digest)
        ):
            raise OSError("the file changed while it was being sent")
        yield transfer.packet(index, data)
