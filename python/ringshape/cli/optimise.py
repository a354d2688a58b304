# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape optimise`."""

from typing import Any

import click

from ..files.atomic import check_writable, holds_data, write_atomically
from ..files.text import checked_name, name_of_file
from ..phy.link_file import link_text
from ._options import channel_options, link_of, set_option


@click.command(
    short_help="Find the best points for a rate and a channel.",
    epilog="Example: ringshape optimise --link plain-2.5 --rate 3 --channel tdl-c --out mine.toml",
)
@click.option(
    "--link",
    default="plain-2.5",
    show_default=True,
    metavar="NAME|FILE[,KEY=VALUE...]",
    help="Gives the number of points, the payload, the pilots and the receiver.",
)
@set_option
@click.option("--rate", type=float, metavar="BITS", help="Short for --set payload_rate=BITS.")
@click.option("--points", type=int, metavar="N", help="Short for --set qam=N: 16, 64, 256 or 1024.")
@channel_options("veh-a")
@click.option(
    "--dimensions",
    type=click.IntRange(1, 2),
    help="1 moves each axis' amplitudes, which is quick to demap; 2 moves every point.  "
    "[default: 2; for 1024 points, 1]",
)
@click.option(
    "--target-fer", default=1e-2, show_default=True, help="The frame error rate to serve."
)
@click.option("--seed", default=100, show_default=True, help="Decides the fades.")
@click.option("--out", required=True, type=click.Path(), help="The link file; - prints it.")
@click.option("--overwrite", is_flag=True, help="Replaces what --out holds.")
def command(
    link: str,
    overrides: dict[str, Any],
    rate: float | None,
    points: int | None,
    dimensions: int | None,
    target_fer: float,
    seed: int,
    out: str,
    overwrite: bool,
    **channel: Any,
) -> None:
    """Geometric shaping: move a link's points to where it needs least SNR; write a link file.

    The points get the highest bit-wise rate in the frames at the edge of outage. The SNRs printed
    are bounds; `ringshape simulate` tells what a real receiver gains.
    """
    from ..sim.conditions import built_in_channel
    from ..sim.theory.fades import draw_fades
    from ..sim.theory.geometric import warp

    if not 1e-3 <= target_fer <= 0.5:
        raise ValueError(f"--target-fer is {target_fer}; allowed: 0.001 to 0.5")
    for key, value in (("payload_rate", rate), ("qam", points)):
        if value is not None and overrides.setdefault(key, value) != value:
            raise ValueError(f"{key} is given twice")
    if out != "-":
        check_writable(out)
        if holds_data(out) and not overwrite:
            raise ValueError(f"{out} exists; choose another name, or --overwrite")
    start, _ = link_of(link, overrides)
    fades = draw_fades(start, *built_in_channel(**channel), seed)
    found = warp(start, fades, target_fer, dimensions)
    text = link_text(
        found.link.replace("warped" if out == "-" else checked_name("name", name_of_file(out)))
    )
    if out == "-":
        click.echo(text, nl=False)
    else:
        write_atomically(out, text)
    click.echo(
        f"SNR at which the bit-wise rate carries {start.payload_bits} bits: "
        f"{found.uniform_snr_db:.2f} dB with QAM, {found.snr_db:.2f} dB with these points",
        err=out == "-",
    )
