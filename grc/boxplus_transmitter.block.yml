id: boxplus_transmitter
label: Boxplus Transmitter
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: string
    default: qpsk-1/2
    options: [qpsk-1/4, bpsk-1/2, qpsk-1/3, qpsk-1/2, qpsk-2/3, qpsk-3/4, 16qam-1/2, 8psk-2/3,
        16qam-2/3, 16qam-3/4, 64qam-2/3, 64qam-3/4, 64qam-5/6, 256qam-3/4, 256qam-7/8,
        de-bpsk-1/2, de-qpsk-1/2,
        2x1-alamouti-qpsk-1/2, 2x1-alamouti-16qam-1/2, 2x1-alamouti-64qam-2/3,
        2x2-qpsk-1/2, 2x2-qpsk-3/4, 2x2-16qam-1/2, 2x2-16qam-3/4, 2x2-64qam-2/3, 3x3-qpsk-1/2,
        3x3-16qam-1/2, 4x4-qpsk-1/2, 4x4-qpsk-3/4, 4x4-16qam-1/2, 4x4-16qam-3/4, 4x4-64qam-2/3]
    hide: ${ 'all' if link else 'none' }
-   id: link
    label: Custom Link
    dtype: raw
    default: None
    hide: ${ 'none' if link else 'part' }
-   id: waveform
    label: Waveform
    dtype: string
    default: ''
    options: ['', single-carrier, ofdm]
    option_labels: [automatic, single-carrier, ofdm]
    hide: ${ 'none' if waveform else 'part' }
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '2'
-   id: amplitude
    label: RMS Amplitude
    dtype: real
    default: '0.25'
    hide: part
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag else 'part' }
-   id: idle_ms
    label: Flush After (ms)
    dtype: int
    default: '100'
    hide: part
-   id: padding
    label: Padding
    dtype: int
    default: '0'
    hide: part
-   id: start_time
    label: Start Time (s)
    dtype: real
    default: '-1'
    hide: ${ 'none' if start_time >= 0 else 'part' }
-   id: stream_id
    label: Stream ID
    dtype: int
    default: '0'
    hide: part

inputs:
-   {label: bytes, domain: stream, dtype: byte, optional: true}
-   {id: pdus, domain: message, optional: true}
-   {id: mode, domain: message, optional: true}

outputs:
-   label: iq
    domain: stream
    dtype: complex
    multiplicity: ${ link.transmit_antennas if link else int(mode[0]) if mode[1:2] == 'x' else 1 }

asserts:
- ${ link is None or hasattr(link, 'modulation') }
- ${ link or mode.lower() in boxplus.modes() }
- ${ waveform in ('', 'single-carrier', 'ofdm') }
- ${ 2 <= samples_per_symbol <= 64 }
- ${ amplitude > 0 }
- ${ 0 <= idle_ms <= 3600000 }
- ${ 0 <= padding <= 10000000 }
- ${ 0 <= stream_id <= 65535 }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.transmitter(
        % if link():
            link=${link},
        % else:
            mode=${mode},
        % endif
            waveform=${waveform},
            samples_per_symbol=${samples_per_symbol},
            amplitude=${amplitude},
            length_tag=${length_tag},
            idle_ms=${idle_ms},
            padding=${padding},
            stream_id=${stream_id})
        % if start_time() >= 0:
        self.${id}.set_start_time(${start_time})
        % endif
    callbacks:
    - set_mode(${mode})

documentation: >-
    Turns packed bytes, from the stream or from PDUs, into IQ bursts. Bursts carry tx_sob and tx_eob
    for the USRP sink. Each PDU leaves at once as its own burst, and arrives as one PDU.


    Mode: one of `boxplus modes`. The receiver reads it from each frame. A symbol on the "mode" port
    changes it from the next frame, to any with as many antennas. There is an output for each
    antenna. The de- modes have no pilots, and suit phase noise and fast fading.


    Waveform: automatic is OFDM with several antennas, and otherwise a single carrier. Choose ofdm
    for one antenna that sends to several.


    Custom Link: the ID of a Boxplus Link, in place of the mode. Give the receiver the same.


    RMS Amplitude: the default keeps every peak under 1.


    Length Tag Key: treats a tagged stream's packets like PDUs.


    Flush After: a pause in the stream after which a part-filled frame is sent; 0 for never.


    Padding: zero samples that end each burst, to push it through filters downstream.


    Start Time: the first burst's tx_time, by the radio's clock; negative for none. A USRP with
    several channels needs a time for every burst, so set Flush After to 0 for a stream.


    Stream ID: 0 draws one at random, so that a receiver notices a restart. Any other makes the IQ
    the same on every run.


    tx_time and tx_mode, as stream tags or PDU metadata, start a new burst at that time or in that
    mode.

file_format: 1
