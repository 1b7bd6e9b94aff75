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

using text = std::string;
using any_link = const std::optional<link_settings> &;

std::vector<text> mode_names(unsigned transmit_antennas)
{
    std::vector<text> names;
    for (size_t i = 0; const bxp_mode *mode = bxp_mode_at(i); i++)
        if (transmit_antennas == 0 || transmit_antennas == std::stoul(mode->antennas))
            names.emplace_back(mode->name);
    return names;
}

size_t frame_vectors(const link_settings &link)
{
    return bxp_link_vectors(create_link(link, 1).get());
}

void bind_link(py::module &module)
{
    py::class_<link_settings>(module, "link", "The link options of the command line.")
        .def(py::init<text, text, text, text, text, text, text, int, int, int, text, text, text>(),
             py::kw_only(), "code"_a = "", "modulation"_a = "", "interleaver"_a = "",
             "antennas"_a = "", "channel"_a = "", "detector"_a = "", "decoder"_a = "",
             "iterations"_a = 100, "detector_period"_a = 0, "detector_passes"_a = 0, "stbc"_a = "",
             "pilots"_a = "", "estimator"_a = "")
        .def_readonly("code", &link_settings::code)
        .def_readonly("modulation", &link_settings::modulation)
        .def_property_readonly(
            "transmit_antennas",
            [](const link_settings &link) { return antennas_of(link).transmit_antennas; })
        .def_property_readonly(
            "receive_antennas",
            [](const link_settings &link) { return antennas_of(link).receive_antennas; })
        .def_property_readonly("vectors", frame_vectors, "The channel uses in a frame.")
        .def_property_readonly(
            "information_bits",
            [](const link_settings &link) {
                return bxp_link_information_bits(create_link(link, 1).get());
            },
            "The bits that a frame carries.")
        .def("__repr__", [](const link_settings &link) {
            return "link(" + link.modulation + " " + link.code + ")";
        });
}

void bind_modem(py::module &module)
{
    module.def("modes", mode_names,
               "The names of the modem's modes: all, or those for so many transmit antennas.",
               "antennas"_a = 0);

    block_class<transmitter>(module, "transmitter", "Bytes or PDUs to IQ bursts.")
        .def(py::init(&transmitter::make), "mode"_a = "", "link"_a = py::none(),
             "samples_per_symbol"_a = 2, "amplitude"_a = defaults(bxp_tx_defaults).amplitude,
             "length_tag"_a = "", "idle_ms"_a = 100, "padding"_a = 0, "stream_id"_a = 0,
             "waveform"_a = "")
        .def("set_mode", &transmitter::set_mode, "mode"_a, waits())
        .def("set_start_time", &transmitter::set_start_time, "seconds"_a, waits());

    block_class<receiver>(module, "receiver", "IQ to bytes and PDUs.")
        .def(py::init(&receiver::make), "link"_a = py::none(), "samples_per_symbol"_a = 2,
             "sample_rate"_a = 1e6, "max_pdu_bytes"_a = 1 << 20, "stats_interval"_a = 250000,
             "waveform"_a = "", "antennas"_a = 0, "threads"_a = 1, "live"_a = false)
        .def(
            "stats",
            [](const receiver &block) {
                return py::module::import("pmt").attr("to_python")(block.stats());
            },
            "The counters of each stage, as a dict.");
}

demapper::sptr make_demapper(const text &modulation, const text &detector, double n0,
                             const text &antennas, int frame_length, const text &channel,
                             const text &stbc, const text &pilots, const text &estimator)
{
    link_settings link;
    link.modulation = modulation;
    link.detector = detector;
    link.antennas = antennas;
    link.channel = channel;
    link.stbc = stbc;
    link.pilots = pilots;
    link.estimator = estimator;
    return demapper::make(link, n0, frame_length);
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
        .def(py::init(&make_demapper), "modulation"_a = "qpsk", "detector"_a = "", "n0"_a = 0.5,
             "antennas"_a = "1x1", "frame_length"_a = 0, "channel"_a = "", "stbc"_a = "",
             "pilots"_a = "", "estimator"_a = "")
        .def("set_n0", &demapper::set_n0, "n0"_a);

    block_class<coded_modulator>(module, "coded_modulator", "Bits to a link's symbols.")
        .def(py::init([](any_link link) {
                 return coded_modulator::make(link.value_or(link_settings()));
             }),
             "link"_a = py::none());

    block_class<iterative_receiver>(module, "iterative_receiver", "A link's symbols to bits.")
        .def(py::init([](any_link link, double n0, int increment) {
                 return iterative_receiver::make(link.value_or(link_settings()), n0, increment);
             }),
             "link"_a = py::none(), "n0"_a = 0.5, "increment"_a = 0)
        .def("set_n0", &iterative_receiver::set_n0, "n0"_a);
}

// The library reads lists as text, such as "1,0.3j;-0.2,1". Python may also give sequences.
text list_text(py::handle list)
{
    if (py::isinstance<py::str>(list))
        return list.cast<text>();
    if (!py::isinstance<py::iterable>(list))
        return py::str("{:.9g}").format(list);
    text joined;
    for (const py::handle item : list) {
        if (!joined.empty())
            joined += py::isinstance<py::iterable>(item) ? ';' : ',';
        joined += list_text(item);
    }
    return joined;
}

radio_channel::sptr make_radio_channel(double esn0_db, double carrier_offset, double clock_ppm,
                                       double phase_noise_degrees, py::handle taps, double gain_db,
                                       std::complex<float> dc_offset, int64_t delay,
                                       double samples_per_symbol, double signal_power, int64_t seed,
                                       const text &antennas, const text &waveform,
                                       py::handle matrix, int multipath, py::handle skews,
                                       py::handle phases_degrees, py::handle gains_db,
                                       double doppler)
{
    const text tap_list = list_text(taps), rows = list_text(matrix), skew_list = list_text(skews),
               phase_list = list_text(phases_degrees), gain_list = list_text(gains_db);
    auto settings = defaults(bxp_impairments_defaults);
    settings.esn0_db = esn0_db;
    settings.carrier_offset = carrier_offset;
    settings.clock_ppm = clock_ppm;
    settings.phase_noise_degrees = phase_noise_degrees;
    settings.taps = or_default(tap_list);
    settings.gain_db = gain_db;
    settings.dc_offset = {dc_offset.real(), dc_offset.imag()};
    settings.delay = in_range<int64_t>("delay", delay, 0, INT64_MAX);
    settings.samples_per_symbol = samples_per_symbol;
    settings.signal_power = signal_power;
    settings.seed = seed;
    settings.antennas = or_default(antennas);
    settings.waveform = or_default(waveform);
    settings.matrix = or_default(rows);
    settings.multipath = in_range("multipath", multipath, 0, 1024);
    settings.skews = or_default(skew_list);
    settings.phases_degrees = or_default(phase_list);
    settings.gains_db = or_default(gain_list);
    settings.doppler = doppler;
    return radio_channel::make(settings);
}

fading_channel::sptr make_fading_channel(const text &channel, double n0, const text &antennas,
                                         int frame_length, uint64_t seed, int users, any_link link)
{
    if (!link)
        return fading_channel::make(channel, n0, antennas, frame_length, seed, users);
    return fading_channel::make(channel, n0, link->antennas, frame_vectors(*link), seed,
                                bxp_modulation_users(link->modulation.c_str()));
}

void bind_channels(py::module &module)
{
    block_class<radio_channel>(module, "radio_channel", "Noise and a radio's impairments, for IQ.")
        .def(py::init(&make_radio_channel), "esn0_db"_a = 10, "carrier_offset"_a = 0,
             "clock_ppm"_a = 0, "phase_noise_degrees"_a = 0, "taps"_a = "", "gain_db"_a = 0,
             "dc_offset"_a = 0, "delay"_a = 0, "samples_per_symbol"_a = 2, "signal_power"_a = 0,
             "seed"_a = 1, "antennas"_a = "", "waveform"_a = "", "matrix"_a = "", "multipath"_a = 0,
             "skews"_a = "", "phases_degrees"_a = "", "gains_db"_a = "", "doppler"_a = 0)
        .def("set_esn0_db", &radio_channel::set_esn0_db, "esn0_db"_a, waits());

    block_class<fading_channel>(module, "fading_channel", "Noise and fading, for symbols.")
        .def(py::init(&make_fading_channel), "channel"_a = "awgn", "n0"_a = 0.5,
             "antennas"_a = "1x1", "frame_length"_a = 8192, "seed"_a = 1, "users"_a = 1,
             "link"_a = py::none())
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
