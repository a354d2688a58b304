# SPDX-License-Identifier: GPL-3.0-or-later
"""The protocol on a modem: packets to samples and back."""

import functools

from ... import _core
from ..._checks import real_number
from ...phy.link import RECEIVER, TRANSMITTER, Link
from ...phy.stages import Samples
from ..bursts import burst_shaping, receiver_options
from ..links import DEFAULT_LINK, GRID, LinkChoice, core_links, given_links, listed_choices
from .protocol import Protocol
from .rates import Rate
from .wire import BURST_VERSION, FRAME_OVERHEAD, STATUS_BYTES, Burst, HeardBurst

AUTO = "auto"
SOFT_MEMORY_MB = 64
# The payload rate and QAM of each step, in the order of their ids. The first carries the status.
STEPS = (
    *((0.5, 4), (0.75, 4), (1, 4), (1.25, 16), (1.5, 16), (2, 16), (2.5, 16), (3, 64), (3.5, 64)),
    *((4, 64), (4.5, 64), (5.25, 256), (6, 256), (6.5, 256), (7.25, 1024), (8, 1024)),
)
FIRST_STEP_ID = 112
# They push a burst through the peer's front end, where no noise follows it: in a simulation.
_SILENT_FRAMES = 2


@functools.lru_cache(4)
def _steps(*grid: object) -> list[Link]:
    base = Link.preset("plain-1.5", **dict(zip(GRID, grid, strict=True)))
    return [base.replace(f"step-{rate:g}", payload_rate=rate, qam=qam) for rate, qam in STEPS]


def is_auto(choice: object) -> bool:
    return isinstance(choice, str) and choice.strip().lower() == AUTO


def _rate_of(link: Link) -> Rate:
    frame_bytes = link.payload_bits // 8 - FRAME_OVERHEAD
    if frame_bytes < 8:
        raise ValueError(
            f"link {link.name!r} has {link.payload_bits} payload bits; allowed on a two-way link: "
            f"{8 * (8 + FRAME_OVERHEAD)} or more"
        )
    has_second = link.settings["incremental_redundancy"] and link.checked_bits == link.payload_bits
    return Rate(link.name, frame_bytes, link.payload_bits / link.data_elements, 1 + has_second)


class Station:
    """`link` is "auto" for the steps, links to choose from, or a list with both."""

    def __init__(
        self,
        link: LinkChoice = AUTO,
        antennas: int = 1,
        backoff_db: float = 12.0,
        timeout_s: float = 5.0,
        lead_in_s: float = 0.0,
        channel_filter: bool = True,
    ) -> None:
        listed = listed_choices(link)
        named = [choice for choice in listed if not is_auto(choice)]
        has_auto = len(named) < len(listed)
        own = given_links(DEFAULT_LINK if has_auto and not named else named)
        self.first_link = first = own[0]
        if (blocks := first.settings["resource_blocks"]) < (least := STATUS_BYTES // 9):
            raise ValueError(
                f"resource_blocks is {blocks}; allowed on a two-way link: {least} or more"
            )
        if not 1 <= real_number("timeout_s", timeout_s) <= 3600:
            raise ValueError(f"timeout_s is {timeout_s!r}; allowed: 1 to 3600")
        steps = _steps(*(first.settings[key] for key in GRID))
        links, self.sample_rate = core_links(own, (*TRANSMITTER, *RECEIVER))
        links += [
            _core.BurstLink(n, s.name, s._compiled) for n, s in enumerate(steps, FIRST_STEP_ID)
        ]
        rates = [
            _rate_of(chosen) for chosen in (steps if has_auto else []) + (own if named else [])
        ]
        self.protocol = Protocol(rates, _rate_of(steps[0]), timeout_s)
        self._transmitter = _core.BurstTransmitter(
            links,
            real_number("backoff_db", backoff_db),
            burst_shaping(lead_in_s, channel_filter, None),
        )
        self._receiver = _core.BurstReceiver(
            links, receiver_options(antennas, SOFT_MEMORY_MB), BURST_VERSION
        )

    def modulate(self, burst: Burst, is_last: bool) -> Samples:
        silence = _SILENT_FRAMES * self.first_link.frame_samples if is_last else 0
        fields = burst.kind, len(burst.frames), burst.slot, burst.number
        return self._transmitter.transmit_frames(
            burst.link, *fields, b"".join(burst.frames), silence
        )

    def demodulate(self, samples: Samples) -> list[HeardBurst]:
        """From [antennas, samples]."""
        bursts = []
        for kind, slot, data, snr_db, decoded in self._receiver.receive_frames(samples):
            size = len(data) // len(decoded)
            frames = [
                data[i * size : (i + 1) * size] if ok else None for i, ok in enumerate(decoded)
            ]
            bursts.append(HeardBurst(kind, slot, frames, snr_db))
        return bursts

    def keep_pace(self, now_s: float, waiting: int) -> None:
        """A round trip cannot afford more than 50 ms of samples that wait."""
        self._receiver.keep_pace(now_s, waiting, round(0.05 * self.sample_rate))

    def modem_counters(self) -> dict[str, float]:
        return self._receiver.counters()
