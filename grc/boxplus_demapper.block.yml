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
    options: ['', app, max-log]
    option_labels: [automatic, app, max-log]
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

inputs:
-   {label: in, domain: stream, dtype: complex}
-   {label: channel, domain: stream, dtype: complex, hide: '${ not has_channel }'}

outputs:
-   {domain: stream, dtype: float}

asserts:
- ${ n0 > 0 }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.demapper(modulation=${modulation}, detector=${detector}, n0=${n0})
    callbacks:
    - set_n0(${n0})

documentation: >-
    Turns symbols into one LLR for each bit. An LLR is ln P(0)/P(1): positive means 0.


    Noise N0: the noise variance of a complex symbol, 10^(-Es/N0 in dB / 10) for a channel of gain
    1.


    Channel Input: the complex gain that each symbol met. Without it the gain is 1.

file_format: 1
