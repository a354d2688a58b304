# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps, their statistics and their plots."""
