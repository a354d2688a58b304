# SPDX-License-Identifier: GPL-3.0-or-later
"""Shaping on rings over a 5G-style LDPC-coded OFDM link."""

import importlib
from typing import Any

from .channel import Channel as Channel
from .delay_profile import DelayProfile as DelayProfile
from .impairment_model import Impairments as Impairments
from .ldpc import Ldpc as Ldpc
from .ldpc import TransportCode as TransportCode
from .link import Link as Link
from .link import dmrs_type2 as dmrs_type2
from .link_file import load_link as load_link
from .modem import BurstReceiver as BurstReceiver
from .modem import BurstTransmitter as BurstTransmitter
from .profile_file import load_profile as load_profile
from .shaping_code import ShapingCode as ShapingCode

__version__ = "1.0.0"

# Blocks by name, with the module of each. They load on first use, because they bring in the
# GNU Radio runtime, which work on NumPy arrays does not need.
_BLOCKS: dict[str, str] = {
    "payload_splitter": "._blocks",
    "shaping_encoder": "._blocks",
    "ldpc_encoder": "._blocks",
    "ring_mapper": "._blocks",
    "ofdm_modulator": "._blocks",
    "ofdm_demodulator": "._blocks",
    "channel_estimator": "._blocks",
    "equaliser": "._blocks",
    "shaped_demapper": "._blocks",
    "ldpc_decoder": "._blocks",
    "shaping_decoder": "._blocks",
    "payload_joiner": "._blocks",
    "iterative_decoder": "._blocks",
    "error_counter": "._blocks",
    "fading_channel": ".channel_block",
    "transmitter": ".hier_blocks",
    "receiver": ".hier_blocks",
    "impairments": ".packet_blocks",
    "packet_receiver": ".packet_blocks",
    "packet_transmitter": ".packet_blocks",
    "ldpc_encoder_definition": ".ldpc_definitions",
    "ldpc_decoder_definition": ".ldpc_definitions",
    "constellation_object": ".digital_constellation",
}

# Sweeps bring in SciPy, so they load on first use too.
_LAZY = {**_BLOCKS, "Results": ".sim.results", "simulate": ".sim.run"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *_LAZY])
