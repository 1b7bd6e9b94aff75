#include <cmath>
#include <deque>

#include <gnuradio/boxplus/modem.h>

#include "c_api.h"
#include "iq_block.h"

namespace gr::boxplus
{

namespace
{

// Each packet is a burst of its own, so the samples do not depend on when the next one comes.
constexpr unsigned end_of_packet = BXP_TX_END_OF_MESSAGE | BXP_TX_FLUSH;

// Gives null for a missing key. Unlike pmt::dict_ref, it does not throw on a malformed dictionary.
pmt::pmt_t lookup(pmt::pmt_t entries, const pmt::pmt_t &key)
{
    for (; pmt::is_pair(entries); entries = pmt::cdr(entries))
        if (pmt::is_pair(pmt::car(entries)) && pmt::caar(entries) == key)
            return pmt::cdar(entries);
    return nullptr;
}

class transmitter_impl final : public transmitter, public iq_block
{
public:
    transmitter_impl(handle<bxp_tx> tx, const std::string &length_tag, int idle_ms, int padding)
        : block("boxplus_transmitter", no_ports(), no_ports()), d_tx(std::move(tx)),
          d_antennas(bxp_tx_antennas(d_tx.get())),
          d_length_key(length_tag.empty() ? pmt::PMT_NIL : pmt::intern(length_tag)),
          d_idle(in_range("idle_ms", idle_ms, 0, 3600000)),
          d_padding(in_range("padding", padding, 0, 10000000))
    {
        set_ports({{1}, 0}, antenna_ports(d_antennas));
        message_port_register_in(pmt::mp("pdus"));
        set_msg_handler(pmt::mp("pdus"), [this](const pmt::pmt_t &pdu) { queue_pdu(pdu); });
        message_port_register_in(pmt::mp("mode"));
        set_msg_handler(pmt::mp("mode"), [this](const pmt::pmt_t &mode) {
            const std::lock_guard lock(d_mutex);
            request_mode(mode);
        });
    }

    void set_mode(const std::string &mode) override
    {
        const std::lock_guard lock(d_mutex);
        bxp_error error;
        check(bxp_tx_set_mode(d_tx.get(), mode.c_str(), &error), error);
    }

    void set_start_time(double seconds) override
    {
        const double whole = std::floor(in_range("the start time", seconds, 0.0, 1e15));
        const std::lock_guard lock(d_mutex);
        d_burst_time = pmt::make_tuple(pmt::from_uint64(whole), pmt::from_double(seconds - whole));
    }

private:
    // Takes a symbol, a (key . symbol) pair as GNU Radio's widgets send, or a dictionary.
    void request_mode(pmt::pmt_t mode)
    {
        if (const pmt::pmt_t value = lookup(mode, pmt::mp("mode")))
            mode = value;
        else if (pmt::is_pair(mode))
            mode = pmt::cdr(mode);
        bxp_error error;
        if (bxp_tx_set_mode(d_tx.get(), pmt::write_string(mode).c_str(), &error) != BXP_OK)
            d_logger->warn("kept the mode: {}", error.message);
    }

    void queue_pdu(const pmt::pmt_t &pdu)
    {
        if (!pmt::is_pair(pdu) || !pmt::is_u8vector(pmt::cdr(pdu))) {
            d_logger->warn("dropped a message that is not a PDU of bytes");
            return;
        }
        d_pdus.push_back(pdu);
        request_work();
    }

    // Sends a frame's worth of the oldest PDU, unless a packet of the stream is under way.
    bool advance() override
    {
        if (d_pdus.empty() || d_in_packet)
            return false;
        if (d_pdu_sent == 0)
            begin_pdu(pmt::car(d_pdus.front()));

        size_t length = 0;
        const uint8_t *bytes = pmt::u8vector_elements(pmt::cdr(d_pdus.front()), length);
        const size_t count = std::min(length - d_pdu_sent, frame_bytes());
        send(bytes + d_pdu_sent, count, d_pdu_sent + count == length ? end_of_packet : 0);
        d_pdu_sent += count;
        if (d_pdu_sent == length) {
            d_pdus.pop_front();
            d_pdu_sent = 0;
        }
        return true;
    }

    void begin_pdu(const pmt::pmt_t &metadata)
    {
        end_burst();
        for (const pmt::pmt_t &key : {d_time_key, d_mode_key})
            if (const pmt::pmt_t value = lookup(metadata, key))
                obey(key, value);
    }

    void obey(const pmt::pmt_t &key, const pmt::pmt_t &value)
    {
        if (key == d_time_key)
            d_burst_time = value;
        else if (key == d_mode_key)
            request_mode(value);
    }

    void on_tag(const tag_t &tag) override
    {
        if (tag.key == d_length_key || tag.key == d_time_key || tag.key == d_mode_key)
            end_burst();
        if (tag.key == d_length_key && pmt::is_integer(tag.value) && pmt::to_long(tag.value) > 0) {
            d_message_left = pmt::to_long(tag.value);
            d_in_packet = true;
        }
        obey(tag.key, tag.value);
    }

    // Outside a tagged packet each frame is a message, so that a receiver of PDUs holds none back.
    size_t take(const gr_vector_const_void_star &inputs, size_t count) override
    {
        if (d_message_left == 0)
            d_message_left = frame_bytes();
        count = std::min({count, d_message_left, frame_bytes()});
        d_message_left -= count;
        const unsigned ending = d_in_packet ? end_of_packet : unsigned(BXP_TX_END_OF_MESSAGE);
        send(static_cast<const uint8_t *>(inputs[0]), count, d_message_left ? 0 : ending);
        d_in_packet = d_in_packet && d_message_left > 0;
        watch_for_pause(d_in_packet ? std::chrono::milliseconds() : d_idle);
        return count;
    }

    void on_pause() override { end_burst(); }

    void on_end() override
    {
        d_in_packet = false;
        while (advance()) {
        }
        send(nullptr, 0, BXP_TX_END_OF_STREAM | BXP_TX_FLUSH);
        d_message_left = 0;
    }

    void end_burst()
    {
        if (!d_in_burst)
            return;
        send(nullptr, 0, d_message_left ? end_of_packet : unsigned(BXP_TX_FLUSH));
        d_message_left = 0;
        d_in_packet = false;
    }

    size_t frame_bytes() const { return bxp_tx_frame_bytes(d_tx.get()); }

    void send(const uint8_t *bytes, size_t count, unsigned flags)
    {
        size_t sent = 0;
        do {
            sent += bxp_tx_write(d_tx.get(), bytes + sent, count - sent, flags);
            while (const bxp_tx_output *output = bxp_tx_read(d_tx.get()))
                emit_output(*output);
        } while (sent < count);
        d_in_burst = !(flags & BXP_TX_FLUSH);
    }

    void emit_output(const bxp_tx_output &output)
    {
        if (output.starts_burst) {
            // The USRP sink forgets a time that comes before tx_sob.
            tag_antennas(0, d_start_key, pmt::PMT_T);
            if (const pmt::pmt_t time = std::exchange(d_burst_time, nullptr))
                tag_antennas(0, d_time_key, time);
        }
        scatter(output.samples, output.count, d_antennas);
        if (output.ends_burst) {
            for (size_t antenna = 0; antenna < d_antennas; antenna++)
                std::fill_n(emit<bxp_cf32>(antenna, d_padding), d_padding, bxp_cf32{});
            tag_antennas(-1, d_end_key, pmt::PMT_T);
        }
    }

    void tag_antennas(int64_t ahead, const pmt::pmt_t &key, const pmt::pmt_t &value)
    {
        for (size_t antenna = 0; antenna < d_antennas; antenna++)
            emit_tag(antenna, ahead, key, value);
    }

    const handle<bxp_tx> d_tx;
    const size_t d_antennas;
    const pmt::pmt_t d_length_key, d_start_key = pmt::mp("tx_sob"), d_end_key = pmt::mp("tx_eob"),
                                   d_time_key = pmt::mp("tx_time"), d_mode_key = pmt::mp("tx_mode");
    const std::chrono::milliseconds d_idle;
    const size_t d_padding;

    std::deque<pmt::pmt_t> d_pdus;
    size_t d_pdu_sent = 0;     // bytes of the oldest PDU
    size_t d_message_left = 0; // bytes of the stream's tagged packet, or else of its frame
    bool d_in_packet = false, d_in_burst = false;
    pmt::pmt_t d_burst_time; // for the next burst; may be null
};

} // namespace

transmitter::sptr transmitter::make(const std::string &mode,
                                    const std::optional<link_settings> &link,
                                    int samples_per_symbol, float amplitude,
                                    const std::string &length_tag, int idle_ms, int padding,
                                    int stream_id, const std::string &waveform)
{
    auto settings = defaults(bxp_tx_defaults);
    bxp_link_settings custom{};
    if (link) {
        custom = to_c(*link);
        settings.link = &custom;
    }
    settings.mode = or_default(mode);
    settings.waveform = or_default(waveform);
    settings.samples_per_symbol = in_range("samples_per_symbol", samples_per_symbol, 2, 64);
    settings.amplitude = amplitude;
    settings.stream_id = in_range("stream_id", stream_id, 0, 65535);
    return gnuradio::make_block_sptr<transmitter_impl>(
        create(bxp_tx_create, bxp_tx_destroy, &settings), length_tag, idle_ms, padding);
}

} // namespace gr::boxplus
