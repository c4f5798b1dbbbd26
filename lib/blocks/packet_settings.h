// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_CODELINK_PACKET_SETTINGS_H
#define INCLUDED_CODELINK_PACKET_SETTINGS_H

#include "core.h"

#include <codelink/packet.h>

namespace gr::codelink
{

// The result points into the strings.
inline codelink_packet_settings packet_settings(const std::string &code,
                                                const codelink_code_settings &of_code,
                                                double samples_per_symbol, double rolloff)
{
    if (rolloff == 0) // the core would take it for the default
        throw std::invalid_argument("the roll-off must be between 0.2 and 1, not 0");
    return {c_text(code), of_code, samples_per_symbol, rolloff};
}

} // namespace gr::codelink

#endif
