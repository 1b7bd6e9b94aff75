// The device and its property tree, laid out as multi_usrp expects of a B210.
#include <algorithm>
#include <fstream>

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

#include "radio.h"

namespace virtual_usrp
{

void radio::log(const std::string &line) const
{
    if (!log_path.empty())
        std::ofstream(log_path, std::ios::app) << line + "\n";
}

namespace
{

constexpr const char *device_type = "boxplus_virtual";
constexpr double default_clock = 24e6, fastest_clock = 61.44e6, largest_decimation = 512;

using names = std::vector<std::string>;

class device : public uhd::device
{
public:
    explicit device(const uhd::device_addr_t &arguments)
        : clock_rate_(arguments.cast("master_clock_rate", default_clock))
    {
        if (!(clock_rate_ >= 1e6 && clock_rate_ <= fastest_clock))
            throw uhd::value_error("master_clock_rate must be from 1e6 to 61.44e6");
        read_arguments(arguments);
        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set("boxplus virtual USRP");
        board_ = _tree->subtree("/mboards/0");
        add_board(arguments.has_key("unlocked"));
        add_direction("rx", radio_->rx, uhd::meta_range_t(0.0, 76.0, 1.0), {"RX2", "TX/RX"});
        add_direction("tx", radio_->tx, uhd::meta_range_t(0.0, 89.75, 0.25), {"TX/RX"});
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t &arguments) override
    {
        return make_rx_streamer(radio_, channels_of(arguments));
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t &arguments) override
    {
        auto streamer = make_tx_streamer(radio_, channels_of(arguments));
        tx_streamer_ = streamer;
        return streamer;
    }

    bool recv_async_msg(uhd::async_metadata_t &message, double timeout) override
    {
        if (const auto streamer = tx_streamer_.lock())
            return streamer->recv_async_msg(message, timeout);
        sleep_until(steady_time() + timeout);
        return false;
    }

private:
    void read_arguments(const uhd::device_addr_t &arguments)
    {
        radio_->air_name = arguments.get("air", "default");
        radio_->log_path = arguments.get("log", "");
        radio_->noise_db = arguments.cast("noise", -60.0);
        radio_->crosstalk = arguments.cast("crosstalk", 0.0);
        radio_->loss_db = arguments.cast<double>("loss", NAN);
        const auto count = [&](const char *key) {
            return static_cast<uint64_t>(std::clamp(arguments.cast(key, 0.0), 0.0, 1e18));
        };
        radio_->overflow.period = count("overflow");
        radio_->drop.period = count("drop");
        radio_->underflow.period = count("underflow");
        radio_->unplug.period = count("unplug");
        radio_->late_starts = count("late");
    }

    std::vector<size_t> channels_of(const uhd::stream_args_t &arguments) const
    {
        auto channels = arguments.channels.empty() ? std::vector<size_t>{0} : arguments.channels;
        if (arguments.cpu_format != "fc32")
            throw uhd::value_error("the virtual USRP's host format is fc32");
        if (channels.size() > channel_count ||
            *std::max_element(channels.begin(), channels.end()) >= channel_count)
            throw uhd::index_error("the virtual USRP has channels 0 and 1");
        if (clock_rate_ * channels.size() > fastest_clock)
            throw uhd::value_error("with two channels the master clock is at most 30.72 MHz");
        return channels;
    }

    // PATH/value, which must be one of PATH/options, and is logged as `label`.
    void add_choice(const std::string &path, const std::string &label, const names &options)
    {
        board_->create<names>(path + "/options").set(options);
        board_->create<std::string>(path + "/value")
            .set_coercer([options](const std::string &value) {
                if (std::find(options.begin(), options.end(), value) == options.end())
                    throw uhd::value_error("'" + value + "' is not a choice here; one is " +
                                           options.front());
                return value;
            })
            .set(options.front())
            .add_coerced_subscriber(
                [this, label](const std::string &value) { radio_->log(label + " " + value); });
    }

    // PATH/value, which is silently moved into PATH/range, as a real device's is.
    uhd::property<double> &add_number(const std::string &path, const uhd::meta_range_t &range)
    {
        board_->create<uhd::meta_range_t>(path + "/range").set(range);
        return board_->create<double>(path + "/value")
            .set_coercer([range](double value) { return range.clip(value, true); })
            .set(range.start());
    }

    void connect(uhd::property<double> &node, const std::string &label, std::atomic<double> &target)
    {
        target = node.get();
        node.set_publisher([&target] { return target.load(); })
            .add_coerced_subscriber([this, label, &target](double value) {
                target = value;
                radio_->log(label + " " + std::to_string(value));
            });
    }

    void add_clock()
    {
        const auto set = [this](const uhd::time_spec_t &time) {
            radio_->epoch = steady_time() - time.get_real_secs();
            radio_->read_clock();
        };
        board_->create<uhd::time_spec_t>("time/now")
            .set_publisher([this] { return uhd::time_spec_t(radio_->read_clock()); })
            .add_coerced_subscriber(set);
        board_->create<uhd::time_spec_t>("time/pps")
            .set_publisher([this] { return uhd::time_spec_t(std::floor(radio_->read_clock())); })
            .add_coerced_subscriber(set);
        board_->create<uhd::time_spec_t>("time/cmd");
        board_->create<double>("tick_rate").set_publisher([this] { return clock_rate_; });
    }

    void add_board(bool lacks_reference)
    {
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = "virtual";
        board_->create<uhd::usrp::mboard_eeprom_t>("eeprom").set(eeprom);
        board_->create<std::string>("name").set("virtual");
        add_clock();
        add_choice("clock_source", "clock source", {"internal", "external", "gpsdo"});
        add_choice("time_source", "time source", {"internal", "none", "external", "gpsdo"});
        const auto &source = board_->access<std::string>("clock_source/value");
        board_->create<uhd::sensor_value_t>("sensors/ref_locked")
            .set_publisher([&source, lacks_reference] {
                return uhd::sensor_value_t("Ref", !lacks_reference || source.get() == "internal",
                                           "locked", "unlocked");
            });
    }

    void add_direction(const std::string &way, direction &state, const uhd::meta_range_t &gains,
                       const names &antennas)
    {
        uhd::meta_range_t rates;
        for (int decimation = largest_decimation; decimation >= 1; decimation--)
            rates.push_back(uhd::range_t(clock_rate_ / decimation));
        board_->create<uhd::usrp::subdev_spec_t>(way + "_subdev_spec")
            .set(uhd::usrp::subdev_spec_t("A:A A:B"));
        board_->create<int>(way + "_codecs/A/gains");
        for (size_t channel = 0; channel < channel_count; channel++) {
            const std::string label = way + std::to_string(channel);
            const std::string dsp = way + "_dsps/" + std::to_string(channel);
            const std::string front = "dboards/A/" + way + "_frontends/" + "AB"[channel];
            connect(add_number(dsp + "/rate", rates), label + " rate", state.rate);
            add_number(dsp + "/freq", uhd::meta_range_t(0.0, 0.0));
            auto &frequency = add_number(front + "/freq", uhd::meta_range_t(70e6, 6e9));
            connect(frequency, label + " frequency", state.frequency);
            frequency.add_coerced_subscriber([&state](double) { state.tuned = true; });
            connect(add_number(front + "/gains/PGA", gains), label + " gain",
                    state.gains_db[channel]);
            add_number(front + "/bandwidth", uhd::meta_range_t(200e3, 56e6)).set(56e6);
            add_choice(front + "/antenna", label + " antenna", antennas);
            board_->create<std::string>(front + "/name").set(label);
            board_->create<uhd::sensor_value_t>(front + "/sensors/lo_locked")
                .set(uhd::sensor_value_t("LO", true, "locked", "unlocked"));
        }
    }

    const double clock_rate_;
    const std::shared_ptr<radio> radio_ = std::make_shared<radio>();
    uhd::property_tree::sptr board_;
    std::weak_ptr<uhd::tx_streamer> tx_streamer_;
};

// It answers to its own type alone, so that it never stands in for a real radio.
uhd::device_addrs_t find(const uhd::device_addr_t &hint)
{
    return hint.get("type", "") == device_type ? uhd::device_addrs_t{hint} : uhd::device_addrs_t{};
}

uhd::device::sptr make(const uhd::device_addr_t &arguments)
{
    return std::make_shared<device>(arguments);
}

} // namespace

} // namespace virtual_usrp

UHD_STATIC_BLOCK(register_virtual_usrp)
{
    uhd::device::register_device(virtual_usrp::find, virtual_usrp::make, uhd::device::USRP);
}
