# SPDX-License-Identifier: GPL-3.0-or-later
"""From a transmitter's bursts to an endpoint: a resampler if the rates differ, then the sink."""

import contextlib
from typing import Any

from gnuradio import gr

from .devices import open_radio
from .driver_buffers import BufferFlusher
from .endpoints import Endpoint
from .reporting import Reporter
from .resampling import BurstResampler, Rates
from .sample_blocks import SampleSink
from .sample_files import transmission_file

# GNU Radio's ZeroMQ sink waits one second for its queue when it closes, so the queue is short.
ZMQ_QUEUE = 2
ZMQ_MESSAGE_SAMPLES = 8192
# srsRAN 4G gives a B210 400 us for its amplifier to come up.
RADIO_LEAD_IN_S = 0.0005


def lead_in_for(endpoint: Endpoint, chosen: float | None) -> float:
    return RADIO_LEAD_IN_S * endpoint.is_radio if chosen is None else chosen


class Outlet:
    def __init__(
        self, endpoint: Endpoint, link: Any, reporter: Reporter, stack: contextlib.ExitStack
    ) -> None:
        self.rates = Rates.of(link, endpoint.sample_rate)
        self.flusher: BufferFlusher | None = None
        self.sink: Any
        if endpoint.is_radio:
            radio = open_radio(endpoint, link, transmit=True)
            self.sink, self.rates = radio.driver.block, radio.rates
            self.flusher = BufferFlusher(radio.driver.held_samples)
            reporter.say(f"transmitting {radio}")
        elif endpoint.kind == "zmq":
            self.sink = _zeromq_sink(endpoint)
        else:
            file = transmission_file(endpoint, self.rates.endpoint, reporter.stdout)
            self.sink = SampleSink(stack.enter_context(file), self.rates.endpoint)
        resampler = BurstResampler(self.rates) if self.rates.differ else None
        self.blocks = [*filter(None, [resampler, self.flusher]), self.sink]


def _zeromq_sink(endpoint: Endpoint) -> Any:
    from gnuradio import zeromq

    try:
        sink = zeromq.push_sink(gr.sizeof_gr_complex, 1, endpoint.address, 100, False, ZMQ_QUEUE)
    except RuntimeError as error:
        raise OSError(f"cannot listen on {endpoint}: {error}") from None
    sink.set_max_noutput_items(ZMQ_MESSAGE_SAMPLES)
    return sink
