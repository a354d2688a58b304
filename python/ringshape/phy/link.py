# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole link: frames of bits to samples and back."""

import copy
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._checks import bit_rows, flat_rows, number_rows, unknown_name, whole_number
from .point_table import warn_of_shared_points
from .presets import PRESETS, preset_name
from .settings import completed, merged, to_core
from .stages import Bits, Floats, Samples, Stages, run_stage


class Received(NamedTuple):
    bits: Bits  # [..., payload_bits]
    ok: NDArray[np.bool_]  # [...]; vouches for the first `checked_bits` bits
    snr_db: Floats  # [...]; of each frame's own fade, NaN where there is no usable signal
    iterations: NDArray[np.int32]  # [...]


class Constellation(NamedTuple):
    points: Samples
    labels: NDArray[np.int64]
    rings: NDArray[np.int64]
    probabilities: NDArray[np.float64]


def _received(stage: Callable[..., list[Any]], *arrays: NDArray[Any]) -> Received:
    bits, ok, snr_db, iterations = run_stage(stage, *arrays)
    return Received(bits, ok[..., 0], snr_db[..., 0], iterations[..., 0])


def _rebuild(name: str, settings: dict[str, Any]) -> "Link":
    """What pickles of release 1 call."""
    return Link(name, **settings)


class Link(Stages):
    """A link, fixed by its settings (see docs/links.md). Threads may share one.

    The mean energy of an occupied resource element is 1 and the FFT is unitary, so white noise
    of variance 10 ** (-snr_db / 10) on the samples gives that SNR.

    A subclass may override any stage: `transmit`, `receive` and `simulate` then call it (see
    docs/own-stage.md).
    """

    def __init__(self, name: str = "custom", **settings: Any) -> None:
        self._build(name, settings)

    def _build(self, name: str, settings: dict[str, Any]) -> None:
        if not isinstance(name, str):
            raise ValueError(f"name is {name!r}; allowed: text")
        self._name, self._settings = name, completed(settings)
        self._compiled = _core.Link(to_core(self._settings))
        self._sizes = self._compiled.sizes()
        warn_of_shared_points(self._settings["points"])

    @classmethod
    def preset(cls, name: str, **overrides: Any) -> "Link":
        """A named link; keywords override its settings."""
        if (key := preset_name(name)) is None:
            raise unknown_name("preset", name, PRESETS)
        return cls(key, **merged(PRESETS[key].settings, overrides))

    @staticmethod
    def presets() -> tuple[str, ...]:
        return tuple(PRESETS)

    def replace(self, name: str | None = None, **overrides: Any) -> "Link":
        """This link with other settings, or another name. It keeps its class and attributes."""
        other = copy.copy(self)
        other._build(self.name if name is None else name, merged(self._settings, overrides))
        return other

    @property
    def name(self) -> str:
        return self._name

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting as plain values; `Link(**link.settings)` is the same link."""
        return copy.deepcopy(self._settings)

    @property
    def constellation(self) -> Constellation:
        """The data symbols as `map` gives them, and how often each is sent."""
        rows = sorted(self._compiled.constellation(), key=lambda row: (row[2], row[1]))
        points, labels, rings, probabilities = map(np.array, zip(*rows, strict=True))
        return Constellation(points.astype(np.complex64), labels, rings, probabilities)

    def transmit(self, bits: ArrayLike) -> Samples:
        """[..., payload_bits] bits to [..., frame_samples] samples."""
        payload = bit_rows("bits", bits, self.payload_bits)
        if not own_stages(self, TRANSMIT_STAGES):
            return run_stage(self._compiled.transmit, payload)[0]
        plain, shaping = self.split(payload)
        rings = self.encode_shaping(shaping)
        samples = self.modulate(self.map(self.encode_ldpc(plain, rings), rings))
        return number_rows("what modulate gives", samples, self.frame_samples, np.complex64)

    def receive(self, samples: ArrayLike) -> Received:
        """[..., frame_samples] frame-aligned samples, at any level, to bits.

        With several antennas the samples are [..., antennas, frame_samples].
        """
        frames = self._side_by_side("samples", samples, self.frame_samples, np.complex64)
        if own_stages(self, ("demodulate", "receive_grid", *DETECTOR_STAGES)):
            return self.receive_grid(self.demodulate(self._by_antenna(frames)))
        result = _received(self._compiled.receive, frames)
        # A fade can fail a frame or two, and hide the first path from so few.
        mostly_failed = result.ok.size >= 3 and result.ok.mean() < 0.25
        if mostly_failed and (
            fault := self._compiled.misalignment(flat_rows(frames)[:, : self.frame_samples])
        ):
            warnings.warn(fault, stacklevel=2)
        return result

    def receive_grid(self, grid: ArrayLike) -> Received:
        """As `receive`, from what `demodulate` gives."""
        frames = self._side_by_side("grid", grid, self.grid_elements, np.complex64)
        if own_stages(self, DETECTOR_STAGES):
            return self._detect_by_stages(self.decorrelate(self._by_antenna(frames)), self.estimate)
        return _received(self._compiled.receive_grid, frames)

    def _receive_known(self, samples: Samples, response: Samples, noise: float) -> Received:
        """With the true channel, which only the simulator has."""
        require_built_in(
            self, ("receive", "receive_grid", "estimate"), "perfect CSI", "leave perfect_csi out"
        )
        grid = self._side_by_side(
            "grid", self.demodulate(samples), self.grid_elements, np.complex64
        )
        variance = np.full((len(grid), 1), noise, np.float32)
        if not own_stages(self, DETECTOR_STAGES):
            return _received(self._compiled.receive_known, grid, response, variance)
        sinr = (response.real**2 + response.imag**2) / variance
        known = self._by_antenna(response), self._by_antenna(sinr), np.nan
        return self._detect_by_stages(self._by_antenna(grid), lambda _: known)

    def _detect_by_stages(self, grid: Samples, estimate: Callable[[Samples], Any]) -> Received:
        if not self._compiled.is_single_pass():
            receiver = f"the {self._settings['receiver']} receiver, a compiled loop,"
            require_built_in(self, DETECTOR_STAGES, receiver, 'set receiver="aided"')
        channel, sinr, snr_db = estimate(grid)
        symbols, noise = self.equalise(grid, channel, sinr)
        if self.antennas > 1:
            symbols, noise = self.combine(symbols, noise)
            snrs = np.broadcast_to(10 ** (np.asarray(snr_db) / 10), grid.shape[:-1])
            snr_db = 10 * np.log10(np.where(np.isnan(snrs).all(-1), np.nan, np.nansum(snrs, -1)))
        message, ok, iterations = self.decode_ldpc(self.demap(symbols, noise))
        bits = self.join(message, self.decode_shaping(symbols, noise, message))
        frames = grid.shape[: -1 if self.antennas == 1 else -2]
        return Received(
            bit_rows("what join gives", bits, self.payload_bits),
            np.full(frames, ok, bool),
            np.full(frames, snr_db, np.float32),
            np.full(frames, iterations, np.int32),
        )

    def __copy__(self) -> "Link":
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_compiled"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._build(self._name, self._settings)

    def __repr__(self) -> str:
        size = f"{self.payload_bits} bits in {self.frame_samples} samples"
        return f"<{type(self).__name__} {self.name!r}: {size}>"


TRANSMIT_STAGES = ("split", "encode_shaping", "encode_ldpc", "map", "modulate")
DETECTOR_STAGES = (
    "decorrelate",
    "estimate",
    "equalise",
    "combine",
    "demap",
    "decode_ldpc",
    "decode_shaping",
    "join",
)
TRANSMITTER = ("transmit", *TRANSMIT_STAGES)
RECEIVER = ("receive", "demodulate", "receive_grid", *DETECTOR_STAGES)
_BUILT_IN = {name: getattr(Link, name) for name in (*TRANSMITTER, *RECEIVER)}


def own_stages(link: Link, among: Iterable[str] = tuple(_BUILT_IN)) -> list[str]:
    """Those that a subclass, or an assignment, has replaced."""
    return [
        name
        for name in among
        if name in vars(link) or getattr(type(link), name) is not _BUILT_IN[name]
    ]


def checked_link(link: object) -> Link:
    """A preset's name in place of its Link is the likely slip."""
    if not isinstance(link, Link):
        raise ValueError(f"link is {link!r}; allowed: a Link, as from Link.preset()")
    return link


def require_built_in(link: object, stages: Iterable[str], user: str, cure: str) -> None:
    """For code that would run its own version of these stages, and pass over the link's."""
    if own := own_stages(checked_link(link), stages):
        raise ValueError(
            f"{type(link).__name__} overrides {' and '.join(own)}, which {user} cannot call; {cure}"
        )


def dmrs_type2(resource_blocks: int, slot: int, n_id: int, additional_positions: int) -> Samples:
    """TS 38.211 DMRS type 2, port 0, as a [14, 12 * resource_blocks] grid with 0 off the pilots."""
    return _core.dmrs_type2(
        whole_number("resource_blocks", resource_blocks),
        whole_number("slot", slot),
        whole_number("n_id", n_id),
        whole_number("additional_positions", additional_positions),
    )
