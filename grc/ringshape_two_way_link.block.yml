id: ringshape_two_way_link
label: Two-Way Link
category: '[Ring Shaping]/Packet Modem'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: "'auto'"
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: ${ 'part' if antennas == 1 else 'none' }
-   id: backoff_db
    label: Backoff (dB)
    dtype: real
    default: '12'
-   id: timeout_s
    label: Timeout (s)
    dtype: real
    default: '5'
-   id: max_queue
    label: Queue (packets)
    dtype: int
    default: '8192'
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
    hide: part
-   id: lead_in_s
    label: Lead-in (s)
    dtype: real
    default: '0'
    hide: part
-   id: live
    label: Live Source
    dtype: bool
    default: 'False'
    hide: part

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ min(max(antennas, 1), 4) }
-   domain: message
    id: pdus
    optional: true

outputs:
-   label: out
    dtype: complex
-   domain: message
    id: received
    optional: true
-   domain: message
    id: undelivered
    optional: true
-   domain: message
    id: events
    optional: true
-   domain: message
    id: counters
    optional: true

asserts:
- ${ 1 <= antennas <= 4 }
- ${ 0 <= backoff_db <= 100 }
- ${ 1 <= timeout_s <= 3600 }
- ${ 1 <= max_queue <= 1000000 }
- ${ 0 <= lead_in_s <= 1 }

templates:
    imports: from gnuradio import ringshape
    make: |-
        ringshape.two_way_link(${link}, ${antennas}, ${backoff_db}, ${timeout_s}, ${max_queue},
            ${length_tag}, lead_in_s=${lead_in_s}, live=${live})

documentation: >-
    One station of a link that finds its own rate and sends again what fails. PDUs on 'pdus' come
    out of the peer's 'received', once and in order. Nothing is encrypted.


    'in' takes the peer's samples and 'out' gives bursts for it, at 3.84 MS/s for the presets. The
    two directions need two frequencies. Two stations may be wired to each other in one flowgraph.


    Link: 'auto', or what it may choose from: a preset's name, a Link variable, or a list.


    undelivered: each PDU that was given up, with the reason in its metadata. events: connected,
    peer_restarted, peer_gone, no_peer, queue_full and queue_ready. counters: a dict of totals, the
    link in use and both SNRs, 4 times a second.


    Timeout: after this long without the peer, it is gone. Length Tag: the name of a tag with each
    burst's length, for a sink that asks for one. Live Source: behind a radio, it takes less trouble
    over frames rather than fall behind.

file_format: 1
