// SPDX-License-Identifier: GPL-3.0-or-later
// The types of input that the decoder blocks take.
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

} // namespace gr::codelink

#endif
