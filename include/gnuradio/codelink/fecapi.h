// SPDX-License-Identifier: GPL-3.0-or-later
// Any code as a coder for gr-fec's blocks. The arguments are those of <gnuradio/codelink/coding.h>,
// and `mode` may also be "streaming".
#ifndef INCLUDED_CODELINK_FECAPI_H
#define INCLUDED_CODELINK_FECAPI_H

#include <gnuradio/codelink/api.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::codelink
{

CODELINK_BLOCKS_API gr::fec::generic_encoder::sptr
fec_encoder(const std::string &code, size_t frame_bits, const std::string &mode);

// `input` is "float", or "uchar" for the bytes that gr-fec's own depuncturing needs. gr-fec's
// blocks call rate() and then give set_frame_size a packet's length times that, so it is read that
// way straight after rate(), and as information bits otherwise.
CODELINK_BLOCKS_API gr::fec::generic_decoder::sptr
fec_decoder(const std::string &code, size_t frame_bits, const std::string &mode,
            const std::string &algorithm, const std::string &input, unsigned iterations,
            bool early_stop);

} // namespace gr::codelink

#endif
