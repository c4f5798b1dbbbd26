// SPDX-License-Identifier: GPL-3.0-or-later
// What the decoder blocks share: their input types, and buffers large enough for a batch.
#ifndef INCLUDED_CODELINK_DECODER_INPUT_H
#define INCLUDED_CODELINK_DECODER_INPUT_H

#include <gnuradio/io_signature.h>

#include <stdexcept>

namespace gr::codelink
{

enum class input_kind { floats, int8, hard };

inline input_kind input_named(const std::string &name)
{
    if (name == "float")
        return input_kind::floats;
    if (name == "int8")
        return input_kind::int8;
    if (name == "hard")
        return input_kind::hard;
    throw std::invalid_argument("a decoder's input is float, int8 or hard, not '" + name + "'");
}

inline gr::io_signature::sptr decoder_signature(const std::string &name)
{
    return gr::io_signature::make(1, 1,
                                  input_named(name) == input_kind::floats ? sizeof(float) : 1);
}

// GNU Radio sizes a block's input buffer by its output multiple. A decoder claims this many bits
// until it starts, and then its true multiple: batches can form, yet nothing waits for one.
constexpr size_t BUFFERED_BITS = 1 << 16;

} // namespace gr::codelink

#endif
