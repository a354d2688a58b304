# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that several commands share."""

import os
import re
from collections.abc import Callable
from typing import Any, TypeVar

import click

from ..phy.delay_profile import DEFAULT_DOPPLER_HZ
from ..phy.link import Link
from ..phy.link_file import load_link, parse_overrides

Command = TypeVar("Command", bound=Callable[..., Any])


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _overrides(_context: click.Context, _option: Any, texts: tuple[str, ...]) -> dict[str, Any]:
    return parse_overrides(texts)


set_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_overrides,
    help="Overrides a link setting, such as code_rate=5/8. May be repeated.",
)


def _impairments(_context: click.Context, _option: Any, texts: tuple[str, ...]) -> dict[str, Any]:
    from ..sim.faults import parse_faults

    return parse_faults(texts)


def impair_option(examples: str) -> Callable[[Command], Command]:
    return click.option(
        "--impair",
        "impairments",
        multiple=True,
        metavar="KEY=VALUE",
        callback=_impairments,
        help=f"An impairment, such as {examples}. May be repeated.",
    )


def channel_options(default: str | None) -> Callable[[Command], Command]:
    return together(
        click.option(
            "--channel",
            default=default,
            show_default=True,
            metavar="NAME|FILE",
            help="awgn, veh-a, tdl-a to tdl-e, or a delay profile's file.",
        ),
        click.option(
            "--delay-spread",
            "delay_spread_ns",
            type=float,
            metavar="NS",
            help="For TDL.  [default: 100]",
        ),
        click.option(
            "--doppler",
            "doppler_hz",
            type=float,
            metavar="HZ",
            help=f"Largest shift.  [default: {DEFAULT_DOPPLER_HZ}]",
        ),
    )


def link_of(text: str, overrides: dict[str, Any]) -> tuple[Link, Link]:
    """The link as it is run, and as it was before the overrides.

    The text is NAME or FILE, then any number of ,KEY=VALUE for this link alone.
    """
    source, *own = [text] if os.path.exists(text) else re.split(r",(?=[^,=/]+=)", text)
    original = load_link(source)
    return load_link(original, **overrides | parse_overrides(own)), original


run_options = together(
    click.option("--seed", default=1, show_default=True, help="Decides payloads, fades and noise."),
    click.option("--jobs", type=int, help="Threads.  [default: one a core]"),
    click.option("--scheduler", metavar="ADDRESS", help="Runs on this Dask scheduler's workers."),
    click.option("--resume", is_flag=True, help="Continues the run that --out holds."),
    click.option("--overwrite", is_flag=True, help="Replaces what --out holds."),
    click.option("--quiet", is_flag=True, help="Shows no progress."),
)

report_options = together(
    click.option(
        "--target-ber",
        type=float,
        multiple=True,
        metavar="RATE",
        help="Prints the SNR needed for this BER. May be repeated.  [default: 1e-3]",
    ),
    click.option(
        "--target-fer",
        type=float,
        multiple=True,
        metavar="RATE",
        help="The same for a FER.  [default: 1e-2]",
    ),
    click.option("--baseline", metavar="LINK", help="Gains are over this.  [default: the first]"),
    click.option(
        "--show",
        default="ber,fer",
        show_default=True,
        metavar="PANELS",
        help="The plot's panels, of ber, fer, goodput, ldpc and shaping.",
    ),
    click.option(
        "--axis",
        type=click.Choice(["snr", "ebn0", "varied"], case_sensitive=False),
        help="Of tables and plots.  [default: snr; with --vary at one SNR, varied]",
    ),
    click.option("--bounds", is_flag=True, help="Draws the outage and finite-length bounds."),
)


def targets_of(ber: tuple[float, ...], fer: tuple[float, ...]) -> list[tuple[str, float]]:
    from ..sim.thresholds import checked_rate

    given = [("ber", rate) for rate in ber] + [("fer", rate) for rate in fer]
    checked = [(metric, checked_rate(f"--target-{metric}", rate)) for metric, rate in given]
    return checked or [("ber", 1e-3), ("fer", 1e-2)]
