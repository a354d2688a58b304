# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that `tx`, `rx` and `tunnel` share."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import click

from .. import _core
from ..modem.bursts import MAX_ANTENNAS
from ..modem.links import DEFAULT_LINK, modem_link
from ..modem.two_way.station import AUTO, is_auto
from ._options import together

ENDPOINTS = """\b
An ENDPOINT is one of:
  uhd:ARGS      a USRP, such as uhd:serial=31A5F2C
  soapy:ARGS    a SoapySDR radio, such as soapy:driver=lime
  zmq:ADDRESS   ZeroMQ PUSH and PULL, such as zmq:tcp://127.0.0.1:5555
  -             a pipe
  a file        .cf32, .cs16, .cs8, .cu8 or .sigmf-meta; for rx also .sigmf and .wav"""


class Hertz(click.ParamType):
    """2450000000, 2.45e9, 2450M or 2.45GHz."""

    name = "hz"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        match = re.fullmatch(r"([\d.e+]+) ?([kmg]?)(hz|sps|s/s)?", str(value).strip().lower())
        try:
            hertz = float(match[1]) * 1000 ** " kmg".index(match[2] or " ") if match else 0
        except ValueError:
            hertz = 0
        if not 0 < hertz <= 1e12:
            self.fail(f"{value!r}; allowed: a number of Hz up to 1e12, such as 3.84e6 or 915M")
        return hertz


class Real(click.FloatRange):
    """Click's own range lets NaN through."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value!r} is not a number")
        return number


sample_rate_option = click.option(
    "--sample-rate",
    type=Hertz(),
    help="The endpoint's rate, if not the link's or the recording's own. It is resampled.",
)
clock_option = click.option(
    "--clock-source", metavar="NAME", help="Such as internal, external or gpsdo."
)
backoff_option = click.option(
    "--backoff",
    type=Real(0, _core.MAX_BACKOFF_DB),
    default=12.0,
    metavar="DB",
    help="How far the mean power stays under full scale. [12]",
)
antennas_option = click.option(
    "--antennas",
    type=click.IntRange(1, MAX_ANTENNAS),
    metavar="N",
    help="Receive on a radio's first N channels. In a raw file or pipe, their samples take turns.",
)
endpoint_options = together(
    sample_rate_option,
    click.option(
        "--sample-type",
        metavar="TYPE",
        help="Of a file or pipe, if not what its name says: cf32, cs16, cs8, cu8 or a SigMF type.",
    ),
    click.option(
        "--frequency",
        type=Hertz(),
        help="The carrier. A radio has no default; that of a recording is its centre.",
    ),
    click.option(
        "--gain",
        type=Real(-200, 200),
        metavar="DB",
        help="A radio's gain. Default: its lowest for tx, the middle of its range for rx.",
    ),
    click.option("--antenna", metavar="NAME", help="A radio's port, such as TX/RX or RX2."),
    clock_option,
    click.option("--subdev", metavar="SPEC", help="A USRP's front end, such as A:B or B:0."),
)


def endpoint_of(
    text: str, sample_rate: float | None, sample_type: str | None, **tuning: Any
) -> Any:
    from ..radio.endpoints import Tuning, parse_endpoint

    return parse_endpoint(text, sample_type, sample_rate, Tuning(**tuning))


def direction_options(prefix: str, whose: str) -> Any:
    return together(
        click.option(f"--{prefix}-frequency", type=Hertz(), help=f"The carrier of {whose}."),
        click.option(f"--{prefix}-gain", type=Real(-200, 200), metavar="DB", help="Its gain."),
        click.option(f"--{prefix}-antenna", metavar="NAME", help="Its port, such as TX/RX or RX2."),
    )


def return_options(flag: str) -> Any:
    return together(
        click.option(
            flag,
            "back",
            metavar="ENDPOINT",
            help="The way back. With it, what fails is sent again, at the best rate.",
        ),
        direction_options("return", "the way back"),
    )


def direction_of(text: str | None, prefix: str, options: dict[str, Any]) -> Any:
    """The endpoint of direction_options(prefix), which it takes out of `options`; or None."""
    own = {key: options.pop(f"{prefix}_{key}") for key in ("frequency", "gain", "antenna")}
    if text is None:
        if given := [key for key, value in own.items() if value is not None]:
            raise ValueError(f"--{prefix}-{given[0]} needs both --to and --from")
        return None
    scheme = text.lower().partition(":")[0]
    clock = options["clock_source"] if scheme in ("uhd", "soapy") else None
    kind = options.get("sample_type") if scheme not in ("uhd", "soapy", "zmq") else None
    try:
        return endpoint_of(text, options["sample_rate"], kind, clock_source=clock, **own)
    except ValueError as error:
        raise ValueError(
            re.sub(r"--(frequency|gain|antenna)\b", rf"--{prefix}-\1", str(error))
        ) from None


def with_antennas(endpoints: Sequence[Any], antennas: int | None) -> list[Any]:
    """The endpoints of one receiver: a radio, a stream or a recording, or else several files."""
    first, *others = endpoints
    if not others:
        if first.kind == "zmq" and (antennas or 1) > 1:
            raise ValueError(f"--antennas is {antennas}; {first} carries 1")
        return [replace(first, antennas=antennas)]
    if not all(endpoint.is_file for endpoint in endpoints):
        raise ValueError("several --from are files, one for each antenna; a radio takes --antennas")
    if antennas not in (None, len(endpoints)):
        raise ValueError(f"--antennas is {antennas}, but --from names {len(endpoints)} files")
    return list(endpoints)


def two_way_links_of(names: Sequence[str]) -> list[Any]:
    own = [name for name in names if not is_auto(name)]
    return (links_of(own) if own else []) + [AUTO] * (len(own) < len(names))


def links_of(names: Sequence[str]) -> list[Any]:
    if any(map(is_auto, names)):
        raise ValueError(
            "--link auto needs both --to and --from, so that the receiver tells what it hears"
        )
    links = [modem_link(name) for name in names or [DEFAULT_LINK]]
    for index, link in enumerate(links):
        if link.name in (earlier.name for earlier in links[:index]):
            raise ValueError(f"--link names {link.name} twice; each link needs its own name")
    return links
