// SPDX-License-Identifier: GPL-3.0-or-later
// Pulse shaping and the matched filter; see <codelink/pulse.h>. `pulse` is "rrc" or "sinc", and
// a span of 0 symbols picks one that suits it.
#ifndef INCLUDED_CODELINK_PULSE_H
#define INCLUDED_CODELINK_PULSE_H

#include <gnuradio/block.h>
#include <gnuradio/codelink/api.h>

namespace gr::codelink
{

class CODELINK_BLOCKS_API pulse_shaper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pulse_shaper>;
    static sptr make(double samples_per_symbol, const std::string &pulse, double rolloff,
                     unsigned span);
};

class CODELINK_BLOCKS_API matched_filter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<matched_filter>;
    static sptr make(double samples_per_symbol, const std::string &pulse, double rolloff,
                     unsigned span, unsigned outputs_per_symbol);
};

} // namespace gr::codelink

#endif
