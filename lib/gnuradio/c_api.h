// The C API in C++ terms: owning handles, and exceptions for errors.
#ifndef BOXPLUS_GNURADIO_C_API_H
#define BOXPLUS_GNURADIO_C_API_H

#include <algorithm>
#include <memory>
#include <mutex>
#include <sstream>
#include <stdexcept>

#include <boxplus/boxplus.h>
#include <boxplus/channel.h>
#include <gnuradio/boxplus/link.h>
#include <gnuradio/fft/fft.h>

namespace gr::boxplus
{

inline void check(bxp_status status, const bxp_error &error)
{
    if (status == BXP_ERROR_MEMORY)
        throw std::bad_alloc();
    if (status != BXP_OK)
        throw std::invalid_argument(error.message);
}

template <typename Number>
Number in_range(const char *name, Number value, Number least, Number most)
{
    if (value >= least && value <= most)
        return value;
    std::ostringstream message;
    message << name << " must be from " << least << " to " << most << ", not " << value;
    throw std::invalid_argument(message.str());
}

template <typename Object> using handle = std::shared_ptr<Object>;

// FFTW has one planner for the whole process, and GNU Radio's own blocks guard it with this lock.
template <typename Object, typename Create, typename... Arguments>
handle<Object> create(Create make, void (*destroy)(Object *), Arguments... arguments)
{
    bxp_error error{};
    std::unique_lock lock(fft::planner::mutex());
    Object *object = make(arguments..., &error);
    lock.unlock();
    if (!object)
        check(error.status, error);
    return handle<Object>(object, [destroy](Object *doomed) {
        const std::lock_guard planner_lock(fft::planner::mutex());
        destroy(doomed);
    });
}

template <typename Settings> Settings defaults(void (*fill)(Settings *, size_t))
{
    Settings settings;
    fill(&settings, sizeof settings);
    return settings;
}

inline const char *or_default(const std::string &text)
{
    return text.empty() ? nullptr : text.c_str();
}

constexpr int symbol_size = sizeof(bxp_cf32);
constexpr int most_iterations = 100000, longest_frame = 1 << 20;

// The strings that a link's settings share with a detector's.
template <typename Settings> void set_detection(Settings &settings, const link_settings &link)
{
    settings.modulation = or_default(link.modulation);
    settings.detector = or_default(link.detector);
    settings.channel = or_default(link.channel);
    settings.stbc = or_default(link.stbc);
    settings.pilots = or_default(link.pilots);
    settings.estimator = or_default(link.estimator);
}

// The result borrows the strings of `link`.
inline bxp_link_settings to_c(const link_settings &link)
{
    auto settings = defaults(bxp_link_defaults);
    settings.code = or_default(link.code);
    settings.interleaver = or_default(link.interleaver);
    settings.antennas = or_default(link.antennas);
    settings.decoder = or_default(link.decoder);
    settings.iterations = in_range("iterations", link.iterations, 1, most_iterations);
    settings.detector_period =
        in_range("detector_period", link.detector_period, 0, most_iterations);
    settings.detector_passes =
        in_range("detector_passes", link.detector_passes, 0, most_iterations);
    set_detection(settings, link);
    return settings;
}

inline handle<bxp_link> create_link(const link_settings &link, unsigned batch)
{
    bxp_link_settings settings = to_c(link);
    settings.batch = batch;
    return create(bxp_link_create, bxp_link_destroy, &settings);
}

template <typename Settings> void set_antennas(Settings &settings, const std::string &antennas)
{
    bxp_error error;
    check(bxp_antennas_parse(or_default(antennas), &settings.transmit_antennas,
                             &settings.receive_antennas, &error),
          error);
}

// Each user of the link counts as a transmit antenna.
inline bxp_channel_settings antennas_of(const link_settings &link)
{
    bxp_channel_settings settings{};
    set_antennas(settings, link.antennas);
    settings.transmit_antennas *= bxp_modulation_users(link.modulation.c_str());
    return settings;
}

inline handle<bxp_code> create_code(const std::string &spec)
{
    return create(bxp_code_create, bxp_code_destroy, spec.c_str());
}

inline handle<bxp_decoder> create_decoder(const bxp_code *code, const std::string &algorithm,
                                          int iterations)
{
    auto settings = defaults(bxp_decoder_defaults);
    settings.decoder = or_default(algorithm);
    settings.iterations = in_range("iterations", iterations, 1, most_iterations);
    return create(bxp_decoder_create, bxp_decoder_destroy, code, &settings);
}

// The library takes bits as 0 or 1; GNU Radio's blocks read only a byte's lowest bit.
inline const uint8_t *low_bits(const void *bytes, size_t count, std::vector<uint8_t> &bits)
{
    bits.resize(count);
    const auto *first = static_cast<const uint8_t *>(bytes);
    std::transform(first, first + count, bits.begin(), [](uint8_t byte) { return byte & 1; });
    return bits.data();
}

} // namespace gr::boxplus

#endif
