# SPDX-License-Identifier: GPL-3.0-or-later
"""What `ringshape tx` and `ringshape rx` are made of. Nothing here is a public interface."""
