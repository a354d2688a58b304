# SPDX-License-Identifier: GPL-3.0-or-later
"""A file over a two-way link: its parts, a question, and the receiver's answer.

The link tells that packets have arrived. Only the answer tells that the file is written.
"""

import time
from collections import deque
from typing import BinaryIO

from .duplex import POLL_SECONDS, Duplex
from .flowgraph import Standstill
from .goals import FileGoal, Packet
from .transfer import VERSION, Transfer, file_packets

PACKET_BYTES = 8192
MOST_PASSES = 5
# So that the last acknowledgement gets out, and again if the peer asks.
FAREWELL_SECONDS = 0.5

_QUESTION, _WHOLE, _NOT_WHOLE = (magic + bytes([VERSION]) for magic in (b"RQ", b"RY", b"RN"))


class _FileSender:
    def __init__(self, duplex: Duplex, transfer: Transfer, timeout: float) -> None:
        self._duplex, self._transfer, self._timeout = duplex, transfer, timeout
        self._to_send: deque[bytes] = deque()
        self._standstill, self._has_asked, self._sent_parts = Standstill(), False, 0

    def _step(self) -> None:
        """Parts that the link gave up go again: the receiver takes them in any order."""
        duplex, counters = self._duplex, self._duplex.link.counters()
        for name, lost in duplex.watch(f"{self._sent_parts} of {self._transfer.parts} parts; "):
            self._to_send.extend(lost)
            self._has_asked &= name == "connected"
        if duplex.interrupted:
            raise OSError("interrupted before the receiver had the whole file")
        # While a long file is being written, the peer is only heard.
        is_writing = self._has_asked and counters["connected"] and not counters["pending_packets"]
        progress = time.monotonic() if is_writing else counters["confirmed_packets"]
        if self._standstill.seconds(progress) > self._timeout:
            cause = "no packet got through" if counters["connected"] else "no receiver answered"
            raise OSError(f"{cause} for {self._timeout:g} s; the file has not arrived")
        if not counters["connected"]:
            time.sleep(POLL_SECONDS)
        elif self._to_send and duplex.link.send(self._to_send[0], POLL_SECONDS):
            self._to_send.popleft()

    def send_once(self, file: BinaryIO) -> bool:
        """Whether the receiver then has the file."""
        for count, packet in enumerate(file_packets(file, self._transfer)):
            self._sent_parts = count
            self._to_send.append(packet)
            while self._to_send:
                self._step()
        digest = self._transfer.digest
        answers: dict[bytes | None, bool] = {_WHOLE + digest: True, _NOT_WHOLE + digest: False}
        self._has_asked = False
        while True:
            if not self._has_asked and not self._to_send:
                self._to_send.append(_QUESTION + digest)
                self._has_asked = True
            self._step()
            if (
                answer := self._duplex.link.receive(0 if self._to_send else POLL_SECONDS)
            ) in answers:
                return answers[answer]


def send_file(duplex: Duplex, file: BinaryIO, transfer: Transfer, timeout: float) -> None:
    """Returns only if the receiver has written the whole file. One that restarts gets all again."""
    sender = _FileSender(duplex, transfer, timeout)
    if not any(sender.send_once(file) for _ in range(MOST_PASSES)):
        raise OSError(f"after {MOST_PASSES} passes the receiver still lacks the file")
    duplex.settle()
    time.sleep(FAREWELL_SECONDS)


def receive_file(duplex: Duplex, goal: FileGoal, duration: float, timeout: float) -> str:
    """What went wrong, if anything. The limits are seconds in all, and without a packet."""
    link, started, standstill = duplex.link, time.monotonic(), Standstill()
    is_written = has_answered = False
    while not duplex.interrupted and time.monotonic() - started < duration:
        events = [name for name, _ in duplex.watch(f"{goal.describe()}; ".removeprefix("; "))]
        counters = link.counters()
        has_left = "peer_gone" in events or (has_answered and not counters["pending_packets"])
        if (is_written and has_left) or standstill.seconds(counters["received_packets"]) > timeout:
            break
        if (packet := link.receive(POLL_SECONDS)) is None:
            continue
        if packet.startswith(_QUESTION):
            digest = packet[len(_QUESTION) :]
            has_answered = is_written and goal.has(digest)
            link.send((_WHOLE if has_answered else _NOT_WHOLE) + digest, 0)
        elif not is_written:
            goal.add(Packet(packet, {"crc_ok": True}))
            is_written = goal.is_met and not goal.conclude(duplex.reporter)
            if is_written:
                duplex.settle()
    if is_written:
        return ""
    return (
        goal.conclude(duplex.reporter)
        if link.counters()["received_packets"]
        else "no sender answered"
    )
