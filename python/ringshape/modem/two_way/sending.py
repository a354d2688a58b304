# SPDX-License-Identifier: GPL-3.0-or-later
"""One direction's sender: cuts the stream into frames, and sends again what failed."""

from collections import Counter, deque
from dataclasses import dataclass
from typing import NamedTuple

from .rates import MOST_TRANSMISSIONS, Forecast, Rate, RateControl
from .streams import OutgoingStream, PacketQueue, Spans
from .wire import (
    HISTORY_SLOTS,
    SLOT_PERIOD,
    STATUS_SLOT_PERIOD,
    Burst,
    Direction,
    Fate,
    Kind,
    Status,
    unwrapped,
)

BURST_FRAMES = 24
# Slots sent since the last report, and a repeated frame's age: neither may wrap in a header.
_MOST_UNREPORTED = SLOT_PERIOD // 4
_OLDEST_REPEAT = SLOT_PERIOD // 2


@dataclass(slots=True)
class _Frame:
    offset: int
    rate: Rate
    number: int
    content: bytes
    failures: int = 0  # receptions that the peer holds

    @property
    def end(self) -> int:
        return self.offset + self.rate.frame_bytes


class _Sent(NamedTuple):
    slot: int
    frames: list[_Frame]
    forecast: Forecast


class Sending:
    def __init__(
        self,
        direction: Direction,
        waiting: PacketQueue,
        control: RateControl,
        counters: Counter[str],
    ) -> None:
        self._direction, self._control, self._counters = direction, control, counters
        self.stream = OutgoingStream(waiting)
        self.next_slot = 0
        self._cut = 0  # all before it has been in a frame
        self._limit = 0  # no frame may start here or later
        self._unreported: deque[_Sent] = deque()
        self._failed: deque[_Frame] = deque()
        self._holes = Spans()

    @property
    def is_finished(self) -> bool:
        return self.stream.confirmed >= self.stream.end

    @property
    def has_burst(self) -> bool:
        if self._unreported and self.next_slot - self._unreported[0].slot >= _MOST_UNREPORTED:
            return False
        return bool(self._failed or self._holes.first or self._new_bytes())

    def _new_bytes(self) -> int:
        return max(min(self.stream.end, self._limit) - self._cut, 0)

    def next_burst(self) -> Burst:
        """Only while has_burst."""
        best = self._control.best(
            len(self._holes)
            + self.stream.end
            - self._cut
            + sum(len(f.content) for f in self._failed)
        )
        while self._failed:
            run = self._next_run()
            first = run[0]
            is_young = self.next_slot - first.number < _OLDEST_REPEAT
            if is_young and self._control.is_worth_repeating(
                first.rate, first.failures, len(run), best
            ):
                self._counters["repeated_frames"] += len(run)
                is_second = first.failures % first.rate.versions == 1
                return self._send(Kind.SECOND_VERSION if is_second else Kind.REPEAT, run)
            for frame in run:
                self._give_up(frame)
        return self._send(Kind.FIRST, self._new_frames(best))

    def _next_run(self) -> list[_Frame]:
        """Failed frames that one header can describe."""
        run = [self._failed.popleft()]
        while self._failed and len(run) < BURST_FRAMES:
            last, frame = run[-1], self._failed[0]
            if (frame.number - 1, frame.rate, frame.failures) != (
                last.number,
                last.rate,
                last.failures,
            ):
                break
            run.append(self._failed.popleft())
        return run

    def _give_up(self, frame: _Frame) -> None:
        self._holes.add(max(frame.offset, self.stream.confirmed), frame.end)

    def _new_frames(self, rate: Rate) -> list[_Frame]:
        frames: list[_Frame] = []
        while len(frames) < BURST_FRAMES and (self._holes.first or self._new_bytes()):
            offset = self._holes.first.start if self._holes.first else self._cut
            self._counters["resent_frames"] += offset < self._cut
            content = self._direction.frame(offset, self.stream.read(offset, rate.frame_bytes))
            frames.append(_Frame(offset, rate, self.next_slot + len(frames), content))
            self._holes.remove_before(frames[-1].end)
            self._cut = max(self._cut, frames[-1].end)
        return frames

    def _send(self, kind: Kind, frames: list[_Frame]) -> Burst:
        slot, first = self.next_slot, frames[0]
        self._unreported.append(
            _Sent(slot, frames, self._control.forecast(first.rate, first.failures))
        )
        self.next_slot += len(frames)
        self._counters["frames"] += len(frames)
        contents = [frame.content for frame in frames]
        return Burst(
            first.rate.name, kind, slot % SLOT_PERIOD, first.number % SLOT_PERIOD, contents
        )

    def take_status(self, status: Status) -> None:
        received = unwrapped(status.received_bytes, self.stream.confirmed, 2**32)
        heard = unwrapped(status.heard_slots, self.next_slot, STATUS_SLOT_PERIOD)
        if not self.stream.confirmed <= received <= self._cut:
            return
        for parcel in self.stream.confirm(received):
            self._counters.update(confirmed_packets=1, confirmed_bytes=len(parcel.data))
        self._limit = received + status.room_bytes
        while self._unreported and self._end_of(self._unreported[0]) <= heard <= self.next_slot:
            sent = self._unreported.popleft()
            places = range(
                sent.slot - heard + HISTORY_SLOTS, self._end_of(sent) - heard + HISTORY_SLOTS
            )
            self._settle(sent, [status.fates[i] if i >= 0 else Fate.UNHEARD for i in places])
        self._holes.remove_before(received)
        self._failed = deque(frame for frame in self._failed if frame.end > received)
        if not (self._unreported or self._failed or self._holes.first):
            self._holes.add(received, self._cut)  # none, unless a report was wrong

    @staticmethod
    def _end_of(sent: _Sent) -> int:
        return sent.slot + len(sent.frames)

    def _settle(self, sent: _Sent, fates: list[int]) -> None:
        failed = fates.count(Fate.FAILED)
        self._control.learn(sent.forecast, failed + fates.count(Fate.DECODED), failed)
        for frame, fate in zip(sent.frames, fates, strict=True):
            if fate != Fate.DECODED:
                frame.failures += fate == Fate.FAILED
                if 0 < frame.failures < MOST_TRANSMISSIONS:
                    self._failed.append(frame)
                else:
                    self._give_up(frame)
