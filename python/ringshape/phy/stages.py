# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's stages on NumPy arrays. Leading axes are frames; the last holds one frame."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .. import _core
from .._checks import bit_rows, flat_rows, llr_rows, number_rows

Bits = NDArray[np.uint8]
Floats = NDArray[np.float32]
Samples = NDArray[np.complex64]


class Estimate(NamedTuple):
    channel: Samples  # [..., grid_elements]
    element_snr: Floats  # [..., grid_elements], the SINR: linear, estimation error included
    snr_db: Floats  # [...]


class DecodedMessage(NamedTuple):
    bits: Bits  # [..., message_bits]
    ok: NDArray[np.bool_]  # [...]
    iterations: NDArray[np.int32]  # [...]


def run_stage(stage: Callable[..., list[Any]], *arrays: NDArray[Any]) -> list[Any]:
    """Runs a compiled stage on [frames, width] arrays and restores the leading axes."""
    frames = arrays[0].shape[:-1]
    for other in arrays[1:]:
        if other.shape[:-1] != frames:
            raise ValueError(
                f"the shapes are {arrays[0].shape} and {other.shape}; "
                "allowed: the same but for the last axis"
            )
    return [out.reshape(*frames, out.shape[-1]) for out in stage(*map(flat_rows, arrays))]


def _size(name: str, meaning: str) -> Any:
    return property(lambda link: link._sizes[name], doc=meaning)


class Stages:
    """The steps of `Link.transmit`, and of `Link.receive` with a single-pass receiver."""

    _compiled: _core.Link
    _sizes: dict[str, Any]

    payload_bits: int = _size("payload_bits", "Plain bits, then shaping bits.")
    plain_bits: int = _size("plain_bits", "Payload that goes straight to the LDPC code.")
    shaping_bits: int = _size("shaping_bits", "Payload that chooses the shaping words.")
    checked_bits: int = _size("checked_bits", "Leading payload bits that `ok` vouches for.")
    ring_choices: int = _size("ring_choices", "Shaping words times their length.")
    message_bits: int = _size("message_bits", "The LDPC message, without its CRC.")
    coded_bits: int = _size("coded_bits", "The codeword.")
    data_elements: int = _size("data_elements", "Resource elements without pilots.")
    grid_elements: int = _size("grid_elements", "14 symbols of `subcarriers`.")
    subcarriers: int = _size("subcarriers", "12 for each resource block.")
    fft_size: int = _size("fft_size", "Samples of an OFDM symbol without its prefix.")
    cyclic_prefix: int = _size("cyclic_prefix", "Samples of the short prefix.")
    frame_samples: int = _size("frame_samples", "15 times `fft_size`; 17.5 with `extended_prefix`.")
    sample_rate: float = _size("sample_rate", "Samples a second.")
    antennas: int = _size("antennas", "Of the receiver.")

    def _side_by_side(
        self, name: str, values: ArrayLike, width: int, dtype: DTypeLike
    ) -> NDArray[Any]:
        """[..., antennas, width] as rows for the core. One antenna has no axis."""
        rows = number_rows(name, values, width, dtype)
        if self.antennas == 1:
            return rows
        if rows.shape[-2:-1] != (self.antennas,):
            raise ValueError(
                f"{name} has the shape {rows.shape}; allowed with {self.antennas} antennas: "
                f"[..., {self.antennas}, {width}]"
            )
        return rows.reshape(*rows.shape[:-2], self.antennas * width)

    def _by_antenna(self, rows: NDArray[Any]) -> NDArray[Any]:
        width = rows.shape[-1] // self.antennas
        return rows if self.antennas == 1 else rows.reshape(*rows.shape[:-1], self.antennas, width)

    def _ring_rows(self, rings: ArrayLike | None, like: NDArray[Any]) -> Bits:
        if rings is None:
            rings = np.zeros((*like.shape[:-1], 0), np.uint8)
        return bit_rows("rings", rings, self.ring_choices, self._sizes["rings"])

    def _equalised(self, symbols: ArrayLike, noise: ArrayLike) -> tuple[Samples, Floats]:
        points = number_rows("symbols", symbols, self.data_elements, np.complex64)
        noise = np.full(points.shape, noise) if np.ndim(noise) == 0 else noise
        variance = number_rows("noise", noise, self.data_elements, np.float32)
        if (variance < 0).any():
            raise ValueError(f"noise holds {variance[variance < 0][0]}; allowed: 0 or more")
        return points, variance

    def split(self, payload: ArrayLike) -> tuple[Bits, Bits]:
        """[..., payload_bits] to [..., plain_bits] and [..., shaping_bits]."""
        plain, shaping = run_stage(
            self._compiled.split, bit_rows("payload", payload, self.payload_bits)
        )
        return plain, shaping

    def encode_shaping(self, shaping: ArrayLike) -> Bits:
        """[..., shaping_bits] to [..., ring_choices] ring numbers; 0 is the innermost."""
        return run_stage(
            self._compiled.encode_shaping, bit_rows("shaping", shaping, self.shaping_bits)
        )[0]

    def encode_ldpc(self, plain: ArrayLike, rings: ArrayLike | None = None) -> Bits:
        """[..., plain_bits] to [..., coded_bits]. A link without rings needs no `rings`."""
        bits = bit_rows("plain", plain, self.plain_bits)
        return run_stage(self._compiled.encode_ldpc, bits, self._ring_rows(rings, bits))[0]

    def map(self, codeword: ArrayLike, rings: ArrayLike | None = None) -> Samples:
        """[..., coded_bits] to [..., data_elements] symbols, scrambled if the link says so."""
        bits = bit_rows("codeword", codeword, self.coded_bits)
        return run_stage(self._compiled.map, bits, self._ring_rows(rings, bits))[0]

    def modulate(self, symbols: ArrayLike) -> Samples:
        """[..., data_elements] symbols to [..., frame_samples], with pilots and prefixes."""
        points = number_rows("symbols", symbols, self.data_elements, np.complex64)
        return run_stage(self._compiled.modulate, points)[0]

    def demodulate(self, samples: ArrayLike) -> Samples:
        """[..., frame_samples] to [..., grid_elements]: 14 symbols, frequency first."""
        frames = number_rows("samples", samples, self.frame_samples, np.complex64)
        return run_stage(self._compiled.demodulate, frames)[0]

    def decorrelate(self, grid: ArrayLike) -> Samples:
        """Mixes the antennas' grids so that an interferer leaves their noises uncorrelated."""
        grids = self._side_by_side("grid", grid, self.grid_elements, np.complex64)
        return self._by_antenna(run_stage(self._compiled.decorrelate, grids)[0])

    def estimate(self, grid: ArrayLike) -> Estimate:
        """Least squares at the pilots, then 2-D LMMSE interpolation."""
        elements = number_rows("grid", grid, self.grid_elements, np.complex64)
        channel, element_snr, snr_db = run_stage(self._compiled.estimate, elements)
        return Estimate(channel, element_snr, snr_db[..., 0])

    def equalise(
        self, grid: ArrayLike, channel: ArrayLike, element_snr: ArrayLike
    ) -> tuple[Samples, Floats]:
        """The data elements over the channel, and the noise variance of each."""
        symbols, noise = run_stage(
            self._compiled.equalise,
            number_rows("grid", grid, self.grid_elements, np.complex64),
            number_rows("channel", channel, self.grid_elements, np.complex64),
            number_rows("element_snr", element_snr, self.grid_elements, np.float32),
        )
        return symbols, noise

    def combine(self, symbols: ArrayLike, noise: ArrayLike) -> tuple[Samples, Floats]:
        """Maximum-ratio combining: [..., antennas, data_elements] to [..., data_elements]."""
        points, variance = self._equalised(symbols, noise)
        if self.antennas > 1:
            points, variance = run_stage(
                self._compiled.combine,
                self._side_by_side("symbols", points, self.data_elements, np.complex64),
                self._side_by_side("noise", variance, self.data_elements, np.float32),
            )
        return points, variance

    def demap(self, symbols: ArrayLike, noise: ArrayLike) -> Floats:
        """Algorithm 1: [..., coded_bits] of log P(0)/P(1). `noise` may be one number."""
        return run_stage(self._compiled.demap, *self._equalised(symbols, noise))[0]

    def decode_ldpc(self, llr: ArrayLike) -> DecodedMessage:
        """[..., coded_bits] LLRs to the LDPC message."""
        values = llr_rows(llr, self.coded_bits)
        bits, ok, _, iterations = run_stage(self._compiled.decode_ldpc, values)
        return DecodedMessage(bits, ok[..., 0], iterations[..., 0])

    def decode_shaping(self, symbols: ArrayLike, noise: ArrayLike, message: ArrayLike) -> Bits:
        """[..., shaping_bits], by the link's ring decoder."""
        bits = bit_rows("message", message, self.message_bits)
        return run_stage(self._compiled.decode_shaping, *self._equalised(symbols, noise), bits)[0]

    def join(self, message: ArrayLike, shaping: ArrayLike) -> Bits:
        """[..., message_bits] and [..., shaping_bits] to [..., payload_bits]."""
        return run_stage(
            self._compiled.join,
            bit_rows("message", message, self.message_bits),
            bit_rows("shaping", shaping, self.shaping_bits),
        )[0]
