id: boxplus_radio_channel
label: Boxplus Radio Channel
flags: [python]

parameters:
-   id: esn0_db
    label: Es/N0 (dB)
    dtype: real
    default: '10'
-   id: antennas
    label: Antennas (TxR)
    dtype: string
    default: 1x1
    options: [1x1, 1x2, 2x1, 2x2, 3x1, 3x3, 4x4]
    hide: ${ 'part' if antennas == '1x1' else 'none' }
-   id: waveform
    label: Waveform
    dtype: string
    default: ''
    options: ['', single-carrier, ofdm]
    option_labels: [automatic, single-carrier, ofdm]
    hide: ${ 'none' if waveform else 'part' }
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
-   id: doppler
    label: Doppler
    dtype: real
    default: '0'
    hide: ${ 'none' if doppler else 'part' }
-   id: taps
    label: Taps
    dtype: string
    default: ''
    hide: ${ 'none' if taps else 'part' }
-   id: multipath
    label: Multipath Taps
    dtype: int
    default: '0'
    hide: ${ 'none' if multipath else 'part' }
-   id: matrix
    label: Matrix
    dtype: string
    default: ''
    hide: ${ 'none' if matrix else 'part' }
-   id: skews
    label: Skews
    dtype: string
    default: ''
    hide: ${ 'none' if skews else 'part' }
-   id: phases_degrees
    label: Phases (deg)
    dtype: string
    default: ''
    hide: ${ 'none' if phases_degrees else 'part' }
-   id: gains_db
    label: Antenna Gains (dB)
    dtype: string
    default: ''
    hide: ${ 'none' if gains_db else 'part' }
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
-   {domain: stream, dtype: complex, multiplicity: '${ int(antennas[0]) }'}

outputs:
-   {domain: stream, dtype: complex, multiplicity: '${ int(antennas[-1]) }'}

asserts:
- ${ esn0_db >= -100 }
- ${ len(antennas) == 3 and antennas[1] == 'x' and all('1' <= n <= '8' for n in antennas[::2]) }
- ${ waveform in ('', 'single-carrier', 'ofdm') }
- ${ abs(carrier_offset) <= samples_per_symbol * (64 if waveform == 'ofdm' or antennas != '1x1' else 0.5) }
- ${ abs(clock_ppm) <= 1e5 }
- ${ 0 <= phase_noise_degrees <= 360 }
- ${ doppler >= 0 }
- ${ 0 <= multipath <= 1024 }
- ${ not matrix or matrix.count(';') + 1 == int(antennas[-1]) }
- ${ not skews or skews.count(',') + 1 == int(antennas[-1]) }
- ${ not phases_degrees or phases_degrees.count(',') + 1 == int(antennas[-1]) }
- ${ not gains_db or gains_db.count(',') + 1 == int(antennas[-1]) }
- ${ abs(gain_db) <= 300 }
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
            seed=${seed},
            antennas=${antennas},
            waveform=${waveform},
            matrix=${matrix},
            multipath=${multipath},
            skews=${skews},
            phases_degrees=${phases_degrees},
            gains_db=${gains_db},
            doppler=${doppler})
    callbacks:
    - set_esn0_db(${esn0_db})

documentation: >-
    The channel of `boxplus channel`, for the transmitter's IQ: echoes, clock and carrier offsets,
    phase noise, noise, gain and DC offset, in that order. Like the air, it carries no tags.


    Antennas: an input for each that sends, and an output for each that receives.


    Waveform: the transmitter's. For OFDM, Es/N0 is that of a subcarrier, and the symbol rate is the
    subcarrier spacing. Automatic is OFDM with several antennas.


    Carrier Offset: a fraction of the symbol rate.


    Phase Noise: the deviation of the phase's random walk over one symbol.


    Doppler: of flat Rayleigh fading, as a fraction of the symbol rate; 0 for none.


    Taps: one a sample, such as 1,0,0.3-0.2j.


    Multipath Taps: the number of Rayleigh taps that the seed draws for each pair of antennas.


    Matrix: a row of gains for each receive antenna, such as 1,0.3j;-0.2,1.


    Skews, Phases, Antenna Gains: a number for each receive antenna, such as 0,3. Skews are in whole
    samples.


    Delay: samples of noise before the signal.


    Signal Power: the input's mean power, which sets the noise level. 0 measures it on the start of
    the signal.

file_format: 1
