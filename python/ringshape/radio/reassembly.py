# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a file together from parts that come in any order, more than once, or never.

Parts go to a nameless spool file in the order of their arrival. Disk use follows the bytes that
have come, and memory the number of gaps: neither follows the size that a packet claims.
"""

import bisect
import hashlib
import os
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .transfer import OtherVersion, Part, Transfer, parse_part

# A sender that restarts with another file must not shut out, or wipe out, the first.
MAX_TRANSFERS = 4


@dataclass(slots=True)
class _Run:
    """Parts `first` up to `end`, which follow each other in the spool from byte `position`."""

    first: int
    end: int
    position: int


class Assembly:
    """The parts of one transfer that have arrived."""

    def __init__(self, transfer: Transfer, folder: Path | None) -> None:
        self.transfer = transfer
        self.received = 0
        self._runs: list[_Run] = []
        self._newest: _Run | None = None
        self._spool = tempfile.TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115

    def add(self, part: Part) -> None:
        place = bisect.bisect_right(self._runs, part.index, key=lambda run: run.first)
        if place and part.index < self._runs[place - 1].end:
            return
        position = self._spool.tell()
        unwritten = memoryview(part.data)
        while unwritten:
            unwritten = unwritten[self._spool.write(unwritten) :]
        if self._newest is not None and self._newest.end == part.index:
            self._newest.end += 1
        else:
            self._newest = _Run(part.index, part.index + 1, position)
            self._runs.insert(place, self._newest)
        self.received += 1

    def missing(self) -> list[range]:
        starts = [0, *(run.end for run in self._runs)]
        ends = [*(run.first for run in self._runs), self.transfer.parts]
        return [range(start, end) for start, end in zip(starts, ends, strict=True) if start < end]

    def content(self) -> Iterator[bytes]:
        """What has arrived, in the file's order."""
        for run in self._runs:
            size = self.transfer.offset(run.end) - self.transfer.offset(run.first)
            for done in range(0, size, 2**20):
                yield os.pread(self._spool.fileno(), min(2**20, size - done), run.position + done)

    def sha256(self) -> bytes:
        digest = hashlib.sha256()
        for block in self.content():
            digest.update(block)
        return digest.digest()

    def close(self) -> None:
        self._spool.close()


class Reassembler:
    """Takes every packet received, until one file is whole and matches its hash."""

    def __init__(self, folder: Path | None = None) -> None:
        self.whole: Assembly | None = None
        self.sha256 = b""
        self.hash_failures = 0
        self.version_note = ""
        self._folder = folder
        self._assemblies: dict[Transfer, Assembly] = {}

    @property
    def fullest(self) -> Assembly | None:
        return self.whole or max(self._assemblies.values(), key=lambda a: a.received, default=None)

    def add(self, packet: bytes) -> None:
        try:
            part = parse_part(packet)
        except OtherVersion as error:
            self.version_note = str(error)
            return
        if part is None or self.whole is not None:
            return
        assembly = self._assembly_of(part.transfer)
        assembly.add(part)
        if assembly.received < part.transfer.parts:
            return
        sha256 = assembly.sha256()
        if sha256.startswith(part.transfer.digest):
            self.whole, self.sha256 = assembly, sha256
        else:
            # Nothing tells which part is wrong, so a repeat has to bring them all again.
            self.hash_failures += 1
            self._assemblies.pop(part.transfer).close()

    def _assembly_of(self, transfer: Transfer) -> Assembly:
        if transfer not in self._assemblies:
            if len(self._assemblies) == MAX_TRANSFERS:
                emptiest = min(self._assemblies.values(), key=lambda a: a.received)
                self._assemblies.pop(emptiest.transfer).close()
            self._assemblies[transfer] = Assembly(transfer, self._folder)
        return self._assemblies[transfer]

    def close(self) -> None:
        for assembly in self._assemblies.values():
            assembly.close()
