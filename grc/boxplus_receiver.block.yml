id: boxplus_receiver
label: Boxplus Receiver
flags: [python]

parameters:
-   id: link
    label: Custom Link
    dtype: raw
    default: None
    hide: ${ 'none' if link else 'part' }
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: ${ 'all' if link else 'part' if antennas == 1 else 'none' }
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
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: 1e6
-   id: has_symbols
    label: Symbol Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: ${ 'part' if threads == 1 else 'none' }
-   id: live
    label: Live Source
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if live else 'part' }
-   id: max_pdu_bytes
    label: Longest PDU
    dtype: int
    default: '1048576'
    hide: part
-   id: stats_interval
    label: Stats Interval
    dtype: int
    default: '250000'
    hide: part

inputs:
-   label: iq
    domain: stream
    dtype: complex
    multiplicity: ${ link.receive_antennas if link else antennas }

outputs:
-   {label: bytes, domain: stream, dtype: byte, optional: '${ not has_symbols }'}
-   {label: symbols, domain: stream, dtype: complex, hide: '${ not has_symbols }'}
-   {id: pdus, domain: message, optional: true}
-   {id: stats, domain: message, optional: true}

asserts:
- ${ link is None or hasattr(link, 'modulation') }
- ${ 1 <= antennas <= 8 }
- ${ waveform in ('', 'single-carrier', 'ofdm') }
- ${ 1 <= threads <= 64 }
- ${ 2 <= samples_per_symbol <= 64 }
- ${ sample_rate >= 1 }
- ${ max_pdu_bytes >= 0 }
- ${ stats_interval >= 1000 }

templates:
    imports: from gnuradio import boxplus
    make: |-
        boxplus.receiver(
        % if link():
            link=${link},
        % else:
            antennas=${antennas},
        % endif
            waveform=${waveform},
            samples_per_symbol=${samples_per_symbol},
            sample_rate=${sample_rate},
            max_pdu_bytes=${max_pdu_bytes},
            stats_interval=${stats_interval},
            threads=${threads},
            live=${live})

documentation: >-
    Finds the transmitter's bursts in IQ of any level, and gives their bytes. It reads the mode from
    each frame. Only frames that pass their CRC come out; a lost_frames tag marks each gap.


    PDUs, and the "frame" tag on the streams, carry esn0_db, carrier_offset, carrier_offset_hz,
    iterations, rx_time, sample_index, sequence and mode.


    Custom Link: the ID of a Boxplus Link, to choose the detector and decoder or to expect a
    custom code. It also sets the antennas.


    Antennas: those that receive, each with its own input. Their samples must be in step.


    Waveform: automatic is OFDM with several antennas, and with one either, burst by burst.


    Sample Rate: used only for times and hertz. A USRP source's rx_rate and rx_time tags replace it.


    Symbol Output: the equalised symbols of each frame, decoded or not, for a constellation display.


    Threads: that decode. The bytes are the same for any number.


    Live Source: for a radio, which cannot wait. While the input piles up the decoder gets fewer
    iterations, so results then depend on the machine's speed.


    Longest PDU: in bytes. A longer message leaves in pieces marked "partial". 0 gives a PDU for
    each frame.


    Stats Interval: samples between dictionaries of counters on "stats". A Function Probe can also
    call stats().

file_format: 1
