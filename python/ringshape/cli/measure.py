# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape measure`."""

import contextlib
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import click
import numpy as np

from ..channel.impairments import Impairments
from ..modem.bursts import BurstTransmitter
from ..phy.link import Link
from ..phy.stages import Samples
from ._options import impair_option
from ._radio_options import Hertz, Real, endpoint_of, links_of

MAX_SAMPLES = 2**21
_BURST_SAMPLES = 2**18
_PACKET_BYTES = 600
_OF_A_TRANSMITTER = (
    *("amplifier_backoff_db", "amplifier_smoothness", "linewidth_hz"),
    *("iq_gain_db", "iq_phase_deg"),
)


class _Signal(NamedTuple):
    samples: Samples
    rate: float
    centre_hz: float = 0

    def centred(self) -> Samples:
        if not self.centre_hz:
            return self.samples
        from ..radio.mixing import oscillator

        return self.samples * oscillator(-self.centre_hz, self.rate, len(self.samples))


def _bursts(link: Link, impairments: dict[str, Any]) -> _Signal:
    """Random packets, as an ideal converter gives them to the amplifier."""
    from ..sim.faults import require_among
    from ..sim.quality.papr import OVERSAMPLING, measure_papr
    from ..sim.quality.signals import resampled

    require_among(impairments, _OF_A_TRANSMITTER, "a transmitter")
    transmitter, random = BurstTransmitter(link), np.random.default_rng(0)
    bursts = [transmitter.transmit(random.bytes(_PACKET_BYTES))]
    for _ in range(_BURST_SAMPLES // len(bursts[0])):
        bursts.append(transmitter.transmit(random.bytes(_PACKET_BYTES)))
    signal = np.pad(np.concatenate(bursts), link.frame_samples)
    level_db, rate = measure_papr(signal, oversampling=1).mean_db, OVERSAMPLING * link.sample_rate
    radio = Impairments(rate, signal_level_db=level_db, **impairments)
    return _Signal(np.append(radio.apply(resampled(signal, OVERSAMPLING)), radio.flush()), rate)


def _tuned(signal: _Signal, first: int, frequency: float, centres: Any, link: Link) -> _Signal:
    """The signal begins at the recording's sample `first`, and ends where that is retuned."""
    from ..radio.mixing import offsets_of
    from ..radio.resampling import Rates

    if not centres:
        raise ValueError("the recording states no centre, so --frequency cannot be found in it")
    offsets = offsets_of(frequency, centres, Rates.of(link, signal.rate))
    if (offset := [hertz for sample, hertz in offsets if sample <= first][-1]) is None:
        raise ValueError("the recording is tuned away from --frequency here; give another --skip")
    ends = (sample - first for sample, hertz in offsets if sample > first and hertz != offset)
    return _Signal(signal.samples[: next(ends, None)], signal.rate, offset)


def _recorded(endpoint: Any, link: Link, skip_s: float) -> _Signal:
    from ..radio.sample_files import SampleReader

    if not endpoint.is_file and endpoint.kind != "pipe":
        raise ValueError(f"--from is {endpoint}; allowed: a file or -. Make one with rx --record")
    pieces = [np.empty(0, np.complex64)]
    with contextlib.closing(SampleReader(endpoint)) as reader:
        if reader.antennas > 1:
            raise ValueError(
                f"{endpoint} holds {reader.antennas} antennas; allowed for measuring: 1"
            )
        rate = reader.sample_rate or link.sample_rate
        first = round(skip_s * rate)
        position = -first
        while position < MAX_SAMPLES and (piece := reader.read(MAX_SAMPLES - position)) is not None:
            if position + len(piece) > 0:
                pieces.append(piece[max(-position, 0) :])
            position += len(piece)
        for warning in reader.warnings:
            click.echo(f"warning: {warning}", err=True)
    if position < 0:
        raise ValueError(f"--skip is {skip_s:g}; allowed: under {skip_s + position / rate:.6g} s")
    signal, frequency = _Signal(np.concatenate(pieces), rate), endpoint.tuning.frequency
    return _tuned(signal, first, frequency, reader.frequencies, link) if frequency else signal


def _attempt(name: str, measure: Callable[..., Any], *arguments: Any) -> Any:
    """What one measurement cannot do does not cost the others."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            result = measure(*arguments)
        except ValueError as error:
            click.echo(f"no {name}: {error}", err=True)
            return None
    for warning in caught:
        click.echo(f"warning: {warning.message}", err=True)
    return result


@click.command(
    short_help="Measure the spectrum, ACLR, PAPR and EVM of a link or a recording.",
    epilog="Example: ringshape measure --link coded-4.5 --impair amplifier_backoff_db=8 "
    "--plot signal.png",
)
@click.option("--link", metavar="NAME|FILE", help="A preset or a link file.  [default: coded-1.5]")
@impair_option("amplifier_backoff_db=8 or linewidth_hz=100, on the link's bursts")
@click.option("--from", "source", metavar="FILE", help="A recording, or - for a pipe.")
@click.option("--sample-rate", type=Hertz(), help="The recording's, if not its own or the link's.")
@click.option("--sample-type", metavar="TYPE", help="The recording's, if not what its name says.")
@click.option("--frequency", type=Hertz(), help="The signal's, if not the recording's centre.")
@click.option("--skip", type=Real(0, 1e6), metavar="S", help="Seconds of the recording to pass.")
@click.option(
    "--channel-spacing",
    type=Hertz(),
    help="Between the channels' centres, for ACLR.  [default: 2.5M on the presets' grid]",
)
@click.option("--plot", type=click.Path(), help="PNG, SVG or PDF file.")
def command(
    link: str | None,
    impairments: dict[str, Any],
    source: str | None,
    skip: float | None,
    channel_spacing: float | None,
    plot: str | None,
    **recording: Any,
) -> None:
    """Measure a link's bursts, or with --from the first 2,097,152 samples of a recording.

    EVM needs bursts that decode, and ACLR a sample rate that reaches the next channel. Where one
    cannot be had, the rest is given and the exit status is 1.
    """
    from ..sim import figures
    from ..sim.faults import faults_text
    from ..sim.quality import aclr, evm, papr, signals, spectrum
    from ..sim.summary import aligned

    (chosen,) = links_of([link] if link else [])
    bandwidth = chosen.sample_rate * chosen.subcarriers / chosen.fft_size
    if channel_spacing is not None:
        signals.in_range("--channel-spacing", channel_spacing, bandwidth, 1e12)
    if plot is not None:
        figures.checked_format(plot)
    if source is None:
        if skip is not None or any(value is not None for value in recording.values()):
            raise ValueError("--sample-rate, --sample-type, --frequency and --skip are for --from")
        signal = _bursts(chosen, impairments)
        title = f"{chosen.name} {faults_text(impairments)}".strip()
    elif impairments:
        raise ValueError("--impair is for a link's bursts; a recording is measured as it is")
    else:
        signal = _recorded(endpoint_of(source, **recording), chosen, skip or 0)
        title = click.format_filename(source)

    samples, rate, centre = signal
    peaks = papr.measure_papr(samples, oversampling=papr.OVERSAMPLING if source else 1)
    leakage = _attempt("ACLR", aclr.measure_aclr, samples, rate, bandwidth, channel_spacing, centre)
    error = _attempt("EVM", evm.measure_evm, signal.centred(), chosen, rate)
    rows = [
        ["signal", f"{title}: {1e3 * len(samples) / rate:.4g} ms at {rate / 1e6:g} MS/s"],
        ["level", f"{peaks.mean_db:.1f} dBFS while it is on"],
        ["PAPR", f"{peaks.db:.1f} dB at {peaks.probability:.2%}, peak {peaks.peak_db:.1f} dB"],
    ]
    panels: list[figures.Panel] = [(papr.draw_ccdf, peaks)]
    if leakage:
        channels = f"{bandwidth / 1e6:g} MHz wide, {leakage.spacing_hz / 1e6:g} MHz apart"
        sides = f"{leakage.lower_db:.1f} dB below, {leakage.upper_db:.1f} dB above"
        rows.append(["ACLR", f"{sides} ({channels})"])
        panels.insert(0, (aclr.draw_aclr, leakage))
    else:
        panels.insert(0, (spectrum.draw_spectrum, spectrum.measure_spectrum(samples, rate)))
    if error:
        rows.append(["EVM", f"{error.percent:.2f}% ({error.db:.1f} dB) in {error.frames} frames"])
        panels += [(evm.draw_symbols, error), (evm.draw_subcarriers, error)]
    if plot is not None:
        figures.plot_panels(plot, panels, title)
    click.echo(aligned(rows, left=(0, 1)))
    if not (leakage and error):
        raise click.exceptions.Exit(1)
