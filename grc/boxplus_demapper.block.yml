id: boxplus_demapper
label: Boxplus Soft Demapper
flags: [python]

parameters:
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam, de-bpsk, de-qpsk, de-8psk, de-16qam]
-   id: detector
    label: Detector
    dtype: string
    default: ''
    options: ['', app, max-log, sic-mmse, 'k-best:64', 'map-lsd:64', 'ml-lsd:128', 'ext-lsd:16',
        coherent, 'noncoherent:8', markov, 'multi-trellis:1', 'multi-trellis:2', 'finite-memory:3',
        equaliser, viterbi]
    option_labels: [automatic, app, max-log, sic-mmse, 'k-best:64', 'map-lsd:64', 'ml-lsd:128',
        'ext-lsd:16', coherent, 'noncoherent:8', markov, 'multi-trellis:1', 'multi-trellis:2',
        'finite-memory:3', equaliser, viterbi]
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
    options: [1x1, 1x2, 2x1, 2x2, 3x1, 3x3, 4x4]
    hide: ${ 'part' if antennas == '1x1' else 'none' }
-   id: stbc
    label: Space-Time Code
    dtype: string
    default: ''
    options: ['', alamouti, golden, ld-3x1]
    option_labels: [none, alamouti, golden, ld-3x1]
    hide: ${ 'none' if stbc else 'part' }
-   id: pilots
    label: Pilots
    dtype: string
    default: ''
    options: ['', '20', '8,every=100', '8,pattern=turns']
    option_labels: [none, '20', '8,every=100', '8,pattern=turns']
    hide: ${ 'none' if pilots else 'part' }
-   id: estimator
    label: Estimator
    dtype: string
    default: ''
    options: ['', ls, em, 'em:3', known]
    option_labels: [automatic, ls, em, 'em:3', known]
    hide: ${ 'none' if estimator else 'part' }
-   id: channel
    label: Channel Model
    dtype: string
    default: ''
    options: ['', unknown-phase, 'phase-noise:10', 'clarke:0.01', 'isi:1+2+1', 'bsc:0.05',
        'bec:0.4', 'bac:0.03,t=3', 'z:0.2']
    option_labels: [memoryless, unknown-phase, 'phase-noise:10', 'clarke:0.01', 'isi:1+2+1',
        'bsc:0.05', 'bec:0.4', 'bac:0.03,t=3', 'z:0.2']
    hide: ${ 'none' if channel else 'part' }
-   id: frame_length
    label: Frame Length
    dtype: int
    default: '0'
    hide: ${ 'none' if frame_length or modulation.startswith('de-') or channel or stbc or pilots
        else 'part' }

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
- ${ len(antennas) == 3 and antennas[1] == 'x' and all('1' <= n <= '8' for n in antennas[::2]) }
- ${ stbc not in ('alamouti', 'golden') or antennas[0] == '2' }
- ${ stbc != 'ld-3x1' or antennas[0] == '3' }
- ${ pilots or estimator in ('', 'known') }
- ${ 0 <= frame_length <= 2 ** 20 }
- ${ frame_length or not (modulation.startswith('de-') or channel or stbc or pilots) }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.demapper(
            modulation=${modulation},
            detector=${detector},
            n0=${n0},
            antennas=${antennas},
            frame_length=${frame_length},
            channel=${channel},
            stbc=${stbc},
            pilots=${pilots},
            estimator=${estimator})
    callbacks:
    - set_n0(${n0})

documentation: >-
    Turns symbols into one LLR for each bit. An LLR is ln P(0)/P(1): positive means 0.


    Detector: from app to ext-lsd they suit any antennas, and a list takes any length. From coherent
    to finite-memory they suit the de- modulations, and equaliser suits isi.


    Noise N0: the noise variance of a complex symbol, 10^(-Es/N0 in dB / 10) for a channel of gain
    1.


    Channel Input: the complex gain that each symbol met. Without it the gain is 1.


    Antennas: with more than one, an item is a vector with a symbol for each, and the channel's is a
    matrix, row by row.


    Space-Time Code: alamouti and golden need 2 transmit antennas, and ld-3x1 needs 3. The path of a
    file of dispersion matrices also serves.


    Pilots: P known vectors start each frame; or with P,every=B, every B vectors.


    Estimator: finds the channel from the pilots, so that no channel input is needed. ls uses the
    pilots alone; em, the default, also the data; known takes the channel input instead.


    Channel Model: a channel for the detector to expect.


    Frame Length: the items detected together, pilots and reference symbol included. A de-
    modulation, a space-time code, pilots and a channel model need it. The first item starts a
    frame.

file_format: 1
