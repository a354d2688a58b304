# SPDX-License-Identifier: GPL-3.0-or-later
"""Link adaptation: the link that promises the most goodput, by the peer's SNR and the errors."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

# Preamble, header and silences, in frames, on the presets' grid.
BURST_OVERHEAD = 0.65
MOST_TRANSMISSIONS = 6
# Half of all frames fail this far above capacity, in AWGN: with one version, and with two.
_GAPS_DB = (1.1, 1.4)
# A frame that fails costs its packet a round trip. That is worth it only if this many frames wait.
_BACKLOG_FRAMES = 48
_MOST_FAILURES = 0.1
_MEAN_SECONDS = 1.0
_WIDEST_SWING_DB = 10.0
_FRAMES_REMEMBERED = 2000
# For each frame that fails beyond the forecast: for all links, and for that link alone.
_STEP_DB, _OWN_STEP_DB = 0.01, 0.02
_OWN_SECONDS = 5.0


class Rate(NamedTuple):
    """What the protocol knows of a link."""

    name: str
    frame_bytes: int  # of the stream
    bits_per_element: float
    versions: int  # of redundancy

    def threshold_db(self, transmissions: int) -> float:
        versions = min(transmissions, self.versions)
        needed = (2 ** (self.bits_per_element / versions) - 1) * versions / transmissions
        return 10 * math.log10(needed) + _GAPS_DB[versions - 1]


class Forecast(NamedTuple):
    """What was known when a burst was sent."""

    rate: Rate
    earlier: int  # transmissions that failed
    swing_db: float  # of the last report from the mean
    snr_db: float
    failure: float


class RateControl:
    """Failures follow a logistic curve over the SNR that is expected a round trip after a report.

    That SNR lies between the last report and their mean, as far as reports have foretold later
    ones. The curve is as wide as that guess errs and frames scatter, and errors move it.

    With a backlog the best link is often one whose frames all fail at first: their second version
    completes them, and two fades count for more than one.
    """

    def __init__(self, rates: Sequence[Rate]) -> None:
        self._rates = sorted(rates, key=lambda rate: rate.frame_bytes)
        self.reported_db: float | None = None
        self._mean_db = self._scatter_db = self._correction_db = self._time = 0.0
        self._own_db = {(rate, again): 0.0 for rate in rates for again in (False, True)}
        self._reports = 0
        self._swing_power, self._swing_product, self._error_power = 0.1, 0.05, 1.0

    def report(self, snr_db: float, scatter_db: float, now: float) -> None:
        self._reports += 1
        elapsed, self._time = max(now - self._time, 0), now
        share = max(min(elapsed / _MEAN_SECONDS, 0.5), 1 / self._reports)
        mean_db = self._mean_db + share * (snr_db - self._mean_db)
        self._mean_db = min(max(mean_db, snr_db - _WIDEST_SWING_DB), snr_db + _WIDEST_SWING_DB)
        self.reported_db, self._scatter_db = snr_db, scatter_db
        for key in self._own_db:  # so that a link which failed is tried again some day
            self._own_db[key] *= math.exp(-elapsed / _OWN_SECONDS)

    def _swing_db(self) -> float:
        return 0.0 if self.reported_db is None else self.reported_db - self._mean_db

    def _expected_db(self) -> float:
        trust = min(max(self._swing_product / self._swing_power, 0), 1)
        return self._mean_db + trust * self._swing_db()

    def _failure(self, rate: Rate, transmissions: int) -> float:
        """Of a frame, after so many. Each meets another fade, and only the first is foretold."""
        variance = self._scatter_db**2 + self._error_power
        width_db = math.sqrt(0.05 + 0.3 * variance / transmissions)
        snr_db = self._mean_db + (self._expected_db() - self._mean_db) / transmissions
        correction_db = self._correction_db + self._own_db[rate, transmissions > 1]
        margin_db = snr_db - rate.threshold_db(transmissions) - correction_db
        return 0.5 - 0.5 * math.tanh(margin_db / (2 * width_db))

    def _failures(self, rate: Rate) -> list[float]:
        """After 0, 1, 2 and more transmissions."""
        chances = (self._failure(rate, count) for count in range(1, MOST_TRANSMISSIONS + 1))
        return list(itertools.accumulate(chances, min, initial=1.0))

    def _goodput(self, rate: Rate) -> float:
        """Bytes a slot, if failed frames are sent anew or else repeated and combined."""
        _, *repeated, lost = self._failures(rate)
        # Each run of failed frames takes a header. In a slow fade the runs are long.
        apart = (self._scatter_db**2 + 0.1) / (self._scatter_db**2 + self._error_power + 0.1)
        slots = 1 + sum(share * (1 + BURST_OVERHEAD * apart * (1 - share)) for share in repeated)
        return rate.frame_bytes * max(1 - repeated[0], (1 - lost) / slots)

    def forecast(self, rate: Rate, earlier: int = 0) -> Forecast:
        before, after = self._failures(rate)[earlier : earlier + 2]
        return Forecast(
            rate, earlier, self._swing_db(), self._expected_db(), after / max(before, 1e-9)
        )

    def best(self, pending_bytes: int) -> Rate:
        """Of the links that carry all that is pending in one frame, the slowest is the surest."""
        usable = (
            rate
            for rate in self._rates
            if pending_bytes > _BACKLOG_FRAMES * rate.frame_bytes
            or self._failure(rate, 1) < _MOST_FAILURES
        )
        fastest = max(usable, key=self._goodput, default=self._rates[0])
        return next(r for r in self._rates if r is fastest or r.frame_bytes >= pending_bytes)

    def is_worth_repeating(self, rate: Rate, earlier: int, frames: int, best: Rate) -> bool:
        """Whether combining takes fewer slots than the same bytes would in new frames."""
        shares = self._failures(rate)[earlier:]
        if shares[0] < 1e-6:  # it failed against all odds, which say nothing then
            shares = [1.0, 0.0]
        arriving = shares[0] - shares[-1]
        anew = math.ceil(frames * rate.frame_bytes / best.frame_bytes) * best.frame_bytes
        return (frames + BURST_OVERHEAD) * sum(shares[:-1]) * self._goodput(best) <= arriving * anew

    def learn(self, forecast: Forecast, heard: int, failed: int) -> None:
        """From one burst, just after the report that covers it."""
        if not heard or self.reported_db is None:
            return
        share = heard / _FRAMES_REMEMBERED
        self._swing_power += share * (forecast.swing_db**2 + 0.01 - self._swing_power)
        self._swing_product += share * (forecast.swing_db * self._swing_db() - self._swing_product)
        error_db = min(abs(self.reported_db - forecast.snr_db), _WIDEST_SWING_DB / 2)
        self._error_power += 2 * share * (error_db**2 - self._error_power)
        if forecast.earlier < 2:
            surprise, key = failed - heard * forecast.failure, (forecast.rate, forecast.earlier > 0)
            self._correction_db = min(max(self._correction_db + _STEP_DB * surprise, -3), 15)
            self._own_db[key] = min(max(self._own_db[key] + _OWN_STEP_DB * surprise, -2), 30)
