# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole link: frames of bits to samples and back."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._checks import bit_rows, number_rows, unknown_name, whole_number
from .presets import PRESETS
from .settings import override, to_core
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


def _received(stage: Callable[..., list[Any]], frames: Samples) -> Received:
    bits, ok, snr_db, iterations = run_stage(stage, frames)
    return Received(bits, ok[..., 0], snr_db[..., 0], iterations[..., 0])


def _rebuild(name: str, settings: dict[str, Any]) -> "Link":
    return Link(name, **settings)


class Link(Stages):
    """A link, fixed by its settings (see docs/links.md). Threads may share one.

    The mean energy of an occupied resource element is 1 and the FFT is unitary, so white noise
    of variance 10 ** (-snr_db / 10) on the samples gives that SNR.
    """

    def __init__(self, name: str = "custom", **settings: Any) -> None:
        if not isinstance(name, str):
            raise ValueError(f"name is {name!r}; allowed: text")
        self._name = name
        self._settings = override({}, settings)
        super().__init__(to_core(self._settings))

    @classmethod
    def preset(cls, name: str, **overrides: Any) -> "Link":
        """A named link; keywords override its settings."""
        key = str(name).strip().lower()
        if key not in PRESETS:
            raise unknown_name("preset", name, PRESETS)
        return cls(key, **override(PRESETS[key].settings, overrides))

    @staticmethod
    def presets() -> tuple[str, ...]:
        return tuple(PRESETS)

    def replace(self, name: str | None = None, **overrides: Any) -> "Link":
        """This link with other settings, or another name."""
        return Link(self.name if name is None else name, **override(self._settings, overrides))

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
        rows = sorted(self._constellation(), key=lambda row: (row[2], row[1]))
        points, labels, rings, probabilities = map(np.array, zip(*rows, strict=True))
        return Constellation(points.astype(np.complex64), labels, rings, probabilities)

    def transmit(self, bits: ArrayLike) -> Samples:
        """[..., payload_bits] bits to [..., frame_samples] samples."""
        return run_stage(self._transmit, bit_rows("bits", bits, self.payload_bits))[0]

    def receive(self, samples: ArrayLike) -> Received:
        """[..., frame_samples] frame-aligned samples, at any level, to bits."""
        frames = number_rows("samples", samples, self.frame_samples, np.complex64)
        return _received(self._receive, frames)

    def receive_grid(self, grid: ArrayLike) -> Received:
        """As `receive`, from what `demodulate` gives."""
        frames = number_rows("grid", grid, self.grid_elements, np.complex64)
        return _received(self._receive_grid, frames)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._name, self._settings)

    def __repr__(self) -> str:
        return f"<Link {self.name!r}: {self.payload_bits} bits in {self.frame_samples} samples>"


def dmrs_type2(resource_blocks: int, slot: int, n_id: int, additional_positions: int) -> Samples:
    """TS 38.211 DMRS type 2, port 0, as a [14, 12 * resource_blocks] grid with 0 off the pilots."""
    return _core.dmrs_type2(
        whole_number("resource_blocks", resource_blocks),
        whole_number("slot", slot),
        whole_number("n_id", n_id),
        whole_number("additional_positions", additional_positions),
    )
