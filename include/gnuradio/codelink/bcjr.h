// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_CODELINK_BCJR_H
#define INCLUDED_CODELINK_BCJR_H

#include <gnuradio/block.h>
#include <gnuradio/codelink/api.h>

namespace gr::codelink
{

// Soft values of the code bits in, and of the information bits out; see <codelink/bcjr.h>. With
// `priors`, input 1 takes those of the information bits. With `coded_output`, output 1 gives
// results for the code bits.
class CODELINK_BLOCKS_API bcjr_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bcjr_decoder>;
    static sptr make(const std::string &code, size_t frame_bits, const std::string &mode,
                     const std::string &algorithm, bool extrinsic, bool priors, bool coded_output);
};

} // namespace gr::codelink

#endif
