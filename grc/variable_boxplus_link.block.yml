id: variable_boxplus_link
label: Boxplus Link
flags: [python, show_id]

parameters:
-   id: code
    label: Code
    dtype: string
    default: scldgm:k=8192,rate=1/2
    options:
    - scldgm:k=8192,rate=1/2
    - scldgm:k=8192,rate=3/4
    - wifi:n=1944,rate=1/2
    - dvbs2:n=64800,rate=1/2
    - nr:bg=1,z=384
    - ccsds:n=2048,k=1024
    - ldpc:n=6000,dv=3,dc=6
    - named:idma-4
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam, de-bpsk, de-qpsk, de-8psk, de-16qam,
        'idma-bpsk:users=4', 'idma-qpsk:users=4']
-   id: antennas
    label: Antennas (TxR)
    dtype: string
    default: 1x1
    options: [1x1, 1x2, 2x2, 4x4]
    hide: ${ 'part' if antennas == '1x1' else 'none' }
-   id: channel
    label: Channel Model
    dtype: string
    default: ''
    hide: ${ 'none' if channel else 'part' }
-   id: interleaver
    label: Interleaver
    dtype: string
    default: ''
    options: ['', none, random, systematic, degree]
    option_labels: [automatic, none, random, systematic, degree]
    hide: part
-   id: detector
    label: Detector
    dtype: string
    default: ''
    options: ['', app, max-log, sic-mmse, 'k-best:64', 'map-lsd:64', 'ml-lsd:128']
    option_labels: [automatic, app, max-log, sic-mmse, 'k-best:64', 'map-lsd:64', 'ml-lsd:128']
-   id: decoder
    label: Decoder
    dtype: string
    default: fast
    options: [fast, exact, min-sum, amin]
-   id: iterations
    label: Max Iterations
    dtype: int
    default: '100'
-   id: detector_period
    label: Detector Period
    dtype: int
    default: '0'
    hide: part
-   id: detector_passes
    label: Detector Passes
    dtype: int
    default: '0'
    hide: part

value: ${ boxplus.link(code=code, modulation=modulation, antennas=antennas) }

asserts:
- ${ 1 <= iterations <= 100000 }
- ${ 0 <= detector_period <= 100000 }
- ${ 0 <= detector_passes <= 100000 }

templates:
    imports: from gnuradio import boxplus
    var_make: |-
        self.${id} = ${id} = boxplus.link(
            code=${code},
            modulation=${modulation},
            antennas=${antennas},
            channel=${channel},
            interleaver=${interleaver},
            detector=${detector},
            decoder=${decoder},
            iterations=${iterations},
            detector_period=${detector_period},
            detector_passes=${detector_passes})

documentation: >-
    Describes a link once, for the blocks at both of its ends: the transmitter and receiver, or the
    coded modulator and iterative receiver. The settings are the command line's link options.


    Code: pick one, or type any spec that `boxplus code list` shows, or the path of a matrix file.


    Modulation: pick one, or type one that needs its own kind of code. mlc-8psk takes a code for
    each level, as in named:regular-3-7;named:regular-3-25;named:regular-3-25. rcm:rate=7.4 takes
    one with few parity bits, such as named:rcm-ldgm.


    Max Iterations: the decoder's total for a frame.


    Detector Period: decoder iterations between detector passes. 0 reruns the detector wherever
    feedback helps; Max Iterations runs it once.


    Detector Passes: the most for a frame; 0 for any number.


    Channel Model: a channel for the detector to expect, such as isi:1+2+1, phase-noise:10 or
    bsc:0.05.

file_format: 1
