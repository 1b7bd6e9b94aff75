id: boxplus_decoder
label: Boxplus Soft Decoder
flags: [python]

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
-   id: decoder
    label: Decoder
    dtype: string
    default: fast
    options: [fast, exact, min-sum, amin]
-   id: iterations
    label: Max Iterations
    dtype: int
    default: '100'
-   id: output
    label: Output
    dtype: enum
    default: bits
    options: [bits, posterior, extrinsic]
    option_labels: [Bits, Posterior LLRs, Extrinsic LLRs]
    option_attributes:
        dtype: [byte, float, float]

inputs:
-   {domain: stream, dtype: float}

outputs:
-   {domain: stream, dtype: '${ output.dtype }'}

asserts:
- ${ code != '' }
- ${ 1 <= iterations <= 100000 }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.decoder(
            code=${code},
            decoder=${decoder},
            iterations=${iterations},
            output='${output}')

documentation: >-
    Decodes frames of n LLRs into k bits, one a byte, or into n better LLRs. An LLR is ln P(0)/P(1):
    positive means 0, the opposite of GNU Radio's own soft bits. The first item starts a frame.


    Each output frame starts with the tags "converged" and "iterations".


    Code: pick one, or type any spec that `boxplus code list` shows, or the path of a matrix file.


    Decoder: pick one, or type a spec such as min-sum:scale=0.8.

file_format: 1
