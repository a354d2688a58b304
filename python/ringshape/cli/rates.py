# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape rates`."""

from typing import Any

import click

from ._options import channel_options, link_of, set_option


@click.command(
    short_help="Print mutual information and achievable rates.",
    epilog="Example: ringshape rates --link plain-4.5 --link ccdm-4.5 --snr 10:16:2",
)
@click.option(
    "--link",
    "links",
    multiple=True,
    required=True,
    metavar="NAME|FILE[,KEY=VALUE...]",
    help="A preset or a link file, with overrides of its own. May be repeated.",
)
@set_option
@click.option("--snr", required=True, metavar="DB", help="START:STOP:STEP or a comma list.")
@channel_options("awgn")
@click.option(
    "--frames", type=click.IntRange(2, 10**6), default=500, show_default=True, help="To measure on."
)
@click.option("--seed", default=1, show_default=True, help="Decides payloads, fades and noise.")
@click.option("--csv", "as_csv", is_flag=True, help="Prints CSV.")
def command(
    links: tuple[str, ...],
    overrides: dict[str, Any],
    snr: str,
    frames: int,
    seed: int,
    as_csv: bool,
    **channel: Any,
) -> None:
    """Print the rates of links, in bits a data element; in fading, their means over the fades.

    capacity, mutual_information and bitwise are computed for a known channel. measured is the
    bit-wise rate of the link's own first LLRs, with the channel estimated, and margin is half of
    its 95% interval. per_coded_bit is those LLRs' information.
    """
    from ..sim.conditions import built_in_channel
    from ..sim.plan import snr_list
    from ..sim.result_file import csv_text
    from ..sim.summary import aligned
    from ..sim.theory.rates import RATE_COLUMNS, rate_rows

    chosen = [link_of(text, overrides)[0] for text in links]
    snrs, conditions = snr_list(snr), built_in_channel(**channel)
    rows = [
        [text, f"{snr_db:g}", *(f"{rate:.3f}" for rate in rates)]
        for text, link in zip(links, chosen, strict=True)
        for snr_db, rates in zip(
            snrs, rate_rows(link, *conditions, snrs, frames, seed), strict=True
        )
    ]
    header = ["link", "snr_db", *RATE_COLUMNS]
    if as_csv:
        click.echo(csv_text(header, ([name, *map(float, rest)] for name, *rest in rows)), nl=False)
    else:
        click.echo(aligned([header, *rows]))
