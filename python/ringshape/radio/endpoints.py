# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples come from and go to, as the user names it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..files import sigmf, wav
from ..files.sample_types import CF32, RAW_NAMES, SampleType, sample_type_named

Kind = Literal["uhd", "soapy", "zmq", "pipe", "raw", "sigmf", "wav"]


@dataclass(frozen=True)
class Tuning:
    """A radio's settings. None leaves the choice to `devices`."""

    frequency: float | None = None
    gain: float | None = None
    antenna: str | None = None
    clock_source: str | None = None
    subdev: str | None = None


@dataclass(frozen=True)
class Endpoint:
    kind: Kind
    address: str
    sample_type: SampleType | None = None  # None: as the recording says, else cf32
    sample_rate: float | None = None  # None: as the recording says, else the link's
    tuning: Tuning = Tuning()
    antennas: int | None = None  # None: as the recording says, else 1

    @property
    def is_radio(self) -> bool:
        return self.kind in ("uhd", "soapy")

    @property
    def is_file(self) -> bool:
        return self.kind in ("raw", "sigmf", "wav")

    @property
    def path(self) -> Path:
        return Path(self.address)

    @property
    def paths(self) -> tuple[Path, ...]:
        """Every file that the name stands for, the samples last."""
        if self.kind == "sigmf" and not sigmf.is_archive(self.path):
            return sigmf.file_pair(self.path)
        return (self.path,) if self.is_file else ()

    @property
    def written_type(self) -> SampleType:
        return self.sample_type or CF32

    def __str__(self) -> str:
        return (
            self.address if self.is_file or self.kind == "pipe" else f"{self.kind}:{self.address}"
        )


def _kind_and_address(text: str) -> tuple[Kind, str]:
    scheme, colon, address = text.partition(":")
    schemes: tuple[Kind, ...] = ("uhd", "soapy", "zmq")
    for kind in schemes:
        if colon and scheme.lower() == kind:
            return kind, address
    if text == "-":
        return "pipe", text
    if Path(text).suffix.lower() in wav.SUFFIXES:
        return "wav", text
    is_sigmf = Path(text).suffix.lower() in (sigmf.META, sigmf.DATA) or sigmf.is_archive(Path(text))
    return ("sigmf" if is_sigmf else "raw"), text


def _check_tuning(endpoint: Endpoint) -> None:
    tuning = endpoint.tuning
    if endpoint.is_radio and tuning.frequency is None:
        raise ValueError(
            f"{endpoint} needs --frequency: there is no default, so that a radio is never tuned "
            "to a frequency that you did not name"
        )
    if tuning.subdev is not None and endpoint.kind != "uhd":
        raise ValueError(f"--subdev is for uhd: endpoints, not for {endpoint}")
    for name in ("gain", "antenna", "clock_source"):
        if getattr(tuning, name) is not None and not endpoint.is_radio:
            raise ValueError(f"--{name.replace('_', '-')} is for radios, not for {endpoint}")


def parse_endpoint(
    text: str,
    sample_type: str | None = None,
    sample_rate: float | None = None,
    tuning: Tuning | None = None,
) -> Endpoint:
    """Checks all that can be checked without opening anything."""
    kind, address = _kind_and_address(text)
    if sample_type is not None and kind in ("uhd", "soapy", "zmq"):
        raise ValueError(f"--sample-type is for files and pipes; {text} carries cf32")
    if kind == "zmq" and "://" not in address:
        raise ValueError(f"the ZeroMQ address is {address!r}; give one like tcp://127.0.0.1:5555")
    if kind == "raw" and sample_type is None:
        sample_type = RAW_NAMES.get(Path(text).suffix.lower()[1:])
        if sample_type is None:
            raise ValueError(
                f"endpoint {text!r} is of no known kind; allowed: uhd:ARGS, soapy:ARGS, "
                "zmq:ADDRESS, -, a file that ends in .cf32, .cs16, .cs8, .cu8, .wav, .sigmf-meta "
                "or .sigmf (also .sigmf.gz, .xz, .zip), or any file with --sample-type"
            )
    named = None if sample_type is None else sample_type_named(sample_type)
    endpoint = Endpoint(kind, address, named, sample_rate, tuning or Tuning())
    _check_tuning(endpoint)
    return endpoint
