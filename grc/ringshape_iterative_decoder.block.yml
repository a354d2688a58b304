id: ringshape_iterative_decoder
label: Iterative Decoder
category: '[Ring Shaping]/Receiver Stages'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if isinstance(link, ringshape.Link) else 'none' }

inputs:
-   label: grid
    dtype: complex
    multiplicity: ${ link.antennas if isinstance(link, ringshape.Link) else 1 }

outputs:
-   label: payload
    dtype: byte
-   label: ok
    dtype: byte
    optional: true
-   label: snr_db
    dtype: float
    optional: true
-   label: channel
    dtype: complex
    optional: true

asserts:
- ${ isinstance(link, ringshape.Link) }

templates:
    imports: from gnuradio import ringshape
    make: ringshape.iterative_decoder(${link})
    callbacks:
    # Only for a variable: Companion would garble the keywords of an expression.
    - set_link(${ link if str(link).isidentifier() else None })

documentation: >-
    Everything after the OFDM Demodulator in one block. The iterative receiver passes soft
    information back from the LDPC decoder to the shaping code and the channel estimator, and a
    flowgraph cannot hold such a loop. Links with another receiver work too. It has one input for
    each of the link's antennas.


    'ok' and 'snr_db' are one item a frame, and 'channel' is the estimate on the grid. Connect a
    Null Sink to an unused output that lies above a used one. The tags frame_ok,
    frame_iterations and frame_snr_db mark each frame's first bit.

file_format: 1
