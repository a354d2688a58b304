# SPDX-License-Identifier: GPL-3.0-or-later
"""The stage blocks wired into a transmitter and a receiver."""

from gnuradio import gr

from ..phy.link import RECEIVER, TRANSMITTER, Link, checked_link, require_built_in
from ..phy.link_file import load_link
from . import stages

_CURE = "wire the stage blocks yourself, with a Python block in that stage's place"


class _Chain(gr.hier_block2):
    """Its first block takes a new link, and tags the frame at which the others follow."""

    def __init__(
        self, name: str, link: Link, runs: tuple[str, ...], *item_sizes: int, inputs: int = 1
    ) -> None:
        require_built_in(link, runs, f"the C++ blocks of {name}", _CURE)
        super().__init__(name, *map(gr.io_signature, (inputs, 1), (inputs, 1), item_sizes))
        self._runs = runs

    def _connect_chain(self, first: gr.block, *others: gr.block) -> None:
        self._first = first
        self.connect(self, first, *others, self)
        self.message_port_register_hier_in("link")
        self.msg_connect(self, "link", first, "link")

    def set_link(self, link: Link | str) -> None:
        """Changes the link on a frame boundary, from any thread."""
        chosen = load_link(link)
        require_built_in(chosen, self._runs, f"the C++ blocks of {self.name()}", _CURE)
        self._first.set_link(chosen)


class transmitter(_Chain):
    """Block: payload bits, one to a byte -> samples. With `pad`, zeros complete the last frame."""

    def __init__(self, link: Link, pad: bool = False) -> None:
        super().__init__("transmitter", link, TRANSMITTER, gr.sizeof_char, gr.sizeof_gr_complex)
        splitter, shaper = stages.payload_splitter(link, pad), stages.shaping_encoder(link)
        encoder, mapper = stages.ldpc_encoder(link), stages.ring_mapper(link)
        self._connect_chain(splitter, encoder, mapper, stages.ofdm_modulator(link))
        self.connect((splitter, 1), shaper)
        self.connect(shaper, (encoder, 1))
        self.connect(shaper, (mapper, 1))


class receiver(_Chain):
    """Block: each antenna's frame-aligned samples -> payload bits, with each frame's tags."""

    def __init__(self, link: Link) -> None:
        sizes, antennas = (gr.sizeof_gr_complex, gr.sizeof_char), checked_link(link).antennas
        super().__init__("receiver", link, RECEIVER, *sizes, inputs=antennas)
        decoder = stages.iterative_decoder(link)
        self._connect_chain(stages.ofdm_demodulator(link), decoder)
        for antenna in range(1, antennas):
            self.connect((self, antenna), stages.ofdm_demodulator(link), (decoder, antenna))
