# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way link, without threads or a clock of its own. docs/two-way.md describes it."""
