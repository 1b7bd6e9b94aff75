// The FEC API's tagged and async blocks announce each packet with set_frame_size() and size their
// buffers from rate(). A codec that took or gave more than they reckon would overrun those
// buffers, so a packet is never padded: it is a whole number of frames, or it comes out empty.
#include <cmath>

#include <gnuradio/boxplus/fec.h>

#include "c_api.h"

namespace gr::boxplus
{

namespace
{

// The async blocks truncate `length * rate`, which must not fall just short of a whole number.
double ratio_that_never_rounds_down(size_t numerator, size_t denominator)
{
    const double ratio = double(numerator) / denominator;
    for (size_t frames = 1; frames <= 1024; frames++)
        if (frames * denominator * ratio < frames * numerator)
            return std::nextafter(ratio, INFINITY);
    return ratio;
}

struct packet_shape {
    explicit packet_shape(const bxp_code *code) : k(bxp_code_k(code)), n(bxp_code_n(code)), bits(k)
    {
    }

    size_t frames() const { return bits % k ? 0 : bits / k; }

    const size_t k, n;
    size_t bits; // of information
};

class fec_encoder final : public fec::generic_encoder
{
public:
    explicit fec_encoder(const handle<bxp_code> &code)
        : generic_encoder("boxplus_encoder"),
          d_encoder(create(bxp_encoder_create, bxp_encoder_destroy, code.get())),
          d_packet(code.get())
    {
    }

    double rate() override { return ratio_that_never_rounds_down(d_packet.n, d_packet.k); }
    int get_input_size() override { return d_packet.frames() * d_packet.k; }
    int get_output_size() override { return d_packet.frames() * d_packet.n; }

    bool set_frame_size(unsigned bits) override
    {
        d_packet.bits = bits;
        return true;
    }

    void generic_work(void *in, void *out) override
    {
        if (d_packet.bits % d_packet.k)
            d_logger->error("dropped a packet of {} bits: it must be a multiple of k = {}",
                            d_packet.bits, d_packet.k);
        const uint8_t *bits = low_bits(in, get_input_size(), d_bits);
        for (size_t frame = 0; frame < d_packet.frames(); frame++)
            bxp_encoder_encode(d_encoder.get(), bits + frame * d_packet.k,
                               static_cast<uint8_t *>(out) + frame * d_packet.n);
    }

private:
    const handle<bxp_encoder> d_encoder;
    packet_shape d_packet;
    std::vector<uint8_t> d_bits;
};

class fec_decoder final : public fec::generic_decoder
{
public:
    fec_decoder(const handle<bxp_code> &code, const std::string &algorithm, int iterations,
                double sigma)
        : generic_decoder("boxplus_decoder"),
          d_decoder(create_decoder(code.get(), algorithm, iterations)), d_packet(code.get()),
          d_rate(ratio_that_never_rounds_down(d_packet.k, d_packet.n)),
          d_to_llr(in_range("sigma", sigma, 0.0, 1e6) == 0 ? -1 : -2 / (sigma * sigma))
    {
    }

    double rate() override { return d_rate; }
    int get_input_size() override { return d_packet.frames() * d_packet.n; }
    int get_output_size() override { return d_packet.frames() * d_packet.k; }
    float get_iterations() override { return d_iterations; }

    // True also makes the async block check the packet against its MTU.
    bool set_frame_size(unsigned bits) override
    {
        d_packet.bits = bits;
        return true;
    }

    void generic_work(void *in, void *out) override
    {
        if (d_packet.frames() == 0)
            d_logger->error("dropped a packet: its length must be a multiple of n = {}",
                            d_packet.n);
        const auto *soft = static_cast<const float *>(in);
        d_llrs.resize(get_input_size());
        std::transform(soft, soft + d_llrs.size(), d_llrs.begin(),
                       [this](float value) { return value * d_to_llr; });
        d_results.resize(d_packet.frames());
        bxp_decoder_decode(d_decoder.get(), d_llrs.data(), d_results.size(),
                           static_cast<uint8_t *>(out), d_results.data());
        d_iterations = 0;
        for (const bxp_frame_result &result : d_results)
            d_iterations = std::max(d_iterations, result.iterations);
    }

private:
    const handle<bxp_decoder> d_decoder;
    packet_shape d_packet;
    const double d_rate;
    const float d_to_llr;
    std::vector<float> d_llrs;
    std::vector<bxp_frame_result> d_results;
    uint32_t d_iterations = 0; // of the packet's slowest frame
};

} // namespace

fec::generic_encoder::sptr make_fec_encoder(const std::string &code)
{
    return std::make_shared<fec_encoder>(create_code(code));
}

fec::generic_decoder::sptr make_fec_decoder(const std::string &code, const std::string &algorithm,
                                            int iterations, double sigma)
{
    return std::make_shared<fec_decoder>(create_code(code), algorithm, iterations, sigma);
}

} // namespace gr::boxplus
