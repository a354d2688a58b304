// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ringshape/error_counter.h>
