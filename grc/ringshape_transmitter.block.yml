id: ringshape_transmitter
label: Transmitter
category: '[Ring Shaping]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if isinstance(link, ringshape.Link) else 'none' }

inputs:
-   label: payload
    dtype: byte

outputs:
-   label: samples
    dtype: complex

asserts:
- ${ isinstance(link, ringshape.Link) }

templates:
    imports: from gnuradio import ringshape
    make: ringshape.transmitter(${link})

documentation: >-
    All the transmitter's stages: link.payload_bits bits, one to a byte, become
    link.frame_samples samples. A byte that is not 0 or 1 ends the stream with a message. Put
    Unpack K Bits after a source of whole bytes.


    The frames carry no preamble, and peaks exceed 1. For a radio, use the packet blocks.

file_format: 1
