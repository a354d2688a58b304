# SPDX-License-Identifier: GPL-3.0-or-later
# Bash completion. The command itself knows its subcommands and options.
eval "$(_RINGSHAPE_COMPLETE=bash_source ringshape)"
