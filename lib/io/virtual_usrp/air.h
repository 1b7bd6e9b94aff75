// The air between virtual USRPs: a local datagram socket, which the receiver binds by name.
#ifndef BOXPLUS_VIRTUAL_USRP_AIR_H
#define BOXPLUS_VIRTUAL_USRP_AIR_H

#include <array>
#include <complex>
#include <cstdint>
#include <string>
#include <vector>

#include <liquid/liquid.h>
#include <sys/un.h>

namespace virtual_usrp
{

using sample = std::complex<float>;

constexpr size_t channel_count = 2;
constexpr size_t packet_samples = 2000;

// Time stretches for a host that is this many seconds late, so that a busy computer causes no
// faults. Past it, a transmitter underflows and a receiver overflows.
constexpr double elasticity = 3.0;

double steady_time();
void sleep_until(double time);

// Rounds to 16 bits, and saturates.
sample digitise(sample value);

struct packet {
    double rate = 0, frequency = 0;
    uint64_t sequence = 0;
    size_t count = 0;
    bool ends_burst = false;
    std::array<std::array<sample, channel_count>, packet_samples> samples;
};

class air
{
public:
    explicit air(const std::string &name);
    air(const air &) = delete;
    air &operator=(const air &) = delete;
    ~air();

    // A packet that nobody is listening for is lost.
    void send(packet &outgoing);

    // Only one receiver can listen. Throws std::system_error.
    void listen();
    bool receive(packet &incoming, double timeout);

private:
    int socket_;
    sockaddr_un address_{};
    uint64_t sequence_ = 0;
    bool receiver_stalled_ = false;
};

// Turns packets into what a receiver at its own rate and frequency hears.
class tuner
{
public:
    tuner() = default;
    tuner(const tuner &) = delete;
    tuner &operator=(const tuner &) = delete;
    ~tuner();

    using planes = std::array<std::vector<sample>, channel_count>;
    void hear(const packet &incoming, double rate, double frequency, planes &heard);

private:
    void set_ratio(double ratio);

    double ratio_ = 1, phase_ = 0;
    std::array<resamp_crcf, channel_count> resamplers_{};
};

} // namespace virtual_usrp

#endif
