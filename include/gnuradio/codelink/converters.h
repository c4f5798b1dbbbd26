// SPDX-License-Identifier: GPL-3.0-or-later
// Up- and downconversion; see <codelink/mixer.h>. With `real`, the passband side is floats.
#ifndef INCLUDED_CODELINK_CONVERTERS_H
#define INCLUDED_CODELINK_CONVERTERS_H

#include <gnuradio/codelink/api.h>
#include <gnuradio/sync_block.h>

namespace gr::codelink
{

class CODELINK_BLOCKS_API converter : virtual public gr::sync_block
{
public:
    virtual void set_carrier_hz(double carrier_hz) = 0;
    virtual void set_mismatch_hz(double mismatch_hz) = 0;
    virtual void set_phase_rad(double phase_rad) = 0;
};

class CODELINK_BLOCKS_API upconverter : public converter
{
public:
    using sptr = std::shared_ptr<upconverter>;
    static sptr make(double sample_rate, double carrier_hz, double mismatch_hz, double phase_rad,
                     bool real);
};

class CODELINK_BLOCKS_API downconverter : public converter
{
public:
    using sptr = std::shared_ptr<downconverter>;
    static sptr make(double sample_rate, double carrier_hz, double mismatch_hz, double phase_rad,
                     bool real);
};

} // namespace gr::codelink

#endif
