# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape plot`."""

import click

from ._options import report_options, targets_of


@click.command(short_help="Draw and compare saved results.")
@click.argument("files", nargs=-1, required=True, type=click.Path())
@click.option(
    "--out", type=click.Path(), help="PNG, SVG or PDF file. Without it, prints the tables."
)
@click.option("--title", help="In place of the channel's name.")
@report_options
def command(
    files: tuple[str, ...],
    out: str | None,
    title: str | None,
    target_ber: tuple[float, ...],
    target_fer: tuple[float, ...],
    baseline: str | None,
    show: str,
    axis: str | None,
    bounds: bool,
) -> None:
    """Draw the curves in result FILES, and print the SNR that each needs."""
    from ..sim import labels, plots, result_file, summary
    from ..sim.joining import joined_curves
    from ..sim.series import arranged

    targets = targets_of(target_ber, target_fer)
    curves, sources = joined_curves(
        ((click.format_filename(file), result_file.read_points(file)) for file in files),
        plots.MAX_CURVES,
    )
    shown = arranged(curves, axis)
    described = [series.curve for series in shown.series]
    sources = sources if shown.unit else []
    names = labels.distinct_labels(described, sources)
    baseline_index = 0 if baseline is None else summary.curve_index(described, baseline, names)
    if out is not None:
        plots.plot_curves(shown, out, show, sources, title, bounds)
    elif bounds:
        raise ValueError("--bounds draws into a plot; add --out FILE")
    else:
        click.echo(summary.series_text(shown) + "\n")
    if shown.unit:
        labelled = list(zip(names, (series.placed for series in shown.series), strict=True))
        click.echo(summary.targets_text(labelled, targets, baseline_index, shown.quantity))
