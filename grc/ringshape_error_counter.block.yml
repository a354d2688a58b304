id: ringshape_error_counter
label: Error Counter
category: '[Ring Shaping]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if isinstance(link, ringshape.Link) else 'none' }
-   id: reset_on
    label: Reset On
    dtype: raw
    default: ()
    hide: part

inputs:
-   label: sent
    dtype: byte
-   label: received
    dtype: byte

outputs:
-   label: ber
    dtype: float
    optional: true
-   label: fer
    dtype: float
    optional: true

asserts:
- ${ isinstance(link, ringshape.Link) }

templates:
    imports: from gnuradio import ringshape
    make: ringshape.error_counter(${link})
    callbacks:
    # Companion runs a callback whenever a variable that it names changes.
    - self.${id}.reset(), (${reset_on})

documentation: >-
    Compares the payload sent with the payload received, every bit of it. The outputs are the
    bit and the frame error rate so far, one value a frame. In Python, counts() gives the
    totals.


    Reset On: variables whose change starts the count anew, such as (snr_db, doppler_hz).

file_format: 1
