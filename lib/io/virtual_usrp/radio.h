// What a virtual USRP's streamers share with the device that made them.
#ifndef BOXPLUS_VIRTUAL_USRP_RADIO_H
#define BOXPLUS_VIRTUAL_USRP_RADIO_H

#include <atomic>
#include <cmath>
#include <memory>

#include <uhd/stream.hpp>

#include "air.h"

namespace virtual_usrp
{

// Falls due once in every `period` samples, or never if that is 0.
struct fault {
    uint64_t period = 0, samples = 0;

    bool is_due_after(size_t count)
    {
        samples += count;
        const bool due = period > 0 && samples >= period;
        samples = due ? 0 : samples;
        return due;
    }
};

// The channels of one direction share a rate and an oscillator.
struct direction {
    std::atomic<double> rate{0}, frequency{0};
    std::array<std::atomic<double>, channel_count> gains_db{};
    std::atomic<bool> tuned{false};
};

struct radio {
    // From the device arguments.
    std::string air_name, log_path;
    double noise_db = 0, crosstalk = 0;
    double loss_db = NAN; // without it, the gains leave the level alone
    fault overflow, drop, underflow, unplug;
    unsigned late_starts = 0;

    direction rx, tx;
    std::atomic<double> epoch{steady_time()}; // when the radio's clock read 0
    std::atomic<double> last_reading{0};

    double read_clock() { return last_reading = steady_time() - epoch; }

    bool is_past(double time) const
    {
        return time < last_reading || time < steady_time() - epoch - elasticity;
    }

    float level(double decibels) const
    {
        return std::isnan(loss_db) ? 1 : static_cast<float>(std::pow(10, decibels / 20));
    }

    // Appends a line to the log, if there is one.
    void log(const std::string &line) const;
};

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<radio> owner, std::vector<size_t> channels);
uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<radio> owner, std::vector<size_t> channels);

} // namespace virtual_usrp

#endif
