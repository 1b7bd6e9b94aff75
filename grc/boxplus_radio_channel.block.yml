id: boxplus_radio_channel
label: Boxplus Radio Channel
flags: [python]

parameters:
-   id: esn0_db
    label: Es/N0 (dB)
    dtype: real
    default: '10'
-   id: carrier_offset
    label: Carrier Offset
    dtype: real
    default: '0'
    hide: ${ 'none' if carrier_offset else 'part' }
-   id: clock_ppm
    label: Clock Error (ppm)
    dtype: real
    default: '0'
    hide: ${ 'none' if clock_ppm else 'part' }
-   id: phase_noise_degrees
    label: Phase Noise (deg)
    dtype: real
    default: '0'
    hide: ${ 'none' if phase_noise_degrees else 'part' }
-   id: taps
    label: Taps
    dtype: string
    default: ''
    hide: ${ 'none' if taps else 'part' }
-   id: gain_db
    label: Gain (dB)
    dtype: real
    default: '0'
    hide: ${ 'none' if gain_db else 'part' }
-   id: dc_offset
    label: DC Offset
    dtype: complex
    default: '0'
    hide: ${ 'none' if dc_offset else 'part' }
-   id: delay
    label: Delay
    dtype: int
    default: '0'
    hide: ${ 'none' if delay else 'part' }
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: real
    default: '2'
    hide: part
-   id: signal_power
    label: Signal Power
    dtype: real
    default: '0'
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part

inputs:
-   {domain: stream, dtype: complex}

outputs:
-   {domain: stream, dtype: complex}

asserts:
- ${ abs(carrier_offset) <= samples_per_symbol / 2 }
- ${ phase_noise_degrees >= 0 }
- ${ delay >= 0 }
- ${ samples_per_symbol >= 1 }
- ${ signal_power >= 0 }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.radio_channel(
            esn0_db=${esn0_db},
            carrier_offset=${carrier_offset},
            clock_ppm=${clock_ppm},
            phase_noise_degrees=${phase_noise_degrees},
            taps=${taps},
            gain_db=${gain_db},
            dc_offset=${dc_offset},
            delay=${delay},
            samples_per_symbol=${samples_per_symbol},
            signal_power=${signal_power},
            seed=${seed})
    callbacks:
    - set_esn0_db(${esn0_db})

documentation: >-
    The channel of `boxplus channel`, for the transmitter's IQ: echoes, clock and carrier offsets,
    phase noise, noise, gain and DC offset, in that order. Like the air, it carries no tags.


    Carrier Offset: a fraction of the symbol rate.


    Phase Noise: the deviation of the phase's random walk over one symbol.


    Taps: one a sample, such as 1,0,0.3-0.2j.


    Delay: samples of noise before the signal.


    Signal Power: the input's mean power, which sets the noise level. 0 measures it on the start of
    the signal.

file_format: 1
