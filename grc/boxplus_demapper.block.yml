id: boxplus_demapper
label: Boxplus Soft Demapper
flags: [python]

parameters:
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam]
-   id: detector
    label: Detector
    dtype: string
    default: ''
    options: ['', app, max-log, sic-mmse, 'k-best:64', 'map-lsd:64', 'ml-lsd:128']
    option_labels: [automatic, app, max-log, sic-mmse, 'k-best:64', 'map-lsd:64', 'ml-lsd:128']
-   id: n0
    label: Noise N0
    dtype: real
    default: '0.5'
-   id: has_channel
    label: Channel Input
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: antennas
    label: Antennas (TxR)
    dtype: string
    default: 1x1
    options: [1x1, 1x2, 2x2, 4x4]
    hide: ${ 'part' if antennas == '1x1' else 'none' }

inputs:
-   label: in
    domain: stream
    dtype: complex
    vlen: ${ int(antennas[-1]) }
-   label: channel
    domain: stream
    dtype: complex
    vlen: ${ int(antennas[-1]) * int(antennas[0]) }
    hide: ${ not has_channel }

outputs:
-   {domain: stream, dtype: float}

asserts:
- ${ n0 > 0 }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.demapper(
            modulation=${modulation},
            detector=${detector},
            n0=${n0},
            antennas=${antennas})
    callbacks:
    - set_n0(${n0})

documentation: >-
    Turns symbols into one LLR for each bit. An LLR is ln P(0)/P(1): positive means 0.


    Noise N0: the noise variance of a complex symbol, 10^(-Es/N0 in dB / 10) for a channel of gain
    1.


    Channel Input: the complex gain that each symbol met. Without it the gain is 1.


    Antennas: with more than one, an item is a vector with a symbol for each, and the channel's is a
    matrix, row by row.

file_format: 1
