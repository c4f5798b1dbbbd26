// SPDX-License-Identifier: GPL-3.0-or-later
#include "sample_block.h"
#include "status.h"

#include <gnuradio/codelink/receiver.h>

#include <cmath>

namespace gr::codelink
{
namespace
{

class receiver_impl : public receiver, public draining_block
{
public:
    receiver_impl(const codelink_receiver_settings &settings, bool carrier_correction)
        : gr::block("receiver", sample_signature(settings.real_input),
                    io_signature::makev(1, 2, {sizeof(float), sizeof(gr_complex)})),
          d_receiver(checked(codelink_receiver_create, &settings), codelink_receiver_destroy),
          d_bits(checked(codelink_bits_per_symbol, settings.modulation)),
          d_symbols_per_sample(settings.symbol_rate / settings.sample_rate)
    {
        codelink_receiver_set_carrier_correction(d_receiver.get(), carrier_correction);
        set_relative_rate(d_symbols_per_sample * static_cast<double>(d_bits));
        ask_for_long_input(d_bits);
        set_tag_propagation_policy(TPP_DONT); // the two outputs have different rates
        message_port_register_out(status_port());
    }

    void set_carrier_correction(bool on) override
    {
        const std::lock_guard lock(d_core_mutex);
        codelink_receiver_set_carrier_correction(d_receiver.get(), on);
    }

    pmt::pmt_t status() override
    {
        const std::lock_guard lock(d_core_mutex);
        return as_dict(codelink_receiver_get_status(d_receiver.get()));
    }

private:
    codelink_complex *symbol_output(gr_vector_void_star &outs)
    {
        d_has_symbol_output = outs.size() > 1;
        return d_has_symbol_output ? static_cast<codelink_complex *>(outs[1]) : nullptr;
    }

    codelink_progress process(const void *in, size_t count, gr_vector_void_star &outs,
                              size_t capacity) override
    {
        const codelink_progress done =
            codelink_receiver_process(d_receiver.get(), in, count, symbol_output(outs),
                                      static_cast<float *>(outs[0]), capacity / d_bits);
        forward_tags(done.consumed);
        if (done.produced && d_pacer.due())
            publish();
        return {done.consumed, done.produced * d_bits};
    }

    size_t flush(gr_vector_void_star &outs, size_t capacity) override
    {
        const size_t symbols =
            codelink_receiver_flush(d_receiver.get(), symbol_output(outs),
                                    static_cast<float *>(outs[0]), capacity / d_bits);
        publish();
        return symbols * d_bits;
    }

    int report(size_t produced) override
    {
        produce(0, static_cast<int>(produced));
        if (d_has_symbol_output)
            produce(1, static_cast<int>(produced / d_bits));
        return WORK_CALLED_PRODUCE;
    }

    // At the nominal rate.
    void forward_tags(size_t consumed)
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, consumed);
        for (gr::tag_t &tag : tags) {
            tag.offset = std::llround(static_cast<double>(tag.offset) * d_symbols_per_sample);
            if (d_has_symbol_output)
                add_item_tag(1, tag);
            tag.offset *= d_bits;
            add_item_tag(0, tag);
        }
    }

    void publish()
    {
        message_port_pub(status_port(), as_dict(codelink_receiver_get_status(d_receiver.get())));
    }

    owned<codelink_receiver> d_receiver;
    size_t d_bits; // a symbol
    double d_symbols_per_sample;
    bool d_has_symbol_output = false;
    status_pacer d_pacer;
};

} // namespace

receiver::sptr receiver::make(const std::string &modulation, double sample_rate, double symbol_rate,
                              double carrier_hz, double max_offset_hz, double rolloff,
                              size_t window_symbols, bool carrier_correction, bool real)
{
    if (rolloff == 0) // the core would take it for the default
        throw std::invalid_argument("the roll-off must be between 0.05 and 1, not 0");
    return gnuradio::make_block_sptr<receiver_impl>(
        codelink_receiver_settings{modulation_named(modulation), sample_rate, symbol_rate,
                                   carrier_hz, max_offset_hz, rolloff, window_symbols, real},
        carrier_correction);
}

} // namespace gr::codelink
