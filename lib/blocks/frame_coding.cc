// SPDX-License-Identifier: GPL-3.0-or-later
#include "batching_block.h"
#include "core.h"
#include "decoder_input.h"

#include <gnuradio/codelink/coding.h>

#include <algorithm>

namespace gr::codelink
{
namespace
{

// Turns whole frames of one size into whole frames of another.
class frame_block : public batching_block
{
public:
    void forecast(int /*noutput_items*/, gr_vector_int &ninput_items_required) override
    {
        ninput_items_required[0] = static_cast<int>(d_in_size);
    }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        const size_t frames = std::min(noutput_items / d_out_size, ninput_items[0] / d_in_size);
        try {
            convert(input_items[0], frames, static_cast<uint8_t *>(output_items[0]));
        } catch (const std::invalid_argument &error) {
            d_logger->error("{}", error.what());
            return WORK_DONE;
        }
        consume_each(static_cast<int>(frames * d_in_size));
        return static_cast<int>(frames * d_out_size);
    }

protected:
    void set_sizes(size_t in_size, size_t out_size)
    {
        d_in_size = in_size;
        d_out_size = out_size;
        set_relative_rate(out_size, in_size);
        ask_for_long_input(out_size);
    }

    virtual void convert(const void *in, size_t frames, uint8_t *out) = 0;

private:
    size_t d_in_size = 1;
    size_t d_out_size = 1;
};

class encoder_impl : public encoder, public frame_block
{
public:
    explicit encoder_impl(owned<codelink_code> code)
        : gr::block("encoder", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          d_code(std::move(code))
    {
        set_sizes(codelink_code_k(d_code.get()), codelink_code_n(d_code.get()));
    }

private:
    void convert(const void *in, size_t frames, uint8_t *out) override
    {
        codelink_code_encode(d_code.get(), static_cast<const uint8_t *>(in), frames, out);
    }

    owned<codelink_code> d_code;
};

class decoder_impl : public decoder, public frame_block
{
public:
    decoder_impl(owned<codelink_code> code, const std::string &input)
        : gr::block("decoder", decoder_signature(input), io_signature::make(1, 1, 1)),
          d_code(std::move(code)), d_input(input_named(input))
    {
        set_sizes(codelink_code_n(d_code.get()), codelink_code_k(d_code.get()));
    }

private:
    void convert(const void *in, size_t frames, uint8_t *out) override
    {
        codelink_code *code = d_code.get();
        if (d_input == input_kind::floats)
            codelink_code_decode(code, static_cast<const float *>(in), frames, out);
        else if (d_input == input_kind::int8)
            codelink_code_decode_int8(code, static_cast<const int8_t *>(in), frames, out);
        else
            checked(codelink_code_decode_hard, code, static_cast<const uint8_t *>(in), frames, out);
    }

    owned<codelink_code> d_code;
    input_kind d_input;
};

} // namespace

encoder::sptr encoder::make(const std::string &code, size_t frame_bits, const std::string &mode)
{
    return gnuradio::make_block_sptr<encoder_impl>(make_code(code, frame_bits, mode, ""));
}

decoder::sptr decoder::make(const std::string &code, size_t frame_bits, const std::string &mode,
                            const std::string &algorithm, const std::string &input)
{
    return gnuradio::make_block_sptr<decoder_impl>(make_code(code, frame_bits, mode, algorithm),
                                                   input);
}

} // namespace gr::codelink
