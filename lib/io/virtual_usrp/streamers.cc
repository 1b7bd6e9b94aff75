// Both directions share this file because UHD's headers are slow to compile.
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <random>
#include <utility>

#include <uhd/exception.hpp>

#include "radio.h"

namespace virtual_usrp
{

namespace
{

using metadata = uhd::rx_metadata_t;

constexpr size_t noise_table_size = 1 << 14;
constexpr double largest_lag = 0.02; // seconds that the stream may make up after a wait

class rx_streamer : public uhd::rx_streamer
{
public:
    rx_streamer(std::shared_ptr<radio> owner, std::vector<size_t> channels)
        : radio_(std::move(owner)), channels_(std::move(channels)), overflow_(radio_->overflow),
          drop_(radio_->drop), unplug_(radio_->unplug), late_starts_(radio_->late_starts)
    {
        std::normal_distribution<float> normal(0, std::pow(10, radio_->noise_db / 20) / M_SQRT2);
        for (sample &value : noise_)
            value = {normal(random_), normal(random_)};
    }

    size_t get_num_channels() const override { return channels_.size(); }
    size_t get_max_num_samps() const override { return packet_samples; }

    void issue_stream_cmd(const uhd::stream_cmd_t &command) override
    {
        const std::lock_guard lock(mutex_);
        if (command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS) {
            air_.reset();
            radio_->log("rx stop");
            return;
        }
        if (command.stream_now && channels_.size() > 1)
            throw uhd::runtime_error("several channels must start at a stated time, not now");
        start_ = command.stream_now ? radio_->read_clock() : command.time_spec.get_real_secs();
        late_ = !command.stream_now && (radio_->is_past(start_) || late_starts_ > 0);
        late_starts_ -= late_ && late_starts_ > 0;
        if (!late_)
            start(command);
    }

    size_t recv(const buffs_type &buffers, const size_t capacity, metadata &about,
                const double timeout, const bool /*one_packet*/) override
    {
        about.reset();
        const double deadline = steady_time() + timeout;
        std::unique_lock lock(mutex_);
        if (std::exchange(late_, false)) {
            about.error_code = metadata::ERROR_CODE_LATE_COMMAND;
            return 0;
        }
        const double ready = air_ && remaining_ ? due_ : INFINITY;
        const bool was_away = steady_time() - std::max(due_, last_call_) > elasticity;
        lock.unlock();
        sleep_until(std::min(ready, deadline));
        lock.lock();
        about.error_code = metadata::ERROR_CODE_TIMEOUT;
        if (!air_ || ready > deadline)
            return 0;
        about.error_code = was_away ? fall_behind() : listen(timeout, about);
        last_call_ = steady_time();
        return about.error_code == metadata::ERROR_CODE_NONE ? deliver(buffers, capacity, about)
                                                             : 0;
    }

private:
    void start(const uhd::stream_cmd_t &command)
    {
        air_.emplace(radio_->air_name);
        air_->listen();
        const bool endless = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
        remaining_ = endless ? UINT64_MAX : command.num_samps;
        position_ = 0;
        due_ = radio_->epoch + start_;
        radio_->log(command.stream_now ? "rx start now" : "rx start timed");
    }

    void discard_heard()
    {
        position_ += heard_[0].size() - used_;
        used_ = heard_[0].size();
    }

    metadata::error_code_t fall_behind()
    {
        position_ += static_cast<uint64_t>((steady_time() - due_) * radio_->rx.rate);
        due_ = steady_time();
        while (air_->receive(packet_, 0)) {
        }
        in_burst_ = false;
        discard_heard();
        return metadata::ERROR_CODE_OVERFLOW;
    }

    // Makes sure that there is something to deliver: the next packet, or silence between bursts.
    metadata::error_code_t listen(double timeout, metadata &about)
    {
        if (used_ < heard_[0].size())
            return metadata::ERROR_CODE_NONE;
        const uint64_t expected = packet_.sequence + 1;
        const bool came = air_->receive(packet_, in_burst_ ? timeout : 0);
        if (!came && in_burst_ && steady_time() - last_packet_ < elasticity)
            return metadata::ERROR_CODE_TIMEOUT;
        const bool missed = came && in_burst_ && packet_.sequence > expected;
        in_burst_ = came && !packet_.ends_burst;
        used_ = 0;
        if (came)
            tuner_.hear(packet_, radio_->rx.rate, radio_->rx.frequency, heard_);
        if (!came || heard_[0].empty())
            heard_.fill(std::vector<sample>(packet_samples / 4));
        if (!came)
            return metadata::ERROR_CODE_NONE;

        last_packet_ = steady_time();
        if (unplug_.is_due_after(packet_.count))
            throw uhd::io_error("the virtual USRP was unplugged");
        about.out_of_sequence = drop_.is_due_after(packet_.count);
        if (!overflow_.is_due_after(packet_.count) && !about.out_of_sequence && !missed)
            return metadata::ERROR_CODE_NONE;
        discard_heard();
        return metadata::ERROR_CODE_OVERFLOW;
    }

    size_t deliver(const buffs_type &buffers, size_t capacity, metadata &about)
    {
        const size_t count = std::min<uint64_t>({capacity, heard_[0].size() - used_, remaining_});
        for (size_t k = 0; k < channels_.size(); k++) {
            const size_t channel = channels_[k];
            const float level = radio_->level(radio_->rx.gains_db[channel]);
            const sample leak(0, static_cast<float>(radio_->crosstalk));
            auto *output = static_cast<sample *>(buffers[k]);
            for (size_t i = 0; i < count; i++)
                output[i] = digitise(
                    level * (heard_[channel][used_ + i] + leak * heard_[1 - channel][used_ + i]) +
                    noise_[random_() % noise_.size()]);
        }
        const double rate = radio_->rx.rate;
        about.has_time_spec = true;
        about.time_spec = uhd::time_spec_t(start_) + uhd::time_spec_t::from_ticks(position_, rate);
        used_ += count;
        position_ += count;
        remaining_ -= count;
        about.end_of_burst = remaining_ == 0;
        due_ = std::max(due_, steady_time() - largest_lag) + count / rate;
        return count;
    }

    const std::shared_ptr<radio> radio_;
    const std::vector<size_t> channels_;
    fault overflow_, drop_, unplug_;
    unsigned late_starts_;
    std::minstd_rand random_;
    std::array<sample, noise_table_size> noise_;

    std::mutex mutex_;
    std::optional<air> air_; // while streaming
    bool late_ = false, in_burst_ = false;
    double start_ = 0;                                 // by the radio's clock
    double due_ = 0, last_call_ = 0, last_packet_ = 0; // by the host's
    uint64_t position_ = 0, remaining_ = 0;
    packet packet_;
    tuner tuner_;
    tuner::planes heard_;
    size_t used_ = 0;
};

using event = uhd::async_metadata_t;

constexpr size_t most_events = 1000;
constexpr double buffered_time = 0.02; // seconds that the host may run ahead

class tx_streamer : public uhd::tx_streamer
{
public:
    tx_streamer(std::shared_ptr<radio> owner, std::vector<size_t> channels)
        : radio_(std::move(owner)), channels_(std::move(channels)), air_(radio_->air_name),
          underflow_(radio_->underflow), drop_(radio_->drop), unplug_(radio_->unplug),
          late_starts_(radio_->late_starts)
    {
    }

    ~tx_streamer() override
    {
        if (in_burst_)
            radio_->log("tx burst never ended");
    }

    size_t get_num_channels() const override { return channels_.size(); }
    size_t get_max_num_samps() const override { return packet_samples; }

    size_t send(const buffs_type &buffers, const size_t count, const uhd::tx_metadata_t &about,
                const double timeout) override
    {
        if (!in_burst_ && count == 0)
            return 0;
        if (!in_burst_)
            start_burst(about);
        else if (steady_time() - due_ > elasticity)
            report(event::EVENT_CODE_UNDERFLOW);
        size_t done = 0;
        do {
            const double room_at = due_ - buffered_time, deadline = steady_time() + timeout;
            sleep_until(std::min(room_at, deadline));
            if (room_at > deadline)
                return done;
            fill_packet(buffers, done, std::min(count - done, packet_samples));
            done += packet_.count;
            packet_.ends_burst = about.end_of_burst && done == count;
            send_packet();
        } while (done < count);
        if (about.end_of_burst)
            end_burst();
        return count;
    }

    bool recv_async_msg(event &message, double timeout) override
    {
        std::unique_lock lock(mutex_);
        if (!reported_.wait_for(lock, std::chrono::duration<double>(timeout),
                                [this] { return !events_.empty(); }))
            return false;
        message = events_.front();
        events_.pop_front();
        return true;
    }

private:
    void report(event::event_code_t code)
    {
        const std::lock_guard lock(mutex_);
        for (size_t k = 0; k < channels_.size() && events_.size() < most_events; k++)
            events_.push_back({k, false, uhd::time_spec_t(), code, {}});
        reported_.notify_all();
    }

    void start_burst(const uhd::tx_metadata_t &about)
    {
        if (!radio_->tx.tuned)
            throw uhd::runtime_error("the transmitter was never tuned");
        if (channels_.size() > 1 && !about.has_time_spec)
            throw uhd::runtime_error("a burst on several channels needs a stated time");
        const double time = about.time_spec.get_real_secs();
        late_ = late_starts_ > 0 || (about.has_time_spec && (radio_->is_past(time) || time < end_));
        late_starts_ -= late_starts_ > 0;
        if (late_)
            report(event::EVENT_CODE_TIME_ERROR);
        else if (about.has_time_spec)
            due_ = std::max(due_, radio_->epoch + time);
        due_ = std::max(due_, steady_time());
        end_ = about.has_time_spec ? time : -INFINITY;
        in_burst_ = true;
        peak_ = 0;
        radio_->log(about.has_time_spec ? "tx burst timed" : "tx burst now");
    }

    void end_burst()
    {
        in_burst_ = false;
        radio_->log("tx burst end, peak " + std::to_string(peak_));
        if (!late_)
            report(event::EVENT_CODE_BURST_ACK);
    }

    void fill_packet(const buffs_type &buffers, size_t first, size_t count)
    {
        packet_.rate = radio_->tx.rate;
        packet_.frequency = radio_->tx.frequency;
        packet_.count = count;
        for (size_t k = 0; k < channels_.size(); k++) {
            const float level = radio_->level(radio_->tx.gains_db[channels_[k]] - radio_->loss_db);
            const sample *input = static_cast<const sample *>(buffers[k]) + first;
            for (size_t i = 0; i < count; i++) {
                peak_ = std::max({peak_, std::abs(input[i].real()), std::abs(input[i].imag())});
                packet_.samples[i][channels_[k]] = level * digitise(input[i]);
            }
        }
    }

    void send_packet()
    {
        const size_t count = packet_.count;
        if (unplug_.is_due_after(count))
            throw uhd::io_error("the virtual USRP was unplugged");
        if (underflow_.is_due_after(count)) {
            const auto silence = std::make_unique<packet>(packet_);
            silence->samples.fill({});
            silence->ends_burst = false;
            air_.send(*silence);
            report(event::EVENT_CODE_UNDERFLOW);
        }
        if (drop_.is_due_after(count)) {
            packet_.count = 0;
            report(event::EVENT_CODE_SEQ_ERROR_IN_BURST);
        }
        if (late_)
            return;
        air_.send(packet_);
        due_ = std::max(due_, steady_time()) + count / packet_.rate;
        end_ += count / packet_.rate;
    }

    const std::shared_ptr<radio> radio_;
    const std::vector<size_t> channels_;
    air air_;
    fault underflow_, drop_, unplug_;
    unsigned late_starts_;
    packet packet_;
    bool in_burst_ = false, late_ = false;
    double due_ = 0;         // when the next sample leaves, by the host's clock
    double end_ = -INFINITY; // of a timed burst, by the radio's
    float peak_ = 0;

    std::mutex mutex_;
    std::condition_variable reported_;
    std::deque<event> events_;
};

} // namespace

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<radio> owner, std::vector<size_t> channels)
{
    return std::make_shared<rx_streamer>(std::move(owner), std::move(channels));
}

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<radio> owner, std::vector<size_t> channels)
{
    return std::make_shared<tx_streamer>(std::move(owner), std::move(channels));
}

} // namespace virtual_usrp
