id: boxplus_fading_channel
label: Boxplus Fading Channel
flags: [python]

parameters:
-   id: channel
    label: Model
    dtype: string
    default: awgn
    options: [awgn, rayleigh, 'block:100', quasi-static]
-   id: n0
    label: Noise N0
    dtype: real
    default: '0.5'
-   id: has_channel
    label: Channel Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: frame_length
    label: Frame Length
    dtype: int
    default: '8192'
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part

inputs:
-   {domain: stream, dtype: complex}

outputs:
-   {label: out, domain: stream, dtype: complex}
-   {label: channel, domain: stream, dtype: complex, hide: '${ not has_channel }'}

asserts:
- ${ n0 >= 0 }
- ${ 1 <= frame_length <= 2 ** 20 }
- ${ seed >= 0 }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.fading_channel(
            channel=${channel},
            n0=${n0},
            frame_length=${frame_length},
            seed=${seed})
    callbacks:
    - set_n0(${n0})

documentation: >-
    The channels of `boxplus sim`, y = h s + n, for the mapper's or the coded modulator's symbols.


    Model: awgn does not fade. rayleigh draws a gain for each symbol, block:N for every N, and
    quasi-static for each frame.


    Noise N0: the noise variance of a complex symbol, 10^(-Es/N0 in dB / 10).


    Channel Output: the gain that each symbol met, for the demapper or the iterative receiver.


    Frame Length: the symbols that pass at once.

file_format: 1
