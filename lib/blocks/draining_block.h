// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_CODELINK_DRAINING_BLOCK_H
#define INCLUDED_CODELINK_DRAINING_BLOCK_H

#include "batching_block.h"

#include <codelink/base.h>

#include <mutex>

namespace gr::codelink
{

// Whether this input will never again have `needed` items. GNU Radio has no call for the end of a
// stream, so this asks the buffer.
bool has_ended(const gr::block &block, size_t port, size_t needed);

// Adapts a core object that holds samples back, and lets them out when its input ends.
class draining_block : public batching_block
{
public:
    void forecast(int noutput_items, gr_vector_int &ninput_items_required) override;
    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override;

protected:
    // Both run under d_core_mutex, and count the items of output 0. If process throws
    // std::invalid_argument, the error is logged and the flowgraph ends.
    virtual codelink_progress process(const void *in, size_t count, gr_vector_void_star &outs,
                                      size_t capacity) = 0;
    virtual size_t flush(gr_vector_void_star &outs, size_t capacity) = 0;

    // Returns what general_work should, having produced this much on output 0.
    virtual int report(size_t produced) { return static_cast<int>(produced); }

    std::mutex d_core_mutex;

private:
    bool d_may_hold_more = false;
};

} // namespace gr::codelink

#endif
