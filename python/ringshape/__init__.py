# SPDX-License-Identifier: GPL-3.0-or-later
"""Shaping on rings over a 5G-style LDPC-coded OFDM link."""

import importlib
import sys
from typing import Any

from ._version import __version__ as __version__
from .channel.fading import Channel as Channel
from .channel.impairments import Impairments as Impairments
from .modem.bursts import BurstReceiver as BurstReceiver
from .modem.bursts import BurstTransmitter as BurstTransmitter
from .modem.bursts import unit_energy_gain as unit_energy_gain
from .phy import ldpc as ldpc
from .phy.delay_profile import DelayProfile as DelayProfile
from .phy.ldpc import Ldpc as Ldpc
from .phy.ldpc import TransportCode as TransportCode
from .phy.link import Link as Link
from .phy.link import dmrs_type2 as dmrs_type2
from .phy.link_file import load_link as load_link
from .phy.matchers import ConstantComposition as ConstantComposition
from .phy.matchers import ShapingCode as ShapingCode
from .phy.profile_file import load_profile as load_profile

# Blocks by the module of each. They load on first use, because they bring in the GNU Radio
# runtime, which work on NumPy arrays does not need. Sweeps and measurements bring in SciPy.
_LAZY_MODULES = {
    ".blocks.stages": "payload_splitter shaping_encoder ldpc_encoder ring_mapper ofdm_modulator "
    "ofdm_demodulator channel_estimator equaliser shaped_demapper ldpc_decoder shaping_decoder "
    "payload_joiner iterative_decoder error_counter",
    ".blocks.synchronisation": "preamble_inserter frame_synchroniser",
    ".blocks.hierarchical": "transmitter receiver",
    ".blocks.channels": "fading_channel impairments",
    ".blocks.packets": "packet_transmitter packet_receiver",
    ".blocks.two_way": "two_way_link",
    ".blocks.ldpc_definitions": "ldpc_encoder_definition ldpc_decoder_definition",
    ".blocks.constellation": "constellation_object",
    ".radio.devices": "tune_usrp",
    ".sim.results": "Results",
    ".sim.run": "simulate",
    ".sim.theory.rates": "information_rates rates_from_llrs",
    ".sim.quality.spectrum": "measure_spectrum",
    ".sim.quality.aclr": "measure_aclr",
    ".sim.quality.papr": "measure_papr",
    ".sim.quality.evm": "measure_evm",
}
_LAZY = {name: module for module, names in _LAZY_MODULES.items() for name in names.split()}

# `ldpc` is public, and pickles of release 1 name the others.
for _name in ("ldpc", "link", "stages", "delay_profile"):
    sys.modules[f"{__name__}.{_name}"] = sys.modules[f"{__name__}.phy.{_name}"]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *_LAZY])
