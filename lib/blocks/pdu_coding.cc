// SPDX-License-Identifier: GPL-3.0-or-later
#include "core.h"

#include <gnuradio/codelink/coding.h>

#include <algorithm>

namespace gr::codelink
{
namespace
{

// Replaces each PDU's vector and keeps its metadata. A PDU that does not fit is logged and dropped.
class pdu_block : virtual public gr::block
{
protected:
    explicit pdu_block(owned<codelink_code> code) : d_code(std::move(code))
    {
        message_port_register_in(pmt::mp("in"));
        message_port_register_out(pmt::mp("out"));
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t &pdu) { handle(pdu); });
    }

    virtual pmt::pmt_t convert(codelink_code *code, const pmt::pmt_t &vector) = 0;

private:
    void handle(const pmt::pmt_t &pdu)
    {
        try {
            if (!pmt::is_pair(pdu) || !pmt::is_uniform_vector(pmt::cdr(pdu)))
                throw std::invalid_argument("it is not a (dict, vector) pair");
            message_port_pub(pmt::mp("out"),
                             pmt::cons(pmt::car(pdu), convert(d_code.get(), pmt::cdr(pdu))));
        } catch (const std::invalid_argument &error) {
            d_logger->error("dropped a PDU: {}", error.what());
        }
    }

    owned<codelink_code> d_code;
};

class pdu_encoder_impl : public pdu_encoder, public pdu_block
{
public:
    explicit pdu_encoder_impl(owned<codelink_code> code)
        : gr::block("pdu_encoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          pdu_block(std::move(code))
    {
    }

private:
    pmt::pmt_t convert(codelink_code *code, const pmt::pmt_t &vector) override
    {
        size_t count = 0;
        const uint8_t *bits =
            pmt::is_u8vector(vector) ? pmt::u8vector_elements(vector, count) : nullptr;
        if (!bits || std::any_of(bits, bits + count, [](uint8_t bit) { return bit > 1; }))
            throw std::invalid_argument("it must hold bits, one a byte");
        checked(codelink_code_set_k, code, count);
        pmt::pmt_t coded = pmt::make_u8vector(codelink_code_n(code), 0);
        codelink_code_encode(code, bits, 1, pmt::u8vector_writable_elements(coded, count));
        return coded;
    }
};

class pdu_decoder_impl : public pdu_decoder, public pdu_block
{
public:
    explicit pdu_decoder_impl(owned<codelink_code> code)
        : gr::block("pdu_decoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          pdu_block(std::move(code))
    {
    }

private:
    pmt::pmt_t convert(codelink_code *code, const pmt::pmt_t &vector) override
    {
        checked(codelink_code_set_n, code, pmt::length(vector));
        size_t count = 0;
        pmt::pmt_t decoded = pmt::make_u8vector(codelink_code_k(code), 0);
        uint8_t *bits = pmt::u8vector_writable_elements(decoded, count);
        if (pmt::is_f32vector(vector))
            codelink_code_decode(code, pmt::f32vector_elements(vector, count), 1, bits);
        else if (pmt::is_s8vector(vector))
            codelink_code_decode_int8(code, pmt::s8vector_elements(vector, count), 1, bits);
        else if (pmt::is_u8vector(vector))
            checked(codelink_code_decode_hard, code, pmt::u8vector_elements(vector, count), 1,
                    bits);
        else
            throw std::invalid_argument("it must hold float, int8 or uint8 values");
        return decoded;
    }
};

} // namespace

pdu_encoder::sptr pdu_encoder::make(const std::string &code, size_t max_frame_bits,
                                    const std::string &mode)
{
    return gnuradio::make_block_sptr<pdu_encoder_impl>(make_code(code, max_frame_bits, mode, ""));
}

pdu_decoder::sptr pdu_decoder::make(const std::string &code, size_t max_frame_bits,
                                    const std::string &mode, const std::string &algorithm)
{
    return gnuradio::make_block_sptr<pdu_decoder_impl>(
        make_code(code, max_frame_bits, mode, algorithm));
}

} // namespace gr::codelink
