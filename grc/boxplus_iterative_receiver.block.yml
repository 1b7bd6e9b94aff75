id: boxplus_iterative_receiver
label: Boxplus Iterative Receiver
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: None
-   id: n0
    label: Noise N0
    dtype: real
    default: '0.5'
-   id: increment
    label: RCM Increment
    dtype: int
    default: '0'
    hide: ${ 'none' if increment else 'part' }
-   id: has_channel
    label: Channel Input
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex
    vlen: ${ link.receive_antennas if link else 1 }
-   label: channel
    domain: stream
    dtype: complex
    vlen: ${ link.receive_antennas * link.transmit_antennas if link else 1 }
    hide: ${ not has_channel }

outputs:
-   {domain: stream, dtype: byte}

asserts:
- ${ link is None or hasattr(link, 'modulation') }
- ${ n0 > 0 }
- ${ increment == 0 or increment > 0 and link is not None and link.modulation.startswith('rcm') }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.iterative_receiver(link=${link}, n0=${n0}, increment=${increment})
    callbacks:
    - set_n0(${n0})

documentation: >-
    Turns the coded modulator's symbols back into bits, one a byte, with the detector and the
    decoder feeding each other. The first item starts a frame. Each output frame starts with the
    tags "converged" and "iterations".


    Link: the ID of a Boxplus Link, or None for QPSK with the default code.


    Noise N0: the noise variance of a complex symbol, 10^(-Es/N0 in dB / 10) for a channel of gain
    1.


    RCM Increment: 0 decodes whole frames. Otherwise an RCM frame is tried after every so many
    symbols, with the link's iterations for each try, until it converges. The tag "symbols" tells
    how many it needed, and the rest are passed over.


    Channel Input: the complex gain that each symbol met. Without it the gain is 1, unless the
    link's pilots or channel model let the detector find it. With several antennas an item is a
    vector with a symbol for each, and the channel's is a matrix, row by row.

file_format: 1
