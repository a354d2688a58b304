id: ringshape_fading_channel
label: Fading Channel
category: '[Ring Shaping]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if isinstance(link, ringshape.Link) else 'none' }
-   id: profile
    label: Profile
    dtype: raw
    default: "'veh-a'"
    options: ["'awgn'", "'veh-a'", "'tdl-a'", "'tdl-b'", "'tdl-c'", "'tdl-d'", "'tdl-e'"]
    option_labels: [AWGN, Veh-A, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E]
-   id: delay_spread_ns
    label: Delay Spread (ns)
    dtype: real
    default: '100'
    hide: ${ 'none' if str(profile).lower().startswith('tdl') else 'all' }
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: doppler_hz
    label: Doppler (Hz)
    dtype: real
    default: '815'
-   id: continuous
    label: Fading
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Per frame, Continuous]
-   id: causal
    label: Input
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Whole frames, Any stream]
    hide: part
-   id: seed
    label: Seed
    dtype: raw
    default: None
    hide: part
-   id: correlation
    label: Antenna Correlation
    dtype: real
    default: '0'
    hide: ${ 'none' if isinstance(link, ringshape.Link) and link.antennas > 1 else 'all' }

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: complex
    multiplicity: ${ link.antennas if isinstance(link, ringshape.Link) else 1 }

asserts:
- ${ isinstance(link, ringshape.Link) }
- ${ snr_db >= -200 }
- ${ 0 <= doppler_hz <= link.sample_rate / link.fft_size / 4 }
- ${ 0 <= delay_spread_ns <= 4000 }
- ${ 0 <= correlation <= 1 }
- ${ seed is None or int(seed) == seed >= 0 }
- ${ ringshape.Channel(link, profile, doppler_hz=0) }

templates:
    imports: from gnuradio import ringshape
    make: |-
        <%
        from zlib import crc32
        # Flowgraphs of release 1 that hold no seed call this block `channel`, and used 0.
        own_seed = crc32(str(id).encode()) ^ crc32(b"channel")
        %>ringshape.fading_channel(
            ${link},
        % if str(profile()).lower().startswith('tdl'):
            profile=ringshape.DelayProfile.named(${profile}, ${delay_spread_ns}),
        % else:
            profile=${profile},
        % endif
            snr_db=${snr_db}, doppler_hz=${doppler_hz}, correlation=${correlation},
            continuous=${continuous}, causal=${causal}, seed=${ own_seed if seed() is None else seed })
    callbacks:
    - set_snr_db(${snr_db})
    - set_doppler_hz(${doppler_hz})

documentation: >-
    Multipath with Doppler, then white noise. SNR is the mean energy of an occupied resource
    element over the noise on one, for a signal at the Transmitter's level. SNR and Doppler can
    change while the flowgraph runs.


    Profile: a name, or a ringshape.DelayProfile(delays_ns, powers_db) of your own. Delay Spread
    scales the TDL profiles.


    Fading: a new draw for each frame, as in error-rate sweeps, or one continuous process.


    Input: with whole frames, the first path has no delay and the output suits the Receiver.
    With any stream, such as bursts, the output lags by latency() samples.


    It has one output for each of the link's antennas. Antenna Correlation, from 0 to 1, is that of
    the fades at neighbours.


    Seed: None takes it from the block's ID, so that blocks differ and runs repeat.

file_format: 1
