#include <climits>
#include <cmath>
#include <deque>
#include <set>

#include <gnuradio/boxplus/modem.h>

#include "c_api.h"
#include "iq_block.h"

namespace gr::boxplus
{

namespace
{

using entries = std::initializer_list<std::pair<const char *, pmt::pmt_t>>;

pmt::pmt_t with(pmt::pmt_t dictionary, entries more)
{
    for (const auto &[key, value] : more)
        dictionary = pmt::dict_add(dictionary, pmt::intern(key), value);
    return dictionary;
}

// The time of each sample, from the rx_time and rx_rate tags of a USRP source.
class sample_clock
{
public:
    explicit sample_clock(double rate) : d_marks{{0, 0, 0, rate}} {}

    void note(uint64_t sample, const tag_t &tag)
    {
        const pmt::pmt_t &value = tag.value;
        mark next = at(sample);
        if (tag.key == d_rate_key && pmt::is_real(value) && pmt::to_double(value) >= 1) {
            next.rate = pmt::to_double(value);
        } else if (tag.key == d_time_key && is_time(value)) {
            next.seconds = pmt::to_uint64(pmt::tuple_ref(value, 0));
            next.fraction = pmt::to_double(pmt::tuple_ref(value, 1));
        } else {
            return;
        }
        d_marks.push_back(next);
        if (d_marks.size() > most_marks)
            d_marks.pop_front();
    }

    double rate(uint64_t sample) const { return at(sample).rate; }

    pmt::pmt_t time(uint64_t sample) const
    {
        const mark now = at(sample);
        return pmt::make_tuple(pmt::from_uint64(now.seconds), pmt::from_double(now.fraction));
    }

private:
    // A frame is reported after later tags have arrived, so the recent ones are all kept.
    static constexpr size_t most_marks = 1024;

    struct mark {
        uint64_t sample, seconds;
        double fraction, rate;
    };

    static bool is_time(const pmt::pmt_t &value)
    {
        if (!pmt::is_tuple(value) || pmt::length(value) != 2)
            return false;
        const pmt::pmt_t seconds = pmt::tuple_ref(value, 0);
        return (pmt::is_uint64(seconds) ||
                (pmt::is_integer(seconds) && pmt::to_long(seconds) >= 0)) &&
               pmt::is_real(pmt::tuple_ref(value, 1));
    }

    mark at(uint64_t sample) const
    {
        const auto last = std::find_if(d_marks.rbegin(), d_marks.rend() - 1,
                                       [=](const mark &known) { return known.sample <= sample; });
        const double later = last->fraction + int64_t(sample - last->sample) / last->rate;
        const double whole = std::floor(later);
        return {sample, last->seconds + int64_t(whole), later - whole, last->rate};
    }

    const pmt::pmt_t d_time_key = pmt::mp("rx_time"), d_rate_key = pmt::mp("rx_rate");
    std::deque<mark> d_marks;
};

// Joins frames into the messages that were sent. A message with a frame missing is dropped, and
// one that outgrows the limit leaves in pieces.
class pdu_assembler
{
public:
    explicit pdu_assembler(size_t limit) : d_limit(limit) {}

    void note_loss() { begin(false); }

    // Gives a PDU, or null. Its metadata is that of its first frame.
    pmt::pmt_t add(const bxp_rx_event &frame, const pmt::pmt_t &metadata)
    {
        if (frame.starts_message)
            begin(true);
        if (!d_metadata)
            d_metadata = metadata;
        d_bytes.insert(d_bytes.end(), frame.bytes, frame.bytes + frame.count);
        d_length += frame.count;

        const bool whole = d_has_start && frame.ends_message && d_bytes.size() == d_length;
        const bool bare_end_mark = frame.ends_stream && d_length == 0;
        pmt::pmt_t pdu = (whole || d_length > d_limit) && !bare_end_mark ? release(whole) : nullptr;
        if (frame.ends_message)
            begin(false);
        return pdu;
    }

private:
    pmt::pmt_t release(bool whole)
    {
        pmt::pmt_t pdu = pmt::cons(with(d_metadata, {{"partial", pmt::from_bool(!whole)}}),
                                   pmt::init_u8vector(d_bytes.size(), d_bytes.data()));
        d_bytes.clear();
        d_metadata = nullptr;
        return pdu;
    }

    void begin(bool has_start)
    {
        d_has_start = has_start;
        d_bytes.clear();
        d_length = 0;
        d_metadata = nullptr;
    }

    const size_t d_limit;
    bool d_has_start = false;
    std::vector<uint8_t> d_bytes;
    uint64_t d_length = 0; // of the message so far, pieces that have left included
    pmt::pmt_t d_metadata;
};

class receiver_impl final : public receiver, public iq_block
{
public:
    receiver_impl(const bxp_rx_settings &settings, double sample_rate, int max_pdu_bytes,
                  int stats_interval, bool live)
        : block("boxplus_receiver", no_ports(), no_ports()),
          d_rx(create(bxp_rx_create, bxp_rx_destroy, &settings)), d_threaded(settings.threads > 1),
          d_live(live), d_stats_interval(in_range("stats_interval", stats_interval, 1000, INT_MAX)),
          d_clock(in_range("sample_rate", sample_rate, 1.0, 1e12)),
          d_assembler(in_range("max_pdu_bytes", max_pdu_bytes, 0, INT_MAX))
    {
        set_ports(antenna_ports(bxp_rx_antennas(d_rx.get())), {{1, sizeof(bxp_cf32)}, 0});
        message_port_register_out(d_pdu_port);
        message_port_register_out(d_stats_port);
        copy_stats();
    }

    bool start() override
    {
        set_relative_rate(1.0); // or, with no stream outputs, the last few samples would never come
        return stream_block::start();
    }

    // The scheduler makes the input buffers 2 / rate items long. Its default, under half a frame,
    // would stall the source during every decode. A live source needs room to fall behind in.
    bool check_topology(int /*inputs*/, int /*outputs*/) override
    {
        set_relative_rate(2, d_live ? live_buffer_samples : input_buffer_samples);
        return true;
    }

    pmt::pmt_t stats() const override
    {
        const std::lock_guard lock(d_stats_mutex);
        const auto count = pmt::from_uint64;
        return with(pmt::make_dict(), {{"samples", count(d_stats.samples)},
                                       {"clipped_samples", count(d_stats.clipped_samples)},
                                       {"invalid_samples", count(d_stats.invalid_samples)},
                                       {"bursts", count(d_stats.bursts)},
                                       {"headers", count(d_stats.headers)},
                                       {"header_failures", count(d_stats.header_failures)},
                                       {"unknown_formats", count(d_stats.unknown_formats)},
                                       {"code_mismatches", count(d_stats.code_mismatches)},
                                       {"decodes", count(d_stats.decodes)},
                                       {"decode_failures", count(d_stats.decode_failures)},
                                       {"crc_failures", count(d_stats.crc_failures)},
                                       {"frames", count(d_stats.frames)},
                                       {"bytes", count(d_stats.bytes)},
                                       {"duplicates", count(d_stats.duplicates)},
                                       {"lost_frames", count(d_stats.lost_frames)},
                                       {"lost_ends", count(d_stats.lost_ends)},
                                       {"streams_ended", count(d_stats.streams_ended)},
                                       {"iterations", count(d_stats.iterations)},
                                       {"hurried_frames", count(d_stats.hurried_frames)},
                                       {"hurried_failures", count(d_stats.hurried_failures)},
                                       {"esn0_db", pmt::from_double(d_stats.esn0_db)},
                                       {"carrier_offset", pmt::from_double(d_stats.carrier_offset)},
                                       {"clock_ppm", pmt::from_double(d_stats.clock_ppm)}});
    }

private:
    enum output_port { byte_port, symbol_port };

    void on_tag(const tag_t &tag) override { d_clock.note(d_samples, tag); }

    size_t take(const gr_vector_const_void_star &inputs, size_t count) override
    {
        if (d_live)
            bxp_rx_set_backlog(d_rx.get(), std::min(1.0, double(count) / live_buffer_samples));
        count = std::min<size_t>(count, d_stats_interval - d_samples % d_stats_interval);
        const bxp_cf32 *samples = gather(inputs, count);
        const size_t taken = bxp_rx_write(d_rx.get(), samples, count);
        d_samples += taken;
        read_events();
        if (taken > 0 && d_samples % d_stats_interval == 0)
            message_port_pub(d_stats_port, stats());
        if (d_threaded)
            watch_for_pause(collection_time);
        return taken;
    }

    void on_pause() override { collect_frames(); }

    void on_end() override
    {
        bxp_rx_finish(d_rx.get());
        collect_frames();
        message_port_pub(d_stats_port, stats());
    }

    // Waits for the frames that other threads are still decoding.
    void collect_frames()
    {
        do
            read_events();
        while (bxp_rx_wait(d_rx.get()));
    }

    void read_events()
    {
        while (const bxp_rx_event *event = bxp_rx_read(d_rx.get())) {
            if (event->kind == BXP_RX_FRAME)
                deliver(*event);
            else
                report_loss(*event);
        }
        copy_stats();
    }

    pmt::pmt_t describe(const bxp_rx_event &frame) const
    {
        const double symbol_rate = d_clock.rate(frame.sample_index) / frame.symbol_length;
        return with(pmt::make_dict(),
                    {{"sequence", pmt::from_uint64(frame.sequence)},
                     {"mode", pmt::intern(frame.mode)},
                     {"esn0_db", pmt::from_double(frame.esn0_db)},
                     {"carrier_offset", pmt::from_double(frame.carrier_offset)},
                     {"carrier_offset_hz", pmt::from_double(frame.carrier_offset * symbol_rate)},
                     {"iterations", pmt::from_long(frame.iterations)},
                     {"sample_index", pmt::from_uint64(frame.sample_index)},
                     {"rx_time", d_clock.time(frame.sample_index)}});
    }

    void deliver(const bxp_rx_event &frame)
    {
        const pmt::pmt_t metadata = describe(frame);
        emit_frame(byte_port, frame.bytes, frame.count, metadata);
        emit_frame(symbol_port, frame.symbols, frame.symbol_count, metadata);
        if (pmt::is_null(message_subscribers(d_pdu_port)))
            d_assembler.note_loss();
        else if (const pmt::pmt_t pdu = d_assembler.add(frame, metadata))
            message_port_pub(d_pdu_port, pdu);
    }

    template <typename Item>
    void emit_frame(output_port port, const Item *items, size_t count, const pmt::pmt_t &metadata)
    {
        if (count == 0 || !output_connected(port))
            return;
        emit_tag(port, 0, d_frame_key, metadata);
        std::copy_n(items, count, emit<Item>(port, count));
    }

    void report_loss(const bxp_rx_event &loss)
    {
        d_assembler.note_loss();
        if (loss.kind == BXP_RX_LOST)
            emit_tag(byte_port, 0, d_lost_key, pmt::from_uint64(loss.lost_frames));
        if (loss.symbol_count > 0)
            emit_frame(symbol_port, loss.symbols, loss.symbol_count, describe(loss));
        // Losses are routine on a weak link: the log names each cause once, and the counters count.
        if (loss.reason && d_reasons_logged.size() < most_reasons &&
            d_reasons_logged.insert(loss.reason).second)
            d_logger->warn("lost data from frame {}: {}", loss.sequence, loss.reason);
    }

    void copy_stats()
    {
        const std::lock_guard lock(d_stats_mutex);
        bxp_rx_get_stats(d_rx.get(), &d_stats, sizeof d_stats);
    }

    static constexpr size_t most_reasons = 16, input_buffer_samples = 1 << 17,
                            live_buffer_samples = 1 << 20;
    static constexpr std::chrono::milliseconds collection_time{2};

    const handle<bxp_rx> d_rx;
    const bool d_threaded, d_live;
    const size_t d_stats_interval;
    const pmt::pmt_t d_pdu_port = pmt::mp("pdus"), d_stats_port = pmt::mp("stats"),
                     d_frame_key = pmt::mp("frame"), d_lost_key = pmt::mp("lost_frames");
    sample_clock d_clock;
    pdu_assembler d_assembler;
    uint64_t d_samples = 0;
    std::set<std::string> d_reasons_logged;

    // A copy under its own lock, so that a display never waits for the decoder.
    mutable std::mutex d_stats_mutex;
    bxp_rx_stats d_stats{};
};

} // namespace

receiver::sptr receiver::make(const std::optional<link_settings> &link, int samples_per_symbol,
                              double sample_rate, int max_pdu_bytes, int stats_interval,
                              const std::string &waveform, int antennas, int threads, bool live)
{
    auto settings = defaults(bxp_rx_defaults);
    bxp_link_settings custom;
    if (link) {
        custom = to_c(*link);
        settings.link = &custom;
    }
    settings.samples_per_symbol = in_range("samples_per_symbol", samples_per_symbol, 2, 64);
    settings.waveform = or_default(waveform);
    settings.antennas = in_range("antennas", antennas, 0, 8);
    settings.threads = in_range("threads", threads, 1, 64);
    return gnuradio::make_block_sptr<receiver_impl>(settings, sample_rate, max_pdu_bytes,
                                                    stats_interval, live);
}

} // namespace gr::boxplus
