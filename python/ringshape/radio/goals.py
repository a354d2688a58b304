# SPDX-License-Identifier: GPL-3.0-or-later
"""What `rx` listens for: any packets, a file, or (in `measurement`) known payloads."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..files.atomic import is_stream, replacing
from .reassembly import Assembly, Reassembler
from .reporting import Reporter

MAX_GAPS_NAMED = 20


@dataclass(frozen=True)
class Packet:
    """A PDU of Packet Receiver, whose CRC may have failed."""

    data: bytes
    meta: dict[str, Any]


class Goal:
    """Listens until the samples end, and asks for no more than one good packet."""

    is_met = False

    @property
    def has_results(self) -> bool:
        """True if there is something to conclude even with no good packet."""
        return False

    def add(self, packet: Packet) -> dict[str, Any]:
        """Returns what it found out, for the packet's JSON line."""
        return {}

    def describe(self) -> str:
        return ""

    def fields(self, final: bool) -> dict[str, Any]:
        """For the JSON lines of progress and for the summary."""
        return {}

    def conclude(self, reporter: Reporter) -> str:
        """Writes the result, and returns what went wrong, if anything."""
        return ""

    def close(self) -> None:
        pass


def _span(first: int, end: int) -> str:
    return str(first) if end <= first + 1 else f"{first}-{end - 1}"


def _missing_text(assembly: Assembly) -> str:
    transfer, gaps = assembly.transfer, assembly.missing()
    named = [
        f"{_span(gap.start, gap.stop)} "
        f"(bytes {_span(transfer.offset(gap.start), transfer.offset(gap.stop))})"
        for gap in gaps[:MAX_GAPS_NAMED]
    ]
    if len(gaps) > MAX_GAPS_NAMED:
        named.append(f"and {len(gaps) - MAX_GAPS_NAMED} more gaps, which --json lists")
    count = transfer.parts - assembly.received
    return f"{count} of {transfer.parts} parts missing, counted from 0: {', '.join(named)}"


class FileGoal(Goal):
    """A whole file, for the path that the user named, or "-" for standard output."""

    def __init__(self, out: str) -> None:
        self._out = out
        # The temporary folder is often in memory, so the spool goes where the file will.
        is_file = out != "-" and not is_stream(out)
        self._reassembler = Reassembler(Path(out).resolve().parent if is_file else None)

    def add(self, packet: Packet) -> dict[str, Any]:
        if packet.meta["crc_ok"]:
            try:
                self._reassembler.add(packet.data)
            except OSError as error:
                raise OSError(error.errno, error.strerror, self._out) from None
            self.is_met = self._reassembler.whole is not None
        return {}

    def has(self, digest: bytes) -> bool:
        whole = self._reassembler.whole
        return whole is not None and whole.transfer.digest == digest

    def describe(self) -> str:
        assembly = self._reassembler.fullest
        return f"{assembly.received} of {assembly.transfer.parts} parts" if assembly else ""

    def fields(self, final: bool) -> dict[str, Any]:
        assembly = self._reassembler.fullest
        if assembly is None:
            return {"file": None}
        transfer = assembly.transfer
        file: dict[str, Any] = {
            "bytes": transfer.file_bytes,
            "part_bytes": transfer.part_bytes,
            "parts": transfer.parts,
            "received": assembly.received,
        }
        if final:
            file["missing"] = [[gap.start, gap.stop - 1] for gap in assembly.missing()]
            file["sha256"] = self._reassembler.sha256.hex() or None
        return {"file": file}

    def conclude(self, reporter: Reporter) -> str:
        whole = self._reassembler.whole
        if whole is None:
            return f"{self._why_not_whole()}; nothing was written"
        if self._out == "-":
            verb = "wrote standard output"
            for block in whole.content():
                reporter.write(block)
        else:
            verb = f"{'replaced' if Path(self._out).is_file() else 'wrote'} {self._out}"
            with replacing(self._out) as file:
                file.writelines(whole.content())
        sha256 = self._reassembler.sha256.hex()
        reporter.say(f"{verb}: {whole.transfer.file_bytes} bytes, SHA-256 {sha256}")
        return ""

    def _why_not_whole(self) -> str:
        reassembler = self._reassembler
        if reassembler.hash_failures:
            return "every part arrived, but together they do not match the file's hash"
        if reassembler.fullest is not None:
            return f"the file is incomplete: {_missing_text(reassembler.fullest)}"
        return reassembler.version_note or "no packet was part of a file (is tx in --test mode?)"

    def close(self) -> None:
        self._reassembler.close()
