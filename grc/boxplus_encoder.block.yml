id: boxplus_encoder
label: Boxplus Encoder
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

inputs:
-   {domain: stream, dtype: byte}

outputs:
-   {domain: stream, dtype: byte}

asserts:
- ${ code != '' }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.encoder(code=${code})

documentation: >-
    Encodes frames of k bits into n bits, one bit a byte. When the input ends, the last frame is
    filled with zeros.


    Code: pick one, or type any spec that `boxplus code list` shows, or the path of a matrix file.

file_format: 1
