id: boxplus_mapper
label: Boxplus Mapper
flags: [python]

parameters:
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam]

inputs:
-   {domain: stream, dtype: byte}

outputs:
-   {domain: stream, dtype: complex}

asserts:
- ${ modulation != '' }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.mapper(modulation=${modulation})

documentation: >-
    Maps bits, one a byte, to symbols of unit mean energy. BPSK sends 0 as +1, and QAM has the
    labels of 3GPP TS 38.211.

file_format: 1
