// SPDX-License-Identifier: GPL-3.0-or-later
#include "draining_block.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::codelink
{

void draining_block::forecast(int /*noutput_items*/, gr_vector_int &ninput_items_required)
{
    const gr::buffer_reader_sptr input = detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    ninput_items_required[0] = d_may_hold_more || input->done() ? 0 : 1;
}

bool has_ended(const gr::block &block, size_t port, size_t needed)
{
    const gr::buffer_reader_sptr input = block.detail()->input(static_cast<unsigned>(port));
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() && static_cast<size_t>(input->items_available()) < needed;
}

int draining_block::general_work(int noutput_items, gr_vector_int &ninput_items,
                                 gr_vector_const_void_star &input_items,
                                 gr_vector_void_star &output_items)
{
    const auto capacity = static_cast<size_t>(noutput_items);
    const bool ended = has_ended(*this, 0, 1);
    const std::lock_guard lock(d_core_mutex);
    if (ended) {
        const size_t produced = flush(output_items, capacity);
        return produced ? report(produced) : WORK_DONE;
    }
    try {
        const codelink_progress done =
            process(input_items[0], static_cast<size_t>(ninput_items[0]), output_items, capacity);
        d_may_hold_more = done.produced == capacity;
        consume_each(static_cast<int>(done.consumed));
        return report(done.produced);
    } catch (const std::invalid_argument &error) {
        d_logger->error("{}", error.what());
        return WORK_DONE;
    }
}

} // namespace gr::codelink
