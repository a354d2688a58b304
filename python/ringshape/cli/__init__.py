# SPDX-License-Identifier: GPL-3.0-or-later
"""The `ringshape` command: one module a subcommand."""
