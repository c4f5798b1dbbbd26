// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_CODELINK_PACKET_SETTINGS_H
#define INCLUDED_CODELINK_PACKET_SETTINGS_H

#include "core.h"

#include <codelink/packet.h>

namespace gr::codelink
{

// The result points into the strings.
inline codelink_packet_settings packet_settings(const std::string &code, size_t frame_bits,
                                                const std::string &mode, const char *algorithm,
                                                double samples_per_symbol, double rolloff)
{
    if (rolloff == 0) // the core would take it for the default
        throw std::invalid_argument("the roll-off must be between 0.2 and 1, not 0");
    return {c_text(code), {frame_bits, c_text(mode), algorithm}, samples_per_symbol, rolloff};
}

} // namespace gr::codelink

#endif
