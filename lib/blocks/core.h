// SPDX-License-Identifier: GPL-3.0-or-later
// Owning the C core's objects, and turning its errors into exceptions.
#ifndef INCLUDED_CODELINK_CORE_H
#define INCLUDED_CODELINK_CORE_H

#include <codelink/code.h>
#include <codelink/stream_code.h>
#include <gnuradio/codelink/api.h>

#include <memory>
#include <new>
#include <string>

namespace gr::codelink
{

template <typename Object>
using owned = std::unique_ptr<Object, void (*)(Object *)>;

// Calls a function whose last argument is the error, and throws if it returns NULL, false or 0.
template <typename Function, typename... Arguments>
auto checked(Function function, Arguments... arguments)
{
    codelink_error error{};
    const auto result = function(arguments..., &error);
    if (result)
        return result;
    if (error.status == CODELINK_ERROR_FILE)
        throw file_error(error.message);
    if (error.status == CODELINK_ERROR_MEMORY)
        throw std::bad_alloc();
    throw std::invalid_argument(error.message);
}

// C would stop reading at a NUL, and so take the text for something else.
inline const char *c_text(const std::string &text)
{
    if (text.find('\0') != std::string::npos)
        throw std::invalid_argument("a name may not hold a NUL character");
    return text.c_str();
}

inline codelink_modulation modulation_named(const std::string &name)
{
    codelink_modulation modulation{};
    checked(codelink_modulation_named, c_text(name), &modulation);
    return modulation;
}

inline size_t bits_per_symbol(const std::string &modulation)
{
    return checked(codelink_bits_per_symbol, modulation_named(modulation));
}

inline owned<codelink_stream_encoder> make_stream_encoder(const std::string &name,
                                                          bool differential = false)
{
    const codelink_stream_encoder_settings settings{differential};
    return {checked(codelink_stream_encoder_create, c_text(name), &settings),
            codelink_stream_encoder_destroy};
}

inline const std::string NO_DECODER = "none"; // an encoder's algorithm

// The result points into the strings.
inline codelink_code_settings code_settings(size_t frame_bits, const std::string &mode,
                                            const std::string &algorithm, unsigned iterations,
                                            bool early_stop)
{
    return {frame_bits, c_text(mode), algorithm.empty() ? nullptr : c_text(algorithm),
            iterations, !early_stop,  false};
}

inline owned<codelink_code> make_code(const std::string &name,
                                      const codelink_code_settings &settings)
{
    return {checked(codelink_code_create, c_text(name), &settings), codelink_code_destroy};
}

inline owned<codelink_code> make_code(const std::string &name, size_t frame_bits,
                                      const std::string &mode, const std::string &algorithm = "",
                                      unsigned iterations = 0, bool early_stop = true)
{
    return make_code(name, code_settings(frame_bits, mode, algorithm, iterations, early_stop));
}

} // namespace gr::codelink

#endif
