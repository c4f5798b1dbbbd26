// SPDX-License-Identifier: GPL-3.0-or-later
#include <codelink/stream_code.h>

#include "base/outbox.h"
#include "code/names.h"
#include "trellis/puncturing.h"

enum { BATCH_STEPS = 1024 };

struct codelink_stream_encoder {
    cl_pool pool;
    cl_trellis *trellis;
    cl_trellis_position position;
    bool differential;
    uint8_t last_bit;
    size_t waiting; // bits that are not yet encoded
    uint8_t bits[BATCH_STEPS * CL_MAX_INPUT_BITS];
    cl_outbox outbox;
    uint8_t coded[BATCH_STEPS * CL_MAX_OUTPUT_BITS];
};

codelink_stream_encoder *
codelink_stream_encoder_create(const char *name, const codelink_stream_encoder_settings *settings,
                               codelink_error *error)
{
    codelink_stream_encoder *encoder = cl_object_create(sizeof *encoder, error);
    if (!encoder)
        return NULL;
    encoder->differential = settings && settings->differential;
    encoder->trellis = cl_trellis_named(name, error);
    if (encoder->trellis)
        return encoder;
    cl_object_destroy(encoder);
    return NULL;
}

void codelink_stream_encoder_destroy(codelink_stream_encoder *encoder)
{
    if (encoder)
        cl_object_destroy(encoder->trellis);
    cl_object_destroy(encoder);
}

codelink_rate codelink_stream_encoder_rate(const codelink_stream_encoder *encoder)
{
    return cl_trellis_rate(encoder->trellis);
}

static size_t take(codelink_stream_encoder *encoder, const uint8_t *bits, size_t count)
{
    const size_t width = encoder->trellis->input_bits;
    count = cl_min(count, BATCH_STEPS * width - encoder->waiting);
    uint8_t *taken = encoder->bits + encoder->waiting;
    memcpy(taken, bits, count);
    if (encoder->differential) {
        uint8_t last = encoder->last_bit;
        for (size_t i = 0; i < count; i++)
            taken[i] = last ^= taken[i];
        encoder->last_bit = last;
    }
    const size_t steps = (encoder->waiting + count) / width;
    encoder->outbox.count = cl_trellis_encode(encoder->trellis, &encoder->position, encoder->bits,
                                              steps, encoder->coded);
    encoder->waiting = (encoder->waiting + count) % width;
    memmove(encoder->bits, encoder->bits + steps * width, encoder->waiting);
    return count;
}

codelink_progress codelink_stream_encoder_process(codelink_stream_encoder *encoder,
                                                  const uint8_t *bits, size_t count, uint8_t *coded,
                                                  size_t capacity)
{
    codelink_progress done = {0};
    while (cl_outbox_drain(&encoder->outbox, encoder->coded, 1, coded, capacity, &done.produced) &&
           done.consumed < count)
        done.consumed += take(encoder, bits + done.consumed, count - done.consumed);
    return done;
}

size_t codelink_stream_encoder_flush(codelink_stream_encoder *encoder, uint8_t *coded,
                                     size_t capacity)
{
    static const uint8_t ZEROS[CL_MAX_INPUT_BITS] = {0};
    const size_t missing = encoder->waiting ? encoder->trellis->input_bits - encoder->waiting : 0;
    const size_t produced =
        codelink_stream_encoder_process(encoder, ZEROS, missing, coded, capacity).produced;
    if (!produced) {
        encoder->position = (cl_trellis_position){0};
        encoder->last_bit = 0;
    }
    return produced;
}
