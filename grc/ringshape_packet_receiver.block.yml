id: ringshape_packet_receiver
label: Packet Receiver
category: '[Ring Shaping]/Packet Modem'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
-   id: antennas
    label: Antennas
    dtype: raw
    default: None
    hide: ${ 'part' if antennas is None else 'none' }
-   id: soft_memory_mb
    label: Soft Memory (MiB)
    dtype: real
    default: '0'
    hide: ${ 'none' if soft_memory_mb else 'part' }
-   id: threads
    label: Threads
    dtype: raw
    default: None
    hide: part
-   id: live
    label: Live Source
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [If a radio, 'Yes', 'No']
    hide: part

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ antennas if antennas in (1, 2, 3, 4) else getattr(link[0] if isinstance(link, (list, tuple)) and link else link, "antennas", 1) }

outputs:
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: failed
    optional: true
-   domain: message
    id: symbols
    optional: true
-   domain: message
    id: counters
    optional: true

asserts:
- ${ ringshape.BurstReceiver(link, antennas, soft_memory_mb, threads) }

templates:
    imports: from gnuradio import ringshape
    make: ringshape.packet_receiver(${link}, ${antennas}, ${soft_memory_mb}, ${threads}, ${live})

documentation: >-
    Finds the Packet Transmitter's bursts at any level, and corrects carrier offset, timing, clock
    drift and DC. The input must be at the link's sample rate: 3.84 MS/s for the presets.


    Link: a preset's name in quotes, a Link variable, or a list of those on one grid. The header
    of each burst names its link. On the presets' grid every preset is decoded, whatever is given
    here.


    Antennas: 1 to 4 inputs, sampled on one clock; None takes the link's number. Soft Memory keeps
    failed frames, to combine them with a burst that repeats theirs.


    Threads: None takes what the sample rate needs. With a Live Source it takes less trouble over
    frames rather than fall behind, and counts that.


    pdus: packets whose CRC holds, with link, sequence, time, snr_db, carrier_offset_hz and more
    in their metadata. failed: the best guess of each packet whose CRC does not hold.


    symbols: one frame's equalised symbols, at most 20 times a second, for the message input of
    the QT GUI Constellation Sink. counters: a dict of totals and levels, 4 times a second.

file_format: 1
