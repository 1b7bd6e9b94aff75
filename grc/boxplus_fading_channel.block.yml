id: boxplus_fading_channel
label: Boxplus Fading Channel
flags: [python]

parameters:
-   id: channel
    label: Model
    dtype: string
    default: awgn
    options: [awgn, rayleigh, 'block:100', quasi-static, unknown-phase, 'phase-noise:10',
        'clarke:0.01', 'isi:1+2+1', 'bsc:0.05', 'bec:0.4', 'bac:0.03,t=3', 'z:0.2']
-   id: n0
    label: Noise N0
    dtype: real
    default: '0.5'
-   id: link
    label: Link
    dtype: raw
    default: None
    hide: ${ 'none' if link else 'part' }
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
    options: [1x1, 1x2, 2x1, 2x2, 3x1, 3x3, 4x4]
    hide: ${ 'all' if link else 'part' if antennas == '1x1' else 'none' }
-   id: users
    label: Users
    dtype: int
    default: '1'
    hide: ${ 'all' if link else 'part' if users == 1 else 'none' }
-   id: frame_length
    label: Frame Length
    dtype: int
    default: '8192'
    hide: ${ 'all' if link else 'part' }
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex
    vlen: ${ link.transmit_antennas if link else int(antennas[0]) * users }

outputs:
-   label: out
    domain: stream
    dtype: complex
    vlen: ${ link.receive_antennas if link else int(antennas[-1]) }
-   label: channel
    domain: stream
    dtype: complex
    vlen: ${ link.receive_antennas * link.transmit_antennas if link else
        int(antennas[-1]) * int(antennas[0]) * users }
    hide: ${ not has_channel }

asserts:
- ${ n0 >= 0 }
- ${ link is None or hasattr(link, 'modulation') }
- ${ len(antennas) == 3 and antennas[1] == 'x' and all('1' <= n <= '8' for n in antennas[::2]) }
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
            users=${users},
            link=${link})
    callbacks:
    - set_n0(${n0})

documentation: >-
    The channels of `boxplus sim`, y = h s + n, for the mapper's or the coded modulator's symbols.


    Model: awgn does not fade. rayleigh draws a gain for each symbol, block:N for every N, and
    quasi-static for each frame. The others are for one antenna, and the link must name them too, so
    that its detector expects them. The binary ones, bsc, bec, bac and z, take no notice of N0.


    Noise N0: the noise variance of a complex symbol, 10^(-Es/N0 in dB / 10).


    Link: the ID of a Boxplus Link, which then sets the antennas, users and frame length.


    Channel Output: the gain that each symbol met, for the demapper or the iterative receiver.


    Users: those of an IDMA link, whose symbols it adds up.


    Frame Length: the symbols that pass at once. Gains, phases and echoes start afresh with each.


    Antennas: with more than one, an item is a vector with a symbol for each, and the channel's is a
    matrix, row by row.

file_format: 1
