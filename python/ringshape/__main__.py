# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the `ringshape` command as `python3 -m gnuradio.ringshape`."""

from .cli.main import main

if __name__ == "__main__":
    main()
