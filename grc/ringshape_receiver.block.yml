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
    multiplicity: ${ link.antennas if isinstance(link, ringshape.Link) else 1 }
-   domain: message
    id: link
    optional: true

outputs:
-   label: payload
    dtype: byte

asserts:
- ${ isinstance(link, ringshape.Link) }

templates:
    imports: from gnuradio import ringshape
    make: ringshape.receiver(${link})
    callbacks:
    # Only for a variable: Companion would garble the keywords of an expression.
    - set_link(${ link if str(link).isidentifier() else None })

documentation: >-
    The whole receiver: link.frame_samples samples become link.payload_bits bits, one to a byte.
    It has one input for each of the link's antennas.
    The level does not matter, but the stream must begin at the start of a frame. After a radio or
    the stock Channel Model, put a Frame Synchroniser before this block.


    The tags frame_ok, frame_iterations and frame_snr_db mark each frame's first bit. frame_ok
    vouches for the first link.checked_bits bits.

file_format: 1
