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
    - named:2x2-16qam,k=8192,z=64
    - named:de-low-floor
    - named:regular-3-7;named:regular-3-25;named:regular-3-25
    - named:idma-4
    - named:rcm-ldgm
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam, de-bpsk, de-qpsk, de-8psk, de-16qam,
        mlc-8psk, 'idma-bpsk:users=4', 'idma-qpsk:users=4', 'rcm:rate=7.4', 'rcm:rate=7.4,p0=0.9']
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
    options: ['', app, max-log, sic-mmse, 'k-best:64', 'map-lsd:64', 'ml-lsd:128', 'ext-lsd:16',
        coherent, 'noncoherent:8', markov, 'multi-trellis:1', 'multi-trellis:2', 'finite-memory:3',
        equaliser, viterbi]
    option_labels: [automatic, app, max-log, sic-mmse, 'k-best:64', 'map-lsd:64', 'ml-lsd:128',
        'ext-lsd:16', coherent, 'noncoherent:8', markov, 'multi-trellis:1', 'multi-trellis:2',
        'finite-memory:3', equaliser, viterbi]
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

value: ${ boxplus.link(code=code, modulation=modulation, antennas=antennas, stbc=stbc,
    pilots=pilots) }

asserts:
- ${ len(antennas) == 3 and antennas[1] == 'x' and all('1' <= n <= '8' for n in antennas[::2]) }
- ${ stbc not in ('alamouti', 'golden') or antennas[0] == '2' }
- ${ stbc != 'ld-3x1' or antennas[0] == '3' }
- ${ pilots or estimator in ('', 'known') }
- ${ (';' in code) == modulation.startswith('mlc-') }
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
            detector_passes=${detector_passes},
            stbc=${stbc},
            pilots=${pilots},
            estimator=${estimator})

documentation: >-
    Describes a link once, for the blocks at both of its ends: the transmitter and receiver, or the
    coded modulator and iterative receiver. The settings are the command line's link options.


    Code: pick one, or type any spec that `boxplus code list` shows, or the path of a matrix file.


    Modulation: pick one, or type one. Some need their own kind of code. mlc- takes a code for each
    level, between semicolons; de- does best with named:de-low-floor, and idma- with named:idma-4
    and its like. rcm takes one with few parity bits, such as named:rcm-ldgm, and its p0 is the
    share of zeros in a biased source.


    Space-Time Code: alamouti and golden need 2 transmit antennas, and ld-3x1 needs 3. The path of a
    file of dispersion matrices also serves.


    Pilots: P known vectors start each frame; or with P,every=B, every B vectors.


    Estimator: finds the channel from the pilots, so that no channel input is needed. ls uses the
    pilots alone; em, the default, also the data; known takes the channel input instead.


    Interleaver: the order in which coded bits fill the symbols.


    Detector: from app to ext-lsd they suit any antennas, and a list takes any length. From coherent
    to finite-memory they suit the de- modulations, and equaliser suits isi.


    Max Iterations: the decoder's total for a frame.


    Detector Period: decoder iterations between detector passes. 0 reruns the detector wherever
    feedback helps; Max Iterations runs it once.


    Detector Passes: the most for a frame; 0 for any number.


    Channel Model: a channel for the detector to expect, such as isi:1+2+1, phase-noise:10 or
    bsc:0.05.


    Other blocks may use its vectors and information_bits, the sizes of a frame.

file_format: 1
