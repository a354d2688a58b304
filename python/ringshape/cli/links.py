# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape links`."""

import math
from collections.abc import Callable
from typing import Any

import click

from ..phy.link import Link
from ..phy.link_file import link_text, load_link
from ..phy.presets import PRESETS
from ..sim import advice
from ._options import channel_options, set_option

_KINDS = {"fading": "veh-a", "mild": "awgn"}
_MOST_CHOICES = 6
_ERRORS = 100


def _table(links: list[Link], snrs: dict[str, dict[str, float]]) -> str:
    from ..sim.summary import aligned

    def row(link: Link) -> list[str]:
        megabits = link.payload_bits * link.sample_rate / link.frame_samples / 1e6
        needed = (f"{own[link.name]:.1f}".replace("inf", "-") for own in snrs.values())
        sizes = str(link.payload_bits), f"{advice.rate_of(link):.3f}", f"{megabits:.3f}"
        return [link.name, *sizes, *needed, PRESETS[link.name].summary]

    header = [
        "link",
        "bits/frame",
        "bits/element",
        "Mbit/s",
        *(f"{key}, dB" for key in snrs),
        "what it is",
    ]
    return aligned([header, *map(row, links)], left=(0, len(header) - 1))


def _presets(overrides: dict[str, Any]) -> dict[str, Link]:
    """Those that the overrides fit."""
    links, refusals = {}, {}
    for name in PRESETS:
        try:
            links[name] = load_link(name, **overrides)
        except ValueError as error:
            refusals[name] = error
    for name, refusal in refusals.items():
        if not links:
            raise refusal
        click.echo(f"{name} is left out: {refusal}", err=True)
    return links


def _measuring(**conditions: Any) -> Callable[[Link], float]:
    from ..sim.search import needed_snr

    def measure(link: Link) -> float:
        found = needed_snr(link, advice.TARGET_FER, _ERRORS, seed=1, **conditions).value
        return math.inf if math.isnan(found) else found

    return measure


@click.command(
    short_help="List the presets, choose one, or print one as a link file.",
    epilog="Example: ringshape links --rate 4.5 --channel veh-a",
)
@click.argument("link", required=False)
@click.option(
    "--rate", type=float, metavar="BITS", help="Which needs least SNR for these bits an element?"
)
@click.option("--snr", "snr_db", type=float, metavar="DB", help="Which is the fastest at this SNR?")
@channel_options(None)
@set_option
def command(
    link: str | None,
    rate: float | None,
    snr_db: float | None,
    channel: str | None,
    overrides: dict[str, Any],
    **fading: float | None,
) -> None:
    """List the presets, with the SNR in dB at which each loses one frame in a hundred.

    With --rate, --snr or --channel (default: veh-a), rank them. The figures for awgn and veh-a are
    stored; any other channel or setting needs --rate, and is measured now.

    With LINK, a preset or a file, print all its settings as a link file.
    """
    is_question = any(value is not None for value in (rate, snr_db, channel, *fading.values()))
    if link is not None:
        if is_question:
            raise ValueError("give either a link to print, or a rate, SNR or channel to choose for")
        return click.echo(link_text(load_link(link, **overrides)), nl=False)
    links, stored = _presets(overrides), {} if overrides else advice.thresholds()
    if not is_question:
        return click.echo(_table(list(links.values()), stored))

    channel = _KINDS.get((channel or "fading").lower(), channel) or ""
    candidates = list(links.values()) if rate is None else advice.fast_enough(links, rate)
    if (known := stored.get(channel.lower())) and all(value is None for value in fading.values()):
        choices = advice.ranked(candidates, lambda link: known[link.name], snr_db)
    elif rate is None:
        raise ValueError("no figures are stored for this channel and these settings; add --rate")
    else:
        choices = advice.ranked(candidates, _measuring(channel=channel, **fading), snr_db)
    if not choices:
        raise click.ClickException(
            f"no such preset loses under one frame in a hundred in {channel}"
        )
    choices = choices if rate is None and snr_db is None else choices[:_MOST_CHOICES]
    needed = {choice.link.name: choice.snr_db for choice in choices}
    return click.echo(_table([choice.link for choice in choices], {channel: needed}))
