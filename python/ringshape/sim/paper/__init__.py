# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's experiments, and the report that sets its claims beside them."""
