// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/codelink/ber.h>
#include <gnuradio/codelink/channel.h>
#include <gnuradio/codelink/converters.h>
#include <gnuradio/codelink/deframer.h>
#include <gnuradio/codelink/modem.h>
#include <gnuradio/codelink/packet.h>
#include <gnuradio/codelink/pluto.h>
#include <gnuradio/codelink/pulse.h>
#include <gnuradio/codelink/receiver.h>
namespace
{

template <typename Converter>
void bind_converter(py::module_ &module, const char *name, const char *doc)
{
    block_class<Converter, gr::sync_block>(module, name, doc)
        .def(py::init(&Converter::make), arg("sample_rate"), arg("carrier_hz"),
             arg("mismatch_hz") = 0.0, arg("phase_rad") = 0.0, arg("real") = false)
        .def("set_carrier_hz", &Converter::set_carrier_hz, arg("carrier_hz"))
        .def("set_mismatch_hz", &Converter::set_mismatch_hz, arg("mismatch_hz"))
        .def("set_phase_rad", &Converter::set_phase_rad, arg("phase_rad"));
}

void bind_signal_path(py::module_ &module)
{
    block_class<blocks::mapper, gr::sync_decimator, gr::sync_block>(module, "mapper",
                                                                    "Bits to symbols.")
        .def(py::init(&blocks::mapper::make), arg("modulation"));
    block_class<blocks::demapper, gr::sync_interpolator, gr::sync_block>(module, "demapper",
                                                                         "Symbols to soft values.")
        .def(py::init(&blocks::demapper::make), arg("modulation"), arg("noise_power") = 1.0,
             arg("max_log") = false)
        .def("set_noise_power", &blocks::demapper::set_noise_power, arg("noise_power"));
    block_class<blocks::pulse_shaper>(module, "pulse_shaper", "Symbols to samples.")
        .def(py::init(&blocks::pulse_shaper::make), arg("samples_per_symbol"), arg("pulse") = "rrc",
             arg("rolloff") = 0.35, arg("span") = 0);
    block_class<blocks::matched_filter>(module, "matched_filter",
                                        "Samples to symbols, at fixed instants.")
        .def(py::init(&blocks::matched_filter::make), arg("samples_per_symbol"),
             arg("pulse") = "rrc", arg("rolloff") = 0.35, arg("span") = 0,
             arg("outputs_per_symbol") = 1);
    bind_converter<blocks::upconverter>(module, "upconverter", "Baseband to passband.");
    bind_converter<blocks::downconverter>(module, "downconverter", "Passband to baseband.");
    block_class<blocks::channel>(module, "channel", "Clock error, carrier offset and noise.")
        .def(py::init(&blocks::channel::make), arg("sample_rate"), arg("bit_rate"), arg("ebn0_db"),
             arg("offset_hz") = 0.0, arg("drift_hz_per_s") = 0.0, arg("phase_rad") = 0.0,
             arg("clock_ppm") = 0.0, arg("seed") = 0)
        .def("set_ebn0_db", &blocks::channel::set_ebn0_db, arg("ebn0_db"))
        .def("set_offset_hz", &blocks::channel::set_offset_hz, arg("offset_hz"))
        .def("set_drift_hz_per_s", &blocks::channel::set_drift_hz_per_s, arg("drift_hz_per_s"))
        .def("set_phase_rad", &blocks::channel::set_phase_rad, arg("phase_rad"))
        .def("set_clock_ppm", &blocks::channel::set_clock_ppm, arg("clock_ppm"));
    block_class<blocks::real_channel, gr::sync_block>(module, "real_channel",
                                                      "Gaussian noise on real samples.")
        .def(py::init(&blocks::real_channel::make), arg("sample_rate"), arg("bit_rate"),
             arg("ebn0_db"), arg("seed") = 0)
        .def("set_ebn0_db", &blocks::real_channel::set_ebn0_db, arg("ebn0_db"));
}

void bind_link(py::module_ &module)
{
    block_class<blocks::receiver>(module, "receiver",
                                  "Samples to soft values and symbols, synchronising by itself.")
        .def(py::init(&blocks::receiver::make), arg("modulation"), arg("sample_rate"),
             arg("symbol_rate"), arg("carrier_hz") = 0.0, arg("max_offset_hz") = 0.0,
             arg("rolloff") = 0.35, arg("window_symbols") = 0, arg("carrier_correction") = true,
             arg("real") = false)
        .def("set_carrier_correction", &blocks::receiver::set_carrier_correction, arg("on"))
        .def("status", status_of<blocks::receiver>);
    block_class<blocks::prbs_source, gr::sync_block>(module, "prbs_source", "A test pattern.")
        .def(py::init(&blocks::prbs_source::make), arg("order") = 23);
    block_class<blocks::ber_counter, gr::sync_block>(module, "ber_counter",
                                                     "Counts errors and slips in the test pattern.")
        .def(py::init(&blocks::ber_counter::make), arg("order") = 23, arg("frame_bits") = 2048,
             arg("max_bits") = 0, arg("quarter_turns") = false)
        .def("reset", &blocks::ber_counter::reset)
        .def("status", status_of<blocks::ber_counter>);
    block_class<blocks::deframer, gr::sync_block>(module, "deframer",
                                                  "Finds, descrambles and checks frames.")
        .def(py::init(&blocks::deframer::make), arg("sync"), arg("frame_bytes"),
             arg("descramble") = "none", arg("reed_solomon") = "none", arg("interleave") = 0,
             arg("sync_errors") = -1, arg("quarter_turns") = false)
        .def("status", status_of<blocks::deframer>);
}

using unlocked = py::call_guard<py::gil_scoped_release>; // for calls that may wait

void bind_packets(py::module_ &module)
{
    using transmitter = blocks::packet_transmitter;
    block_class<transmitter, gr::sync_block>(module, "packet_transmitter",
                                             "PDUs to bursts of samples.")
        .def(py::init(&transmitter::make), arg("code") = "ccsds", arg("modulation") = "qpsk",
             arg("samples_per_symbol") = 8.0, arg("rolloff") = 0.35, arg("frame_bits") = 0,
             arg("mode") = "terminated", arg("test_bytes") = 0, arg("test_packets") = 0)
        .def("set_modulation", &transmitter::set_modulation, arg("modulation"))
        .def(
            "send",
            [](transmitter &self, const py::bytes &data, double timeout) {
                const auto text = static_cast<std::string>(data);
                const py::gil_scoped_release released;
                return self.send({text.begin(), text.end()}, timeout);
            },
            arg("data"), arg("timeout") = 1.0)
        .def("code_rate", &transmitter::code_rate, arg("packet_bytes"))
        .def("finish", &transmitter::finish)
        .def("status", status_of<transmitter>);
    using receiver = blocks::packet_receiver;
    block_class<receiver>(module, "packet_receiver", "Samples to PDUs.")
        .def(py::init(&receiver::make), arg("sample_rate"), arg("symbol_rate"),
             arg("code") = "ccsds", arg("rolloff") = 0.35, arg("frame_bits") = 0,
             arg("mode") = "terminated", arg("algorithm") = "", arg("iterations") = 0,
             arg("max_offset_hz") = 0.0, arg("from_start") = false)
        .def("reset", &receiver::reset)
        .def("settle", &receiver::settle, arg("packets"), arg("test_bytes"))
        .def("status", status_of<receiver>);
}

template <typename Block>
block_class<Block, gr::sync_block> pluto_class(py::module_ &module, const char *name,
                                               const char *doc)
{
    return block_class<Block, gr::sync_block>(module, name, doc)
        .def("set_frequency_hz", &Block::set_frequency_hz, arg("frequency_hz"), unlocked())
        .def("set_sample_rate", &Block::set_sample_rate, arg("sample_rate"), unlocked())
        .def("set_bandwidth_hz", &Block::set_bandwidth_hz, arg("bandwidth_hz"), unlocked())
        .def("set_trim_ppm", &Block::set_trim_ppm, arg("trim_ppm"), unlocked())
        .def("status", status_of<Block>);
}

void bind_pluto(py::module_ &module)
{
    using source = blocks::pluto_source;
    pluto_class<source>(module, "pluto_source", "A PlutoSDR's receiver.")
        .def(py::init(&source::make), arg("uri"), arg("frequency_hz"), arg("sample_rate") = 2e6,
             arg("gain_mode") = "manual", arg("gain_db") = 50.0, arg("bandwidth_hz") = 0.0,
             arg("trim_ppm") = py::none(), arg("side_tuning") = 0.25,
             arg("transmitter_off") = false)
        .def("set_gain_mode", &source::set_gain_mode, arg("gain_mode"), unlocked())
        .def("set_gain_db", &source::set_gain_db, arg("gain_db"), unlocked());
    using sink = blocks::pluto_sink;
    pluto_class<sink>(module, "pluto_sink", "A PlutoSDR's transmitter.")
        .def(py::init(&sink::make), arg("uri"), arg("frequency_hz"), arg("sample_rate") = 2e6,
             arg("attenuation_db") = 50.0, arg("bandwidth_hz") = 0.0, arg("trim_ppm") = py::none(),
             arg("side_tuning") = 0.25)
        .def("set_attenuation_db", &sink::set_attenuation_db, arg("attenuation_db"), unlocked());
}

} // namespace

void bind_blocks(py::module_ &module)
{
    bind_signal_path(module);
    bind_link(module);
    bind_packets(module);
    bind_pluto(module);
}
