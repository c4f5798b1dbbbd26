// SPDX-License-Identifier: GPL-3.0-or-later
// The types of item that the decoder blocks take and give.
#ifndef INCLUDED_CODELINK_DECODER_ITEMS_H
#define INCLUDED_CODELINK_DECODER_ITEMS_H

#include <codelink/code.h>
#include <gnuradio/io_signature.h>
#include <pmt/pmt.h>

#include <array>
#include <stdexcept>

namespace gr::codelink
{

inline codelink_input_type input_named(const std::string &name)
{
    if (name == "float")
        return CODELINK_INPUT_FLOAT;
    if (name == "int8")
        return CODELINK_INPUT_INT8;
    if (name == "hard")
        return CODELINK_INPUT_HARD;
    throw std::invalid_argument("a decoder's input is float, int8 or hard, not '" + name + "'");
}

inline bool is_soft_output(const std::string &name)
{
    if (name != "bits" && name != "soft")
        throw std::invalid_argument("a decoder's output is bits or soft, not '" + name + "'");
    return name == "soft";
}

inline gr::io_signature::sptr stream_of(bool floats)
{
    return gr::io_signature::make(1, 1, floats ? sizeof(float) : 1);
}

inline gr::io_signature::sptr decoder_signature(const std::string &input)
{
    return stream_of(input_named(input) == CODELINK_INPUT_FLOAT);
}

inline codelink_decoded decoded_at(void *items, bool soft, codelink_frame_report *reports)
{
    return {soft ? nullptr : static_cast<uint8_t *>(items),
            soft ? static_cast<float *>(items) : nullptr, reports};
}

inline std::array<std::pair<pmt::pmt_t, pmt::pmt_t>, 2> entries_of(codelink_frame_report report)
{
    static const pmt::pmt_t valid = pmt::mp("valid");
    static const pmt::pmt_t iterations = pmt::mp("iterations");
    return {{{valid, pmt::from_bool(!report.failed)},
             {iterations, pmt::from_long(static_cast<long>(report.iterations))}}};
}

} // namespace gr::codelink

#endif
