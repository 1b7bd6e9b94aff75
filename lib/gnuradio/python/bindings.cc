// The Python module. Its keyword arguments and their defaults are the ones that users see.
#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <gnuradio/boxplus/channels.h>
#include <gnuradio/boxplus/fec.h>
#include <gnuradio/boxplus/modem.h>
#include <gnuradio/boxplus/stages.h>

#include "c_api.h"

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::boxplus;

namespace
{

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

// A setter may wait for the block's thread, and must not hold up Python's meanwhile.
using waits = py::call_guard<py::gil_scoped_release>;

std::vector<std::string> mode_names()
{
    std::vector<std::string> names;
    while (const bxp_mode *mode = bxp_mode_at(names.size()))
        names.emplace_back(mode->name);
    return names;
}

bxp_detector_settings antennas_of(const link_settings &link)
{
    bxp_detector_settings settings{};
    set_antennas(settings, link.antennas);
    settings.transmit_antennas *= bxp_modulation_users(link.modulation.c_str());
    return settings;
}

void bind_link(py::module &module)
{
    using text = std::string;
    py::class_<link_settings>(module, "link", "The link options of the command line.")
        .def(py::init<text, text, text, text, text, text, text, int, int, int>(), py::kw_only(),
             "code"_a = "", "modulation"_a = "", "interleaver"_a = "", "antennas"_a = "",
             "channel"_a = "", "detector"_a = "", "decoder"_a = "", "iterations"_a = 100,
             "detector_period"_a = 0, "detector_passes"_a = 0)
        .def_readonly("code", &link_settings::code)
        .def_readonly("modulation", &link_settings::modulation)
        .def_property_readonly(
            "transmit_antennas",
            [](const link_settings &link) { return antennas_of(link).transmit_antennas; })
        .def_property_readonly(
            "receive_antennas",
            [](const link_settings &link) { return antennas_of(link).receive_antennas; })
        .def("__repr__", [](const link_settings &link) {
            return "link(" + link.modulation + " " + link.code + ")";
        });
}

void bind_modem(py::module &module)
{
    module.def("modes", mode_names, "The names of the modem's modes, slowest first.");

    block_class<transmitter>(module, "transmitter", "Bytes or PDUs to IQ bursts.")
        .def(py::init(&transmitter::make), "mode"_a = BXP_DEFAULT_MODE, "link"_a = py::none(),
             "samples_per_symbol"_a = 2, "amplitude"_a = defaults(bxp_tx_defaults).amplitude,
             "length_tag"_a = "", "idle_ms"_a = 100, "padding"_a = 0, "stream_id"_a = 0)
        .def("set_mode", &transmitter::set_mode, "mode"_a, waits());

    block_class<receiver>(module, "receiver", "IQ to bytes and PDUs.")
        .def(py::init(&receiver::make), "link"_a = py::none(), "samples_per_symbol"_a = 2,
             "sample_rate"_a = 1e6, "max_pdu_bytes"_a = 1 << 20, "stats_interval"_a = 250000)
        .def(
            "stats",
            [](const receiver &block) {
                return py::module::import("pmt").attr("to_python")(block.stats());
            },
            "The counters of each stage, as a dict.");
}

void bind_stages(py::module &module)
{
    block_class<encoder>(module, "encoder", "k bits to n bits.")
        .def(py::init(&encoder::make), "code"_a = BXP_DEFAULT_CODE);

    block_class<decoder>(module, "decoder", "n LLRs to k bits, or to n better LLRs.")
        .def(py::init(&decoder::make), "code"_a = BXP_DEFAULT_CODE, "decoder"_a = "fast",
             "iterations"_a = 100, "output"_a = "bits");

    block_class<mapper>(module, "mapper", "Bits to symbols.")
        .def(py::init(&mapper::make), "modulation"_a = "qpsk");

    block_class<demapper>(module, "demapper", "Symbols to LLRs.")
        .def(py::init(&demapper::make), "modulation"_a = "qpsk", "detector"_a = "", "n0"_a = 0.5,
             "antennas"_a = "1x1")
        .def("set_n0", &demapper::set_n0, "n0"_a);

    using any_link = const std::optional<link_settings> &;
    block_class<coded_modulator>(module, "coded_modulator", "Bits to a link's symbols.")
        .def(py::init([](any_link link) {
                 return coded_modulator::make(link.value_or(link_settings()));
             }),
             "link"_a = py::none());

    block_class<iterative_receiver>(module, "iterative_receiver", "A link's symbols to bits.")
        .def(py::init([](any_link link, double n0) {
                 return iterative_receiver::make(link.value_or(link_settings()), n0);
             }),
             "link"_a = py::none(), "n0"_a = 0.5)
        .def("set_n0", &iterative_receiver::set_n0, "n0"_a);
}

radio_channel::sptr make_radio_channel(double esn0_db, double carrier_offset, double clock_ppm,
                                       double phase_noise_degrees, const std::string &taps,
                                       double gain_db, std::complex<float> dc_offset, int64_t delay,
                                       double samples_per_symbol, double signal_power, int64_t seed)
{
    auto settings = defaults(bxp_impairments_defaults);
    settings.esn0_db = esn0_db;
    settings.carrier_offset = carrier_offset;
    settings.clock_ppm = clock_ppm;
    settings.phase_noise_degrees = phase_noise_degrees;
    settings.taps = or_default(taps);
    settings.gain_db = gain_db;
    settings.dc_offset = {dc_offset.real(), dc_offset.imag()};
    settings.delay = in_range<int64_t>("delay", delay, 0, INT64_MAX);
    settings.samples_per_symbol = samples_per_symbol;
    settings.signal_power = signal_power;
    settings.seed = seed;
    return radio_channel::make(settings);
}

void bind_channels(py::module &module)
{
    block_class<radio_channel>(module, "radio_channel", "Noise and a radio's impairments, for IQ.")
        .def(py::init(&make_radio_channel), "esn0_db"_a = 10, "carrier_offset"_a = 0,
             "clock_ppm"_a = 0, "phase_noise_degrees"_a = 0, "taps"_a = "", "gain_db"_a = 0,
             "dc_offset"_a = 0, "delay"_a = 0, "samples_per_symbol"_a = 2, "signal_power"_a = 0,
             "seed"_a = 1)
        .def("set_esn0_db", &radio_channel::set_esn0_db, "esn0_db"_a, waits());

    block_class<fading_channel>(module, "fading_channel", "Noise and fading, for symbols.")
        .def(py::init(&fading_channel::make), "channel"_a = "awgn", "n0"_a = 0.5,
             "antennas"_a = "1x1", "frame_length"_a = 8192, "seed"_a = 1, "users"_a = 1)
        .def("set_n0", &fading_channel::set_n0, "n0"_a);
}

// Python knows only the FEC API's base classes, which are all that its blocks need.
void bind_fec(py::module &module)
{
    module.def("fec_encoder", make_fec_encoder, "An encoder for GNU Radio's FEC API.",
               "code"_a = BXP_DEFAULT_CODE);
    module.def("fec_decoder", make_fec_decoder, "A decoder for GNU Radio's FEC API.",
               "code"_a = BXP_DEFAULT_CODE, "decoder"_a = "fast", "iterations"_a = 100,
               "sigma"_a = 0);
}

} // namespace

PYBIND11_MODULE(boxplus_python, module)
{
    py::module::import("gnuradio.gr");
    py::module::import("gnuradio.fec");
    module.attr("version") = bxp_version();
    bind_link(module);
    bind_modem(module);
    bind_stages(module);
    bind_channels(module);
    bind_fec(module);
}
