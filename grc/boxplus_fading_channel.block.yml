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
-   id: antennas
    label: Antennas (TxR)
    dtype: string
    default: 1x1
    options: [1x1, 1x2, 2x2, 4x4]
    hide: ${ 'part' if antennas == '1x1' else 'none' }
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
-   label: in
    domain: stream
    dtype: complex
    vlen: ${ int(antennas[0]) }

outputs:
-   label: out
    domain: stream
    dtype: complex
    vlen: ${ int(antennas[-1]) }
-   label: channel
    domain: stream
    dtype: complex
    vlen: ${ int(antennas[-1]) * int(antennas[0]) }
    hide: ${ not has_channel }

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
            antennas=${antennas},
            frame_length=${frame_length},
            seed=${seed})
    callbacks:
    - set_n0(${n0})

documentation: >-
    The channels of `boxplus sim`, y = h s + n, for the mapper's or the coded modulator's symbols.


    Model: awgn does not fade. rayleigh draws a gain for each symbol, block:N for every N, and
    quasi-static for each frame. Any other channel of `boxplus sim` can be typed.


    Noise N0: the noise variance of a complex symbol, 10^(-Es/N0 in dB / 10).


    Channel Output: the gain that each symbol met, for the demapper or the iterative receiver.


    Frame Length: the symbols that pass at once.


    Antennas: with more than one, an item is a vector with a symbol for each, and the channel's is a
    matrix, row by row.

file_format: 1
