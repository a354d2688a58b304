id: ringshape_receiver
label: Receiver
category: '[Ring Shaping]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if isinstance(link, ringshape.Link) else 'none' }

inputs:
-   label: samples
    dtype: complex

outputs:
-   label: payload
    dtype: byte

asserts:
- ${ isinstance(link, ringshape.Link) }

templates:
    imports: from gnuradio import ringshape
    make: ringshape.receiver(${link})

documentation: >-
    All the receiver's stages, or the Iterative Decoder if the link's receiver is 'iterative':
    link.frame_samples samples become link.payload_bits bits, one to a byte. The stream must
    begin at the start of a frame. Its level does not matter.


    The tags frame_ok, frame_iterations and frame_snr_db mark each frame's first bit. frame_ok
    vouches for the first link.checked_bits bits.

file_format: 1
