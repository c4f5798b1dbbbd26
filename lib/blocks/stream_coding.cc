// SPDX-License-Identifier: GPL-3.0-or-later
#include "core.h"
#include "decoder_items.h"
#include "draining_block.h"
#include "status.h"

#include <gnuradio/codelink/coding.h>

namespace gr::codelink
{
namespace
{

class stream_encoder_impl : public stream_encoder, public draining_block
{
public:
    stream_encoder_impl(const std::string &code, bool differential)
        : gr::block("stream_encoder", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          d_encoder(make_stream_encoder(code, differential))
    {
        const codelink_rate rate = codelink_stream_encoder_rate(d_encoder.get());
        set_relative_rate(rate.coded_bits, rate.bits);
    }

private:
    codelink_progress process(const void *in, size_t count, gr_vector_void_star &outs,
                              size_t capacity) override
    {
        return codelink_stream_encoder_process(d_encoder.get(), static_cast<const uint8_t *>(in),
                                               count, static_cast<uint8_t *>(outs[0]), capacity);
    }

    size_t flush(gr_vector_void_star &outs, size_t capacity) override
    {
        return codelink_stream_encoder_flush(d_encoder.get(), static_cast<uint8_t *>(outs[0]),
                                             capacity);
    }

    owned<codelink_stream_encoder> d_encoder;
};

class stream_decoder_impl : public stream_decoder, public draining_block
{
public:
    stream_decoder_impl(const std::string &code, const codelink_stream_decoder_settings &settings,
                        const std::string &input)
        : gr::block("stream_decoder", decoder_signature(input), io_signature::make(1, 1, 1)),
          d_decoder(checked(codelink_stream_decoder_create, c_text(code), &settings),
                    codelink_stream_decoder_destroy),
          d_input(input_named(input)), d_widened(d_input == CODELINK_INPUT_HARD ? BATCH_ITEMS : 0)
    {
        const codelink_rate rate = codelink_stream_decoder_rate(d_decoder.get());
        set_relative_rate(rate.bits, rate.coded_bits);
        ask_for_long_input(1);
        message_port_register_out(status_port());
    }

    pmt::pmt_t status() override
    {
        const std::lock_guard lock(d_core_mutex);
        return as_dict(codelink_stream_decoder_get_status(d_decoder.get()));
    }

private:
    codelink_progress process(const void *in, size_t count, gr_vector_void_star &outs,
                              size_t capacity) override
    {
        const auto *soft = static_cast<const float *>(in);
        auto *bits = static_cast<uint8_t *>(outs[0]);
        if (d_input == CODELINK_INPUT_HARD) {
            count = std::min(count, d_widened.size());
            soft = d_widened.data();
            checked(codelink_soft_from_hard, static_cast<const uint8_t *>(in), count,
                    d_widened.data());
        }
        const codelink_progress done =
            d_input == CODELINK_INPUT_INT8
                ? codelink_stream_decoder_process_int8(
                      d_decoder.get(), static_cast<const int8_t *>(in), count, bits, capacity)
                : codelink_stream_decoder_process(d_decoder.get(), soft, count, bits, capacity);
        if (d_pacer.due())
            publish();
        return done;
    }

    size_t flush(gr_vector_void_star &outs, size_t capacity) override
    {
        const size_t produced = codelink_stream_decoder_flush(
            d_decoder.get(), static_cast<uint8_t *>(outs[0]), capacity);
        publish();
        return produced;
    }

    void publish()
    {
        message_port_pub(status_port(),
                         as_dict(codelink_stream_decoder_get_status(d_decoder.get())));
    }

    owned<codelink_stream_decoder> d_decoder;
    codelink_input_type d_input;
    std::vector<float> d_widened;
    status_pacer d_pacer;
};

} // namespace

stream_encoder::sptr stream_encoder::make(const std::string &code, bool differential)
{
    return gnuradio::make_block_sptr<stream_encoder_impl>(code, differential);
}

stream_decoder::sptr stream_decoder::make(const std::string &code, const std::string &modulation,
                                          bool differential, bool aligned, const std::string &input)
{
    const codelink_stream_decoder_settings settings{modulation_named(modulation), differential,
                                                    aligned};
    return gnuradio::make_block_sptr<stream_decoder_impl>(code, settings, input);
}

} // namespace gr::codelink
