# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape reproduce`."""

from pathlib import Path
from typing import Any

import click

from ._options import run_options


@click.command(short_help="Run the paper's experiments and report on its claims.")
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Folder for the report, plots and CSV files.",
)
@click.option("--quick", is_flag=True, help="Few frames: takes seconds, and settles little.")
@run_options
def command(out: Path, quick: bool, quiet: bool, **running: Any) -> None:
    """Run every experiment of "Increasing Data Rate through Shaping on Wireless Channels Subject to
    Mobility and Delay Spread", and set each claim beside what was measured."""
    from ..sim.paper.reproduce import REPORT, reproduce

    try:
        digest = reproduce(out, quick, progress=not quiet, **running)
    except KeyboardInterrupt:
        raise click.ClickException(f"interrupted; add --resume to continue {out}") from None
    click.echo(f"{digest}\n\nThe report is {click.format_filename(out / REPORT)}")
