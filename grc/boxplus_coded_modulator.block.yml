id: boxplus_coded_modulator
label: Boxplus Coded Modulator
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: None

inputs:
-   {domain: stream, dtype: byte}

outputs:
-   label: out
    domain: stream
    dtype: complex
    vlen: ${ link.transmit_antennas if link else 1 }

asserts:
- ${ link is None or hasattr(link, 'modulation') }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.coded_modulator(link=${link})

documentation: >-
    Encodes, interleaves and maps frames of k bits, one a byte, for the iterative receiver. When the
    input ends, the last frame is filled with zeros.


    Link: the ID of a Boxplus Link, or None for QPSK with the default code.

file_format: 1
