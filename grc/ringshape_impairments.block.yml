id: ringshape_impairments
label: Radio Impairments
category: '[Ring Shaping]/Packet Modem'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: '3.84e6'
-   id: delay_samples
    label: Delay (samples)
    dtype: real
    default: '0'
-   id: clock_offset_ppm
    label: Clock Offset (ppm)
    dtype: real
    default: '0'
-   id: carrier_offset_hz
    label: Carrier Offset (Hz)
    dtype: real
    default: '0'
-   id: iq_gain_db
    label: IQ Gain (dB)
    dtype: real
    default: '0'
-   id: iq_phase_deg
    label: IQ Phase (deg)
    dtype: real
    default: '0'
-   id: dc
    label: DC
    dtype: complex
    default: '0'
-   id: level_db
    label: Level (dB)
    dtype: real
    default: '0'

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: complex

asserts:
- ${ sample_rate >= 1 }
- ${ 0 <= delay_samples <= 1e7 }
- ${ abs(clock_offset_ppm) <= 1e4 }
- ${ abs(carrier_offset_hz) <= sample_rate / 2 }
- ${ abs(iq_gain_db) <= 20 }
- ${ abs(iq_phase_deg) <= 45 }
- ${ abs(dc) <= 1e6 }
- ${ abs(level_db) <= 200 }

templates:
    imports: from gnuradio import ringshape
    make: |-
        ringshape.impairments(
            ${sample_rate}, delay_samples=${delay_samples},
            clock_offset_ppm=${clock_offset_ppm}, carrier_offset_hz=${carrier_offset_hz},
            iq_gain_db=${iq_gain_db}, iq_phase_deg=${iq_phase_deg},
            dc=${dc}, level_db=${level_db})
    callbacks:
    - set_delay_samples(${delay_samples})
    - set_clock_offset_ppm(${clock_offset_ppm})
    - set_carrier_offset_hz(${carrier_offset_hz})
    - set_iq_gain_db(${iq_gain_db})
    - set_iq_phase_deg(${iq_phase_deg})
    - set_dc(${dc})
    - set_level_db(${level_db})

documentation: >-
    What two radios that share no clock do to a signal, applied in the order of the parameters.
    All but the sample rate can change while the flowgraph runs.


    Delay may be fractional. A positive Clock Offset means that the transmitter's clock is the
    faster. IQ Gain and IQ Phase turn Q into gain (Q cos(phase) + I sin(phase)). DC is added, and
    Level scales the sum.


    It adds no noise and no fading: put a Fading Channel, set to any stream, ahead of it.

file_format: 1
