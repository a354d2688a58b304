# SPDX-License-Identifier: GPL-3.0-or-later
"""The test mode's receiver: true error rates and the SNR, for each link that it hears."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..modem.bursts import SEQUENCE_PERIOD
from ..sim.counts import Counts
from ..sim.points import Curve, Point
from ..sim.results import Results
from .goals import Goal, Packet
from .known_payloads import known_payload
from .reporting import Reporter

# A loss this short across the wrap of the sequence numbers needs no check of the time.
SHORT_GAP = 256

Kind = tuple[str, int, int]  # link, bytes and frames of a packet


@dataclass
class _Heard:
    """The packets of one kind whose header was decoded."""

    counts: Counts = field(default_factory=Counts)
    snr_sum: float = 0.0  # of powers, as a sweep's SNR is the mean over the fades


class _Run:
    """One run of the sender, which takes its links in turn. That tells whose a lost burst was."""

    def __init__(self, sequence: int, time: float) -> None:
        self._first, self._first_time = sequence, time
        self._last, self._last_time = sequence - 1, time
        self._cycle = 0
        self._first_of: dict[Kind, int] = {}
        self._heard: dict[Kind, int] = {}

    def _step(self, sequence: int) -> int:
        return (sequence - self._last - 1) % SEQUENCE_PERIOD + 1

    def goes_on_with(self, sequence: int, time: float) -> bool:
        """A lower number means a restart, unless as much time has passed as a wrap would take."""
        step = self._step(sequence)
        if sequence > self._last % SEQUENCE_PERIOD or step <= SHORT_GAP:
            return True
        period = (self._last_time - self._first_time) / max(self._last - self._first, 1)
        return step * period / 2 < time - self._last_time < step * period * 2

    def add(self, kind: Kind, sequence: int, time: float) -> None:
        self._last, self._last_time = self._last + self._step(sequence), time
        first = self._first_of.setdefault(kind, self._last)
        self._cycle = math.gcd(self._cycle, self._last - first)
        self._heard[kind] = self._heard.get(kind, 0) + 1

    def lost(self, kind: Kind) -> int:
        """Between the first burst heard and the last."""
        if kind not in self._heard or self._cycle == 0:
            return 0
        own = self._first_of[kind]
        sent = (own - self._first) // self._cycle + (self._last - own) // self._cycle + 1
        return sent - self._heard[kind]


class Measurement(Goal):
    def __init__(self, out: str | None, label: str, receivers: dict[str, str]) -> None:
        self._out, self._label, self._receivers = out, label, receivers
        self._heard: dict[Kind, _Heard] = {}
        self._lost_in_earlier_runs: dict[Kind, int] = {}
        self._run: _Run | None = None
        self._good = self._foreign = 0

    def add(self, packet: Packet) -> dict[str, Any]:
        meta, size = packet.meta, len(packet.data)
        known = known_payload(meta["sequence"], size)
        errors = (int.from_bytes(packet.data, "big") ^ int.from_bytes(known, "big")).bit_count()
        if size == 0 or (meta["crc_ok"] and errors):
            self._foreign += 1
            return {}
        self._good += meta["crc_ok"]
        if not meta["crc_ok"]:
            errors = max(errors, 1)  # the wrong bits lie in the CRC itself
        kind = (meta["link"], size, meta["frames"])
        heard = self._heard.setdefault(kind, _Heard())
        heard.counts += Counts(1, int(errors > 0), 8 * size, errors, errors**2)
        heard.snr_sum += 10 ** (meta["snr_db"] / 10)
        self._run_of(meta["sequence"], meta["time"]).add(kind, meta["sequence"], meta["time"])
        return {"bit_errors": errors}

    def _run_of(self, sequence: int, time: float) -> _Run:
        if self._run is None or not self._run.goes_on_with(sequence, time):
            self._lost_in_earlier_runs = {kind: self._lost(kind) for kind in self._heard}
            self._run = _Run(sequence, time)
        return self._run

    def _lost(self, kind: Kind) -> int:
        return self._lost_in_earlier_runs.get(kind, 0) + (self._run.lost(kind) if self._run else 0)

    def _point(self, kind: Kind) -> Point:
        (link, size, frames), heard, lost = kind, self._heard[kind], self._lost(kind)
        guessed_wrong = 4 * size  # of a lost packet's bits
        losses = Counts(lost, lost, lost * 8 * size, lost * guessed_wrong, lost * guessed_wrong**2)
        # Only a packet of one frame fails as often as a sweep's frame does.
        overrides = "" if frames == 1 else f"packet_bytes={size}"
        curve = Curve(link, self._label, overrides, receiver=self._receivers.get(link, ""))
        snr_db = 10 * math.log10(max(heard.snr_sum / heard.counts.frames, 1e-10))
        return Point(curve, round(snr_db, 2), heard.counts + losses)

    def _rows(self) -> list[dict[str, Any]]:
        rows = []
        for kind in self._heard:
            point = self._point(kind)
            counts = point.counts
            rows.append(
                {
                    "link": kind[0],
                    "packet_bytes": kind[1],
                    "snr_db": point.snr_db,
                    "packets": counts.frames,
                    "packet_errors": counts.frame_errors,
                    "lost": self._lost(kind),
                    "bits": counts.bits,
                    "bit_errors": counts.bit_errors,
                    "per": counts.frame_errors / counts.frames,
                    "ber": counts.bit_errors / counts.bits,
                }
            )
        return rows

    def fields(self, final: bool) -> dict[str, Any]:
        return {"links": self._rows()}

    def describe(self) -> str:
        rows = self._rows()
        width = max((len(row["link"]) for row in rows), default=0) + 1
        lines = [f"{'link':{width}} SNR dB   packets    errors      lost       PER       BER"]
        for row in rows:
            counts = "".join(f"{row[name]:10}" for name in ("packets", "packet_errors", "lost"))
            rates = f"{row['per']:10.2e}{row['ber']:10.2e}"
            lines.append(f"{row['link']:{width}}{row['snr_db']:7.1f}{counts}{rates}")
        return "\n".join(lines) if rows else ""

    @property
    def has_results(self) -> bool:
        return bool(self._heard) and (self._good > 0 or self._foreign == 0)

    def conclude(self, reporter: Reporter) -> str:
        if not self.has_results:
            return "the packets are not the test mode's; give tx --test too"
        reporter.say(self.describe())
        if self._out is not None:
            Results(map(self._point, self._heard)).write(self._out)
        return ""
