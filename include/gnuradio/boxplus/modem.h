// The whole modem as two blocks. Each antenna has its own IQ port.
#ifndef GNURADIO_BOXPLUS_MODEM_H
#define GNURADIO_BOXPLUS_MODEM_H

#include <optional>

#include <gnuradio/block.h>
#include <gnuradio/boxplus/link.h>

namespace gr::boxplus
{

// Bytes to IQ bursts, tagged tx_sob and tx_eob. Bytes come from the optional stream input or from
// the message port "pdus"; a symbol on the port "mode" changes the mode.
class BXP_API transmitter : public virtual gr::block
{
public:
    using sptr = std::shared_ptr<transmitter>;

    // mode:       empty for the default, or for a custom link
    // link:       a custom link, or only the antennas of a mode
    // amplitude:  RMS
    // length_tag: the key that marks packets in the stream; empty for none
    // idle_ms:    a pause in the stream after which the bytes held are sent; 0 for never
    // padding:    zero samples at the end of each burst, to push it through later filters
    // stream_id:  0 draws one at random; 1 to 65535 make the IQ the same on every run
    // waveform:   "single-carrier" or "ofdm"; empty for OFDM only with several antennas
    static sptr make(const std::string &mode, const std::optional<link_settings> &link,
                     int samples_per_symbol, float amplitude, const std::string &length_tag,
                     int idle_ms, int padding, int stream_id, const std::string &waveform);

    virtual void set_mode(const std::string &mode) = 0;

    // Gives the next burst a tx_time, by the radio's clock. Several channels need one to start.
    virtual void set_start_time(double seconds) = 0;
};

// IQ to bytes. Both stream outputs, bytes and equalised symbols, are optional. Messages leave by
// the port "pdus", and counters by the port "stats".
class BXP_API receiver : public virtual gr::block
{
public:
    using sptr = std::shared_ptr<receiver>;

    // link:           the decoder's settings, and any custom link to expect
    // sample_rate:    turns samples into seconds and hertz, until an rx_rate tag replaces it
    // max_pdu_bytes:  a longer message leaves in pieces; 0 gives one PDU a frame
    // stats_interval: samples between messages on "stats"
    // waveform:       "single-carrier" or "ofdm"; empty for either, burst by burst
    // antennas:       that receive; 0 for the link's, or else 1
    // threads:        that decode
    // live:           the source cannot wait, so spend fewer iterations while the input piles up
    static sptr make(const std::optional<link_settings> &link, int samples_per_symbol,
                     double sample_rate, int max_pdu_bytes, int stats_interval,
                     const std::string &waveform, int antennas, int threads, bool live);

    // A dictionary of the counters in bxp_rx_stats.
    virtual pmt::pmt_t stats() const = 0;
};

} // namespace gr::boxplus

#endif
