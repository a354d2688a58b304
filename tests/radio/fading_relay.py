# SPDX-License-Identifier: GPL-3.0-or-later
"""A fading channel between two ZeroMQ addresses: fading_relay.py FROM TO SNR_DB SEED."""

import sys

import numpy as np
import zmq
from gnuradio import ringshape as rs

origin, target, snr_db, seed = sys.argv[1:]
context = zmq.Context()
heard, passed = context.socket(zmq.PULL), context.socket(zmq.PUSH)
heard.rcvhwm = passed.sndhwm = 4
heard.connect(origin)
passed.bind(target)
link, gain = rs.Link.preset("coded-1.5"), np.float32(rs.unit_energy_gain())
channel = rs.Channel(
    link, "veh-a", float(snr_db), 100, continuous=True, causal=True, seed=int(seed)
)
while True:
    samples = np.frombuffer(heard.recv(), np.complex64)
    passed.send((channel.apply(samples * gain) / (4 * gain)).tobytes())
