#include <atomic>

#include <gnuradio/boxplus/stages.h>

#include "c_api.h"
#include "frame_block.h"

namespace gr::boxplus
{

namespace
{

constexpr size_t symbols_at_once = 4096;

class encoder_impl final : public encoder, public frame_block
{
public:
    explicit encoder_impl(const handle<bxp_code> &code)
        : block("boxplus_encoder", no_ports(), no_ports()),
          d_encoder(create(bxp_encoder_create, bxp_encoder_destroy, code.get())),
          d_k(bxp_code_k(code.get())), d_n(bxp_code_n(code.get()))
    {
        set_ports({{1}, 1}, {{1}, 1});
        set_framing({d_k, d_n, 1});
    }

private:
    void process(const gr_vector_const_void_star &inputs, size_t /*frames*/) override
    {
        bxp_encoder_encode(d_encoder.get(), low_bits(inputs[0], d_k, d_bits),
                           emit<uint8_t>(0, d_n));
    }

    const handle<bxp_encoder> d_encoder;
    const size_t d_k, d_n;
    std::vector<uint8_t> d_bits;
};

// What the decoder and the iterative receiver share: batches, and a result for each frame.
class decoding_block : public frame_block
{
protected:
    // Half a frame is still worth decoding: a filter upstream may have kept the rest.
    void set_decoding(size_t items_in, size_t items_out, size_t batch)
    {
        set_framing({items_in, items_out, batch, items_in / 2 + 1, true});
        d_results.resize(batch);
    }

    // Tags the frames that were just emitted.
    void tag_results(size_t frames, size_t items_out)
    {
        for (size_t frame = 0; frame < frames; frame++) {
            const int64_t start = -int64_t((frames - frame) * items_out);
            emit_tag(0, start, d_converged_key, pmt::from_bool(d_results[frame].converged));
            emit_tag(0, start, d_iterations_key, pmt::from_long(d_results[frame].iterations));
        }
    }

    std::vector<bxp_frame_result> d_results;

private:
    const pmt::pmt_t d_converged_key = pmt::mp("converged");
    const pmt::pmt_t d_iterations_key = pmt::mp("iterations");
};

class decoder_impl final : public decoder, public decoding_block
{
public:
    using soft_output = void (*)(bxp_decoder *, float *);

    decoder_impl(const handle<bxp_code> &code, const std::string &algorithm, int iterations,
                 soft_output soft)
        : block("boxplus_decoder", no_ports(), no_ports()),
          d_decoder(create_decoder(code.get(), algorithm, iterations)), d_iterations(iterations),
          d_soft(soft), d_items_out(soft ? bxp_code_n(code.get()) : bxp_code_k(code.get()))
    {
        set_ports({{sizeof(float)}, 1}, {{soft ? int(sizeof(float)) : 1}, 1});
        set_decoding(bxp_code_n(code.get()), d_items_out, bxp_decoder_batch(d_decoder.get()));
    }

private:
    void process(const gr_vector_const_void_star &inputs, size_t frames) override
    {
        bxp_decoder_load(d_decoder.get(), static_cast<const float *>(inputs[0]), frames);
        bxp_decoder_iterate(d_decoder.get(), d_iterations, d_results.data());
        if (d_soft)
            d_soft(d_decoder.get(), emit<float>(0, frames * d_items_out));
        else
            bxp_decoder_information(d_decoder.get(), emit<uint8_t>(0, frames * d_items_out));
        tag_results(frames, d_items_out);
    }

    const handle<bxp_decoder> d_decoder;
    const unsigned d_iterations;
    const soft_output d_soft; // null for bits
    const size_t d_items_out;
};

class mapper_impl final : public mapper, public frame_block
{
public:
    explicit mapper_impl(handle<bxp_constellation> constellation)
        : block("boxplus_mapper", no_ports(), no_ports()),
          d_constellation(std::move(constellation)),
          d_symbol_bits(bxp_constellation_bits(d_constellation.get()))
    {
        set_ports({{1}, 1}, {{symbol_size}, 1});
        set_framing({d_symbol_bits, 1, symbols_at_once});
    }

private:
    void process(const gr_vector_const_void_star &inputs, size_t symbols) override
    {
        bxp_constellation_map(d_constellation.get(),
                              low_bits(inputs[0], symbols * d_symbol_bits, d_bits), symbols,
                              emit<bxp_cf32>(0, symbols));
    }

    const handle<bxp_constellation> d_constellation;
    const size_t d_symbol_bits;
    std::vector<uint8_t> d_bits;
};

// The inputs of a detector: received vectors, then optionally a channel matrix for each.
class observer
{
public:
    observer(const link_settings &link, double n0)
        : d_receive(antennas_of(link).receive_antennas),
          d_gains(d_receive * antennas_of(link).transmit_antennas)
    {
        set_n0(n0);
        bxp_channel_settings each_user{};
        set_antennas(each_user, link.antennas);
        const bool estimates = !link.pilots.empty() && link.estimator != "known";
        d_needs_matrices = each_user.transmit_antennas != each_user.receive_antennas && !estimates;
    }

    // Refuses at the start what the detector would refuse in the block's own thread.
    bool check_inputs(int connected) const
    {
        if (d_needs_matrices && connected < 2)
            throw std::invalid_argument(
                "with unequal numbers of antennas, connect the channel input or give pilots");
        return true;
    }

    void set_n0(double n0) { d_n0 = in_range("n0", n0, 1e-30, 1e30); }

    std::vector<int> item_sizes() const { return {d_receive * symbol_size, d_gains * symbol_size}; }

    bxp_observation observe(const gr_vector_const_void_star &inputs, size_t first,
                            size_t vectors) const
    {
        bxp_observation seen{};
        seen.size = sizeof seen;
        seen.samples = static_cast<const bxp_cf32 *>(inputs[0]) + first * d_receive;
        seen.vectors = vectors;
        if (inputs.size() > 1) {
            seen.channel = static_cast<const bxp_cf32 *>(inputs[1]) + first * d_gains;
            seen.channel_span = 1;
        }
        seen.n0 = d_n0;
        return seen;
    }

private:
    const int d_receive, d_gains;
    bool d_needs_matrices;
    std::atomic<float> d_n0{1};
};

class demapper_impl final : public demapper, public frame_block
{
public:
    // `items` are detected together, and `batch` such frames may go to the detector as one.
    demapper_impl(handle<bxp_detector> detector, const link_settings &link, double n0, size_t items,
                  size_t batch)
        : block("boxplus_demapper", no_ports(), no_ports()), d_detector(std::move(detector)),
          d_items(items), d_observer(link, n0)
    {
        set_ports({d_observer.item_sizes(), 1}, {{sizeof(float)}, 1});
        set_framing({items, bxp_detector_bits(d_detector.get(), items), batch, items / 2 + 1});
    }

    bool check_topology(int inputs, int /*outputs*/) override
    {
        return d_observer.check_inputs(inputs);
    }

    void set_n0(double n0) override { d_observer.set_n0(n0); }

private:
    void process(const gr_vector_const_void_star &inputs, size_t frames) override
    {
        const bxp_observation seen = d_observer.observe(inputs, 0, frames * d_items);
        bxp_error error;
        check(bxp_detector_load(d_detector.get(), &seen, &error), error);
        bxp_detector_run(d_detector.get(), nullptr,
                         emit<float>(0, bxp_detector_bits(d_detector.get(), seen.vectors)));
    }

    const handle<bxp_detector> d_detector;
    const size_t d_items;
    observer d_observer;
};

class coded_modulator_impl final : public coded_modulator, public frame_block
{
public:
    explicit coded_modulator_impl(handle<bxp_link> link)
        : block("boxplus_coded_modulator", no_ports(), no_ports()), d_link(std::move(link)),
          d_k(bxp_link_information_bits(d_link.get())), d_vectors(bxp_link_vectors(d_link.get()))
    {
        set_ports({{1}, 1}, {{int(bxp_link_transmit_antennas(d_link.get())) * symbol_size}, 1});
        set_framing({d_k, d_vectors, 1});
    }

private:
    void process(const gr_vector_const_void_star &inputs, size_t /*frames*/) override
    {
        bxp_link_transmit(d_link.get(), low_bits(inputs[0], d_k, d_bits),
                          emit<bxp_cf32>(0, d_vectors));
    }

    const handle<bxp_link> d_link;
    const size_t d_k, d_vectors;
    std::vector<uint8_t> d_bits;
};

class iterative_receiver_impl final : public iterative_receiver, public decoding_block
{
public:
    iterative_receiver_impl(const link_settings &link, double n0, size_t increment)
        : block("boxplus_iterative_receiver", no_ports(), no_ports()), d_link(create_link(link, 0)),
          d_k(bxp_link_information_bits(d_link.get())), d_vectors(bxp_link_vectors(d_link.get())),
          d_increment(increment), d_observer(link, n0), d_observations(bxp_link_batch(d_link.get()))
    {
        set_ports({d_observer.item_sizes(), 1}, {{1}, 1});
        set_decoding(d_vectors, d_k, d_observations.size());
    }

    bool check_topology(int inputs, int /*outputs*/) override
    {
        return d_observer.check_inputs(inputs);
    }

    void set_n0(double n0) override { d_observer.set_n0(n0); }

private:
    void process(const gr_vector_const_void_star &inputs, size_t frames) override
    {
        const size_t first_part = d_increment ? std::min(d_increment, d_vectors) : d_vectors;
        for (size_t frame = 0; frame < frames; frame++)
            d_observations[frame] = d_observer.observe(inputs, frame * d_vectors, first_part);
        uint8_t *bits = emit<uint8_t>(0, frames * d_k);
        bxp_error error;
        check(bxp_link_receive(d_link.get(), d_observations.data(), frames, bits, d_results.data(),
                               &error),
              error);
        if (d_increment)
            take_increments(bits);
        tag_results(frames, d_k);
    }

    // An RCM link has a batch of one.
    void take_increments(uint8_t *bits)
    {
        bxp_observation &seen = d_observations[0];
        while (!d_results[0].converged && seen.vectors < d_vectors) {
            seen.vectors = std::min(seen.vectors + d_increment, d_vectors);
            bxp_error error;
            check(bxp_link_resume(d_link.get(), &seen, bits, d_results.data(), &error), error);
        }
        emit_tag(0, -int64_t(d_k), d_symbols_key, pmt::from_long(long(seen.vectors)));
    }

    const handle<bxp_link> d_link;
    const size_t d_k, d_vectors;
    const size_t d_increment; // 0 for whole frames
    observer d_observer;
    std::vector<bxp_observation> d_observations;
    const pmt::pmt_t d_symbols_key = pmt::mp("symbols");
};

// Whether each item can be detected with no regard to its neighbours.
bool is_memoryless(const link_settings &link)
{
    bxp_constellation *plain = bxp_constellation_create(
        link.modulation.empty() ? "qpsk" : link.modulation.c_str(), nullptr);
    const bool is_plain = plain != nullptr;
    bxp_constellation_destroy(plain);
    return is_plain && link.channel.empty() && link.stbc.empty() && link.pilots.empty();
}

handle<bxp_detector> create_detector(const link_settings &link, size_t max_vectors)
{
    if (bxp_modulation_users(link.modulation.c_str()) > 1)
        throw std::invalid_argument(link.modulation + " needs the iterative receiver");
    auto settings = defaults(bxp_detector_defaults);
    set_detection(settings, link);
    set_antennas(settings, link.antennas);
    settings.max_vectors = max_vectors;
    return create(bxp_detector_create, bxp_detector_destroy, &settings);
}

} // namespace

encoder::sptr encoder::make(const std::string &code)
{
    return gnuradio::make_block_sptr<encoder_impl>(create_code(code));
}

decoder::sptr decoder::make(const std::string &code, const std::string &algorithm, int iterations,
                            const std::string &output)
{
    decoder_impl::soft_output soft = nullptr;
    if (output == "posterior")
        soft = bxp_decoder_posterior;
    else if (output == "extrinsic")
        soft = bxp_decoder_extrinsic;
    else if (output != "bits")
        throw std::invalid_argument("output must be bits, posterior or extrinsic, not '" + output +
                                    "'");
    return gnuradio::make_block_sptr<decoder_impl>(create_code(code), algorithm, iterations, soft);
}

mapper::sptr mapper::make(const std::string &modulation)
{
    return gnuradio::make_block_sptr<mapper_impl>(
        create(bxp_constellation_create, bxp_constellation_destroy, modulation.c_str()));
}

demapper::sptr demapper::make(const link_settings &link, double n0, int frame_length)
{
    const size_t items = in_range("frame_length", frame_length, 0, longest_frame);
    const auto detector = create_detector(link, items ? items : symbols_at_once);
    if (items == 0 && is_memoryless(link))
        return gnuradio::make_block_sptr<demapper_impl>(detector, link, n0, 1, symbols_at_once);
    if (items == 0)
        throw std::invalid_argument("a modulation such as de-qpsk, a channel, an stbc or pilots "
                                    "need a frame_length");
    const size_t bits = bxp_detector_bits(detector.get(), items);
    const bool has_blocks = !link.stbc.empty() || !link.pilots.empty();
    if (bits == 0 || (has_blocks && bits == bxp_detector_bits(detector.get(), items - 1)))
        throw std::invalid_argument("frame_length must end on a whole symbol or space-time block, "
                                    "after any pilots, not at " +
                                    std::to_string(items));
    return gnuradio::make_block_sptr<demapper_impl>(detector, link, n0, items, 1);
}

coded_modulator::sptr coded_modulator::make(const link_settings &link)
{
    return gnuradio::make_block_sptr<coded_modulator_impl>(create_link(link, 1));
}

iterative_receiver::sptr iterative_receiver::make(const link_settings &link, double n0,
                                                  int increment)
{
    if (in_range("increment", increment, 0, longest_frame) && link.modulation.rfind("rcm", 0) != 0)
        throw std::invalid_argument(
            "an increment needs a modulation that decodes from part of a frame, which is rcm");
    return gnuradio::make_block_sptr<iterative_receiver_impl>(link, n0, increment);
}

} // namespace gr::boxplus
