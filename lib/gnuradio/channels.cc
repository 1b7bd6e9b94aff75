#include <atomic>

#include <gnuradio/boxplus/channels.h>

#include "c_api.h"
#include "frame_block.h"
#include "iq_block.h"

namespace gr::boxplus
{

namespace
{

class radio_channel_impl final : public radio_channel, public iq_block
{
public:
    explicit radio_channel_impl(handle<bxp_impairments> impairments)
        : block("boxplus_radio_channel", no_ports(), no_ports()),
          d_impairments(std::move(impairments)),
          d_receive(bxp_impairments_output_antennas(d_impairments.get())),
          d_samples(samples_at_once * d_receive)
    {
        set_ports(antenna_ports(bxp_impairments_input_antennas(d_impairments.get())),
                  antenna_ports(d_receive));
    }

    void set_esn0_db(double esn0_db) override
    {
        const std::lock_guard lock(d_mutex);
        bxp_error error;
        check(bxp_impairments_set_esn0(d_impairments.get(), esn0_db, &error), error);
    }

private:
    bool advance() override
    {
        const size_t count =
            bxp_impairments_read(d_impairments.get(), d_samples.data(), samples_at_once);
        scatter(d_samples.data(), count, d_receive);
        return count > 0;
    }

    // Nothing may follow a burst for a long while, so its end must not stay in the filters.
    void on_tag(const tag_t &tag) override { d_burst_ends |= tag.key == d_end_key; }

    size_t take(const gr_vector_const_void_star &inputs, size_t count) override
    {
        count = d_burst_ends ? 1 : count;
        const bxp_cf32 *samples = gather(inputs, count);
        const size_t taken = bxp_impairments_write(d_impairments.get(), samples, count);
        if (taken > 0 && std::exchange(d_burst_ends, false))
            bxp_impairments_flush(d_impairments.get());
        return taken;
    }

    void on_end() override { bxp_impairments_flush(d_impairments.get()); }

    const handle<bxp_impairments> d_impairments;
    const size_t d_receive;
    const pmt::pmt_t d_end_key = pmt::mp("tx_eob");
    std::vector<bxp_cf32> d_samples;
    bool d_burst_ends = false;
};

class fading_channel_impl final : public fading_channel, public frame_block
{
public:
    fading_channel_impl(const bxp_channel_settings &settings, double n0)
        : block("boxplus_fading_channel", no_ports(), no_ports()),
          d_channel(create(bxp_channel_create, bxp_channel_destroy, &settings)),
          d_transmit(settings.transmit_antennas), d_receive(settings.receive_antennas),
          d_identity(d_transmit * d_receive)
    {
        set_ports({{d_transmit * symbol_size}, 1},
                  {{d_receive * symbol_size, d_receive * d_transmit * symbol_size}, 1});
        set_framing({settings.vectors, settings.vectors, 1});
        fading_channel_impl::set_n0(n0);
        for (int antenna = 0; antenna < std::min(d_transmit, d_receive); antenna++)
            d_identity[antenna * d_transmit + antenna].re = 1;
    }

    void set_n0(double n0) override { d_n0 = in_range("n0", n0, 0.0, 1e30); }

private:
    void process(const gr_vector_const_void_star &inputs, size_t /*frames*/) override
    {
        const bxp_observation &seen =
            *bxp_channel_pass(d_channel.get(), static_cast<const bxp_cf32 *>(inputs[0]), d_n0);
        const size_t vectors = seen.vectors - padding(), gains = d_identity.size();
        std::copy_n(seen.samples, vectors * d_receive, emit<bxp_cf32>(0, vectors));
        if (!output_connected(1))
            return;
        auto *matrices = emit<bxp_cf32>(1, vectors);
        for (size_t i = 0; i < vectors; i++) {
            const size_t matrix = seen.channel_span ? i / seen.channel_span : 0;
            std::copy_n(seen.channel ? seen.channel + matrix * gains : d_identity.data(), gains,
                        matrices + i * gains);
        }
    }

    const handle<bxp_channel> d_channel;
    const int d_transmit, d_receive;
    std::vector<bxp_cf32> d_identity;
    std::atomic<double> d_n0{0};
};

} // namespace

radio_channel::sptr radio_channel::make(const bxp_impairments_settings &settings)
{
    return gnuradio::make_block_sptr<radio_channel_impl>(
        create(bxp_impairments_create, bxp_impairments_destroy, &settings));
}

fading_channel::sptr fading_channel::make(const std::string &channel, double n0,
                                          const std::string &antennas, int frame_length,
                                          uint64_t seed, int users)
{
    auto settings = defaults(bxp_channel_defaults);
    settings.channel = or_default(channel);
    set_antennas(settings, antennas);
    settings.transmit_antennas *= in_range("users", users, 1, 64);
    settings.vectors = in_range("frame_length", frame_length, 1, longest_frame);
    settings.seed = seed;
    return gnuradio::make_block_sptr<fading_channel_impl>(settings, n0);
}

} // namespace gr::boxplus
