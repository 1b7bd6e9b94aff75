#include "air.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <system_error>
#include <thread>
#include <utility>

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

namespace virtual_usrp
{

namespace
{

constexpr float full_scale = 32767;
constexpr double largest_rate_ratio = 64;

size_t bytes_in(const packet &whole)
{
    return offsetof(packet, samples) + whole.count * sizeof whole.samples[0];
}

} // namespace

double steady_time()
{
    const auto now = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(now.time_since_epoch()).count();
}

void sleep_until(double time)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(time - steady_time()));
}

sample digitise(sample value)
{
    const auto convert = [](float part) {
        return std::rint(std::clamp(part, -1.0F, 1.0F) * full_scale) / full_scale;
    };
    return {convert(value.real()), convert(value.imag())};
}

air::air(const std::string &name) : socket_(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0))
{
    if (socket_ < 0)
        throw std::system_error(errno, std::generic_category(), "cannot open the virtual air");
    // An abstract name, which starts with a zero byte, leaves no file behind.
    const std::string path = "boxplus-air/" + std::to_string(getuid()) + "/" + name;
    address_.sun_family = AF_UNIX;
    path.copy(address_.sun_path + 1, sizeof address_.sun_path - 1);
    const timeval patience = {static_cast<time_t>(elasticity), 0};
    setsockopt(socket_, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
}

air::~air()
{
    close(socket_);
}

void air::send(packet &outgoing)
{
    outgoing.sequence = sequence_++;
    ssize_t sent;
    do {
        sent = sendto(socket_, &outgoing, bytes_in(outgoing), receiver_stalled_ ? MSG_DONTWAIT : 0,
                      reinterpret_cast<const sockaddr *>(&address_), sizeof address_);
    } while (sent < 0 && errno == EINTR);
    receiver_stalled_ = sent < 0 && errno == EAGAIN;
}

void air::listen()
{
    if (bind(socket_, reinterpret_cast<const sockaddr *>(&address_), sizeof address_) != 0)
        throw std::system_error(errno, std::generic_category(),
                                "a virtual air has one receiver; give another its own air=NAME");
}

bool air::receive(packet &incoming, double timeout)
{
    pollfd item = {socket_, POLLIN, 0};
    if (poll(&item, 1, static_cast<int>(std::ceil(1e3 * timeout))) <= 0)
        return false;
    const ssize_t size = recv(socket_, &incoming, sizeof incoming, MSG_DONTWAIT);
    return size > 0 && incoming.count <= packet_samples &&
           static_cast<size_t>(size) == bytes_in(incoming);
}

tuner::~tuner()
{
    set_ratio(1);
}

void tuner::set_ratio(double ratio)
{
    if (ratio == ratio_)
        return;
    ratio_ = ratio;
    for (resamp_crcf &resampler : resamplers_)
        if (resampler)
            resamp_crcf_destroy(std::exchange(resampler, nullptr));
    if (ratio == 1)
        return;
    const double narrowing = std::min(ratio, 1.0);
    resamplers_[0] = resamp_crcf_create(ratio, std::lround(8 / narrowing), 0.495 * narrowing, 60,
                                        512 * narrowing);
    resamplers_[1] = resamp_crcf_copy(resamplers_[0]);
}

void tuner::hear(const packet &incoming, double rate, double frequency, planes &heard)
{
    const double ratio = rate / incoming.rate, offset = (incoming.frequency - frequency) / rate;
    const bool in_band =
        std::abs(offset) < 0.5 && ratio <= largest_rate_ratio && ratio >= 1 / largest_rate_ratio;
    set_ratio(in_band ? ratio : 1);
    std::array<sample, packet_samples> sent;
    for (size_t channel = 0; channel < channel_count; channel++) {
        unsigned count = in_band ? incoming.count : 0;
        for (size_t i = 0; i < count; i++)
            sent[i] = incoming.samples[i][channel];
        std::vector<sample> &plane = heard[channel];
        plane.assign(sent.begin(), sent.begin() + count);
        if (resamplers_[channel]) {
            plane.resize(static_cast<size_t>(count * ratio) + 2);
            resamp_crcf_execute_block(resamplers_[channel], sent.data(), count, plane.data(),
                                      &count);
            plane.resize(count);
        }
    }
    for (size_t i = 0; offset != 0 && i < heard[0].size(); i++) {
        phase_ = std::remainder(phase_ + 2 * M_PI * offset, 2 * M_PI);
        for (std::vector<sample> &plane : heard)
            plane[i] *= std::polar(1.0F, static_cast<float>(phase_));
    }
}

} // namespace virtual_usrp
