// SPDX-License-Identifier: GPL-3.0-or-later
// Mapping and soft demapping. `modulation` is "bpsk", "qpsk", "8psk" or "16qam".
#ifndef INCLUDED_CODELINK_MODEM_H
#define INCLUDED_CODELINK_MODEM_H

#include <gnuradio/codelink/api.h>
#include <gnuradio/sync_decimator.h>
#include <gnuradio/sync_interpolator.h>

namespace gr::codelink
{

// Bits, one a byte, to symbols of unit energy.
class CODELINK_BLOCKS_API mapper : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<mapper>;
    static sptr make(const std::string &modulation);
};

// Symbols of unit energy to log P(1)/P(0). `noise_power` is N0/Es. The values are exact unless
// `max_log` is set.
class CODELINK_BLOCKS_API demapper : virtual public gr::sync_interpolator
{
public:
    using sptr = std::shared_ptr<demapper>;
    static sptr make(const std::string &modulation, double noise_power, bool max_log);
    virtual void set_noise_power(double noise_power) = 0;
};

} // namespace gr::codelink

#endif
