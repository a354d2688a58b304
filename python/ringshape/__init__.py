# SPDX-License-Identifier: GPL-3.0-or-later
"""Shaping on rings over a 5G-style LDPC-coded OFDM link."""

__version__ = "1.0.0"
