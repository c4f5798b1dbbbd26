// SPDX-License-Identifier: GPL-3.0-or-later
// A test pattern and its error counter; see <codelink/ber.h>.
#ifndef INCLUDED_CODELINK_BER_H
#define INCLUDED_CODELINK_BER_H

#include <gnuradio/codelink/api.h>
#include <gnuradio/sync_block.h>

namespace gr::codelink
{

class CODELINK_BLOCKS_API prbs_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<prbs_source>;
    static sptr make(unsigned order);
};

// Ends the flowgraph after `max_bits` aligned bits, unless that is 0. Message ports: status out;
// reset in, on which any message zeroes the counts.
class CODELINK_BLOCKS_API ber_counter : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<ber_counter>;
    static sptr make(unsigned order, size_t frame_bits, uint64_t max_bits, bool quarter_turns);
    virtual void reset() = 0;
    virtual pmt::pmt_t status() = 0;
};

} // namespace gr::codelink

#endif
