# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape tunnel`: IP between two stations."""

import contextlib
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import click

from ..radio.dead_blocks import log_to_standard_output
from . import _radio_options as shared

QUEUE_PACKETS = 32


def _carry(duplex: Any, interface: Any) -> None:
    from ..radio.duplex import POLL_SECONDS

    link, stopping = duplex.link, threading.Event()

    def inward() -> None:
        while not stopping.is_set():
            if (packet := link.receive(POLL_SECONDS)) is not None:
                interface.write(packet)

    with ThreadPoolExecutor(1) as pool:
        writing, packet = pool.submit(inward), None
        try:
            while not duplex.interrupted and not writing.done():
                duplex.watch()
                packet = packet or interface.read(POLL_SECONDS)
                # Without a peer a packet would only grow stale.
                if packet and (not link.counters()["connected"] or link.send(packet, POLL_SECONDS)):
                    packet = None
        finally:
            stopping.set()
        writing.result()


@click.command(
    short_help="Carry IP between two stations.",
    epilog="""\b
An ENDPOINT is uhd:ARGS, soapy:ARGS or zmq:ADDRESS, as for tx and rx. Example:
  ringshape tunnel --to uhd:serial=31A5F2C --tx-frequency 905M --tx-gain 30 \\
                   --from uhd:serial=31A5F2C --rx-frequency 925M --address 10.7.0.1/24""",
)
@click.option("--to", "target", required=True, metavar="ENDPOINT", help="Where the samples go.")
@click.option(
    "--from", "origin", required=True, metavar="ENDPOINT", help="Where the peer's come from."
)
@click.option(
    "--interface", default="ring0", show_default=True, metavar="NAME", help="The TUN interface."
)
@click.option("--address", metavar="IP/BITS", help="Gives it this IPv4 address, and brings it up.")
@click.option("--mtu", type=click.IntRange(576, 65535), help="With --address.  [default: 1500]")
@click.option(
    "--link",
    "link_names",
    multiple=True,
    metavar="NAME",
    help="What to choose from: auto, presets or link files.  [default: auto]",
)
@shared.backoff_option
@shared.direction_options("tx", "the transmitter")
@shared.direction_options("rx", "the receiver")
@shared.antennas_option
@shared.sample_rate_option
@shared.clock_option
def command(
    target: str,
    origin: str,
    interface: str,
    address: str | None,
    mtu: int | None,
    link_names: tuple[str, ...],
    backoff: float,
    antennas: int | None,
    **options: Any,
) -> None:
    """Carry IP packets to another station and back, until Ctrl-C. Nothing is encrypted.

    The link finds its own rate and sends again what failed. The other station has the two
    frequencies swapped, and another address in the same network.
    """
    from ..radio.tun import Tun, checked_address

    if mtu is not None and address is None:
        raise ValueError("--mtu needs --address; otherwise the interface is left as it is")
    network = None if address is None else checked_address(address)
    log_to_standard_output()
    outward = shared.direction_of(target, "tx", options)
    inward = shared.with_antennas([shared.direction_of(origin, "rx", options)], antennas)[0]
    links = shared.two_way_links_of(link_names)

    from ..radio.duplex import Duplex, describe_repeats
    from ..radio.reporting import reporting

    with contextlib.closing(Tun(interface)) as tun, reporting() as reporter:
        if network is not None:
            tun.configure(network, mtu or 1500)
        reporter.say(f"{tun.name} is " + (f"up as {network}" if network else "open"))
        with Duplex(reporter).running(
            links, outward, inward, backoff_db=backoff, max_queue=QUEUE_PACKETS
        ) as duplex:
            _carry(duplex, tun)
        counters = duplex.link.counters()
        reporter.say(
            f"{counters['confirmed_packets']} packets out, {counters['received_packets']} in, "
            + describe_repeats(counters)
        )
