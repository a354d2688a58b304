# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape compare`."""

from typing import Any

import click

from ..files.atomic import check_writable, holds_data, write_atomically
from ..files.overwriting import require_different_files


@click.command(
    short_help="Compare every kind of shaping.",
    epilog="Example: ringshape compare --plot shaping.png --out shaping.csv",
)
@click.option(
    "--channel",
    "channels",
    type=click.Choice(["awgn", "veh-a"], case_sensitive=False),
    multiple=True,
    help="May be repeated.  [default: both]",
)
@click.option(
    "--rate",
    "rates",
    type=click.Choice(["1.5", "2.5", "4.5", "6.5"]),
    multiple=True,
    help="Bits an element. May be repeated.  [default: all]",
)
@click.option(
    "--errors",
    type=click.IntRange(10, 10**5),
    default=100,
    show_default=True,
    help="Frame errors a point.",
)
@click.option("--seed", default=2, show_default=True, help="Decides payloads, fades and noise.")
@click.option("--jobs", type=int, help="Threads.  [default: one a core]")
@click.option("--plot", type=click.Path(), help="PNG, SVG or PDF file.")
@click.option("--out", type=click.Path(), help="CSV file, saved as the rows come.")
@click.option("--overwrite", is_flag=True, help="Replaces what --out holds.")
def command(
    channels: tuple[str, ...],
    rates: tuple[str, ...],
    plot: str | None,
    out: str | None,
    overwrite: bool,
    **options: Any,
) -> None:
    """Measure the SNR that each kind of shaping needs to lose one frame in a hundred.

    At each rate, all links have the same payload, pilots, CRC, receiver and mean power. The table
    also has the peak that one OFDM symbol in a thousand exceeds, and the receiver's CPU time for a
    frame, 1 dB over that SNR. With the defaults it takes some minutes.
    """
    from ..sim import comparison, comparison_report, figures
    from ..sim.result_file import csv_text

    if plot is not None:
        figures.checked_format(plot)
    if out is not None:
        check_writable(out)
        if holds_data(out) and not overwrite:
            raise ValueError(f"{out} exists; choose another name, or --overwrite")
    require_different_files(filter(None, (out, plot)))
    found: list[comparison.Entry | comparison.Limit] = []
    rows: list[list[Any]] = []
    chosen = (
        sorted(set(channels) or ["awgn", "veh-a"]),
        sorted(set(map(float, rates))) or comparison.RATES,
    )
    for result in comparison.compare(*chosen, **options):
        more = comparison_report.rows_of(result, found)
        click.echo(comparison_report.lines_of(more, with_header=not rows))
        found.append(result)
        rows += more
        if out is not None:
            write_atomically(out, csv_text(comparison_report.COLUMNS, rows))
    if plot is not None:
        comparison_report.draw_comparison(plot, found)
