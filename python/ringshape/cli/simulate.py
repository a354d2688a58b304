# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape simulate`."""

from typing import Any

import click

from .._checks import whole_number
from ..files.overwriting import require_different_files
from ..files.text import excerpt
from ._options import (
    channel_options,
    impair_option,
    link_of,
    report_options,
    run_options,
    set_option,
    targets_of,
)


def _variation(_context: click.Context, _option: Any, texts: tuple[str, ...]) -> Any:
    if not texts:
        return None
    key, equals, values = texts[0].partition("=")
    if len(texts) > 1 or not equals:
        raise ValueError(
            f"--vary is {excerpt(' '.join(texts))}; allowed: one KEY=VALUES, "
            "such as doppler_hz=0:2000:500"
        )
    return {key: values}


@click.command(
    short_help="Measure error rates against SNR.",
    epilog="Example: ringshape simulate --link qpsk-r34 --link rings-qpsk-23 --snr 8:18:2 "
    "--out results.csv --plot results.png",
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
@click.option("--antennas", type=int, metavar="N", help="Short for --set antennas=N.")
@click.option("--receiver", metavar="NAME", help="Short for --set receiver=NAME.")
@click.option(
    "--snr", "snr_db", required=True, metavar="DB", help="START:STOP:STEP or a comma list."
)
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=VALUES",
    callback=_variation,
    help="Sweeps a setting of the channel, an impairment or the links: doppler_hz=0:2000:500.",
)
@channel_options("veh-a")
@click.option("--speed", "speed_kmh", type=float, metavar="KM/H", help="In place of --doppler.")
@click.option("--carrier", "carrier_hz", type=float, metavar="HZ", help="Goes with --speed.")
@click.option(
    "--correlation",
    type=float,
    metavar="0..1",
    help="Of the fades at neighbouring antennas.  [default: 0]",
)
@impair_option("amplifier_backoff_db=6, linewidth_hz=500 or tone_db=-10")
@click.option(
    "--frames",
    type=float,
    metavar="N",
    help="Frames a point; with --errors, the limit.  [default: 10000; with --errors, 1e6]",
)
@click.option("--errors", type=int, metavar="N", help="Ends a point at this many frame errors.")
@click.option("--min-frames", default=1, metavar="N", help="But not before this many frames.")
@click.option("--stop-ber", type=float, metavar="RATE", help="Ends a curve below this BER.")
@click.option("--stop-fer", type=float, metavar="RATE", help="Ends a curve below this FER.")
@click.option("--perfect-csi", is_flag=True, help="Tells the receiver the true channel.")
@click.option(
    "--power",
    type=click.Choice(["equal", "inner"], case_sensitive=False),
    help="inner: the inner ring has unit energy, and the outer ring's power is not charged.",
)
@click.option(
    "--counted",
    type=click.Choice(["all", "ldpc"], case_sensitive=False),
    default="all",
    help="ldpc: errors in the shaping bits are not counted.",
)
@click.option("--out", type=click.Path(), help="CSV file, saved as the counts come; - prints it.")
@click.option("--plot", type=click.Path(), help="PNG, SVG or PDF file.")
@report_options
@run_options
def command(
    links: tuple[str, ...],
    overrides: dict[str, Any],
    out: str | None,
    plot: str | None,
    show: str,
    target_ber: tuple[float, ...],
    target_fer: tuple[float, ...],
    baseline: str | None,
    axis: str | None,
    bounds: bool,
    quiet: bool,
    **options: Any,
) -> None:
    """Measure the error rates of links against SNR, all over the same fades.

    SNR is the mean energy of an occupied resource element over the noise in one. Every payload bit
    is counted. Intervals are at 95%, with the frame as the sample.
    """
    from ..sim import figures, labels, plots, result_file, run, summary
    from ..sim.counts import Counts
    from ..sim.plan import MAX_LINKS
    from ..sim.points import Point, by_curve
    from ..sim.series import arranged

    for key in ("receiver", "power", "antennas"):
        if (value := options.pop(key)) is not None:
            if key in overrides:
                raise ValueError(f"{key} is given twice, by --{key} and by --set")
            overrides[key] = value.lower() if isinstance(value, str) else value
    # Whatever can be refused is refused before the frames are run.
    targets, panels = targets_of(target_ber, target_fer), plots.checked_panels(show)
    if plot is not None:
        figures.checked_format(plot)
        require_different_files(filter(None, (out, plot)))
    running = {key: options.pop(key) for key in run.RUNNING}
    whole_number("the number of links", len(links), 1, MAX_LINKS)
    chosen, originals = zip(*(link_of(text, overrides) for text in links), strict=True)
    plans = run.plans_of(chosen, originals=originals, **options)
    planned = [curve for plan in plans for curve in plan.curves]
    names = labels.distinct_labels(planned)
    baseline_index = 0 if baseline is None else summary.curve_index(planned, baseline, names)
    if bounds and plot is None:
        raise ValueError("--bounds draws into a plot; add --plot FILE")
    if plot is not None:
        unrun = [[Point(c, snr, Counts()) for snr in plans[0].snr_db] for c in planned]
        plots.require_room(arranged(unrun, axis))
    elif axis == "varied" and not plans[0].varied:
        raise ValueError("the axis is varied; add --vary KEY=VALUES")

    printed = out in ("-", "/dev/stdout")
    try:
        points = run.run_plan(*plans, out=None if printed else out, progress=not quiet, **running)
    except KeyboardInterrupt:
        if out is None or printed:
            raise
        raise click.ClickException(f"interrupted; add --resume to continue {out}") from None
    shown = arranged(list(by_curve(points).values()), axis)
    if plot is not None:
        plots.plot_curves(shown, plot, panels, bounds=bounds)
    if printed:
        click.echo(result_file.format_points(points), nl=False)
    click.echo(summary.series_text(shown), err=printed)
    if shown.unit and (len(plans[0].snr_db) > 1 or target_ber or target_fer):
        labelled = list(zip(names, (series.placed for series in shown.series), strict=True))
        text = summary.targets_text(labelled, targets, baseline_index, shown.quantity)
        click.echo(f"\n{text}", err=printed)
