id: boxplus_fading_channel
label: Boxplus Fading Channel
flags: [python]

parameters:
-   id: channel
    label: Model
    dtype: string
    default: awgn
    options: [awgn, rayleigh, 'block:100', quasi-static, 'bsc:0.05', 'bec:0.4', 'bac:0.03,t=3',
        'z:0.2']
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
-   id: users
    label: Users
    dtype: int
    default: '1'
    hide: ${ 'part' if users == 1 else 'none' }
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
    vlen: ${ int(antennas[0]) * users }

outputs:
-   label: out
    domain: stream
    dtype: complex
    vlen: ${ int(antennas[-1]) }
-   label: channel
    domain: stream
    dtype: complex
    vlen: ${ int(antennas[-1]) * int(antennas[0]) * users }
    hide: ${ not has_channel }

asserts:
- ${ n0 >= 0 }
- ${ 1 <= frame_length <= 2 ** 20 }
- ${ 1 <= users <= 64 }
- ${ seed >= 0 }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.fading_channel(
            channel=${channel},
            n0=${n0},
            antennas=${antennas},
            frame_length=${frame_length},
            seed=${seed},
            users=${users})
    callbacks:
    - set_n0(${n0})

documentation: >-
    The channels of `boxplus sim`, y = h s + n, for the mapper's or the coded modulator's symbols.


    Model: awgn does not fade. rayleigh draws a gain for each symbol, block:N for every N, and
    quasi-static for each frame. Any other channel of `boxplus sim` can be typed. The binary
    ones, bsc, bec, bac and z, take no notice of N0; name them in the link too.


    Noise N0: the noise variance of a complex symbol, 10^(-Es/N0 in dB / 10).


    Channel Output: the gain that each symbol met, for the demapper or the iterative receiver.


    Users: those of an IDMA link, whose symbols it adds up.


    Frame Length: the symbols that pass at once.


    Antennas: with more than one, an item is a vector with a symbol for each, and the channel's is a
    matrix, row by row.

file_format: 1
