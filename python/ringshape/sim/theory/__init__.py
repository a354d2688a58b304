# SPDX-License-Identifier: GPL-3.0-or-later
"""What information theory says of a link: rates, bounds and the best points."""
