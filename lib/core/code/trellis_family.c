// SPDX-License-Identifier: GPL-3.0-or-later
// Trellis codes in frames.
#include "base/error.h"
#include "code/names.h"
#include "trellis/frame_decoder.h"
#include "trellis/puncturing.h"

#include <string.h>

enum {
    DEFAULT_FRAME_BITS = 2048,
    MAX_STEPS_TIMES_STATES = 1 << 28, // the reference decoder keeps two bytes for each
};

typedef enum { VITERBI, REFERENCE } algorithm_kind;
static const char *const ALGORITHMS[] = {"viterbi", "reference", NULL};

typedef struct {
    cl_pool pool;
    cl_trellis *trellis;
    size_t steps; // of data in a frame
    bool tail_biting;
    cl_tail tail;
    cl_tail_biting biting;
    cl_frame_decoder decoder;
} trellis_code;

static void destroy(void *object)
{
    trellis_code *code = object;
    cl_object_destroy(code->trellis);
    cl_object_destroy(code);
}

static bool steps_for_coded_bits(const trellis_code *code, size_t n, size_t *steps,
                                 codelink_error *error)
{
    const size_t shortest = cl_sent_bits(code->trellis, code->tail.steps + 1);
    if (n < shortest)
        return CL_INVALID(error, "%zu coded bits are too few: the shortest frame has %zu%s", n,
                          shortest, code->tail.steps ? ", with its tail" : "");
    const size_t whole = cl_steps_within(code->trellis, n);
    if (cl_sent_bits(code->trellis, whole) != n)
        return CL_INVALID(error, "no frame has %zu coded bits; the nearest have %zu and %zu", n,
                          cl_sent_bits(code->trellis, whole),
                          cl_sent_bits(code->trellis, whole + 1));
    *steps = whole - code->tail.steps;
    return true;
}

static bool resize(void *object, cl_frame_size *size, codelink_error *error)
{
    trellis_code *code = object;
    const unsigned width = code->trellis->input_bits;
    size_t steps = size->k / width;
    if (size->k % width)
        return CL_INVALID(error, "this code takes %u bits a step, and %zu is not a multiple", width,
                          size->k);
    if (!size->k && !steps_for_coded_bits(code, size->n, &steps, error))
        return false;
    if (code->tail_biting && steps != code->steps &&
        !cl_tail_biting_resize(&code->biting, code->trellis, steps, error))
        return false;
    code->steps = steps;
    *size = (cl_frame_size){steps * width, cl_sent_bits(code->trellis, steps + code->tail.steps)};
    return true;
}

static bool set_mode(trellis_code *code, const char *mode, codelink_error *error)
{
    if (!mode || strcmp(mode, "terminated") == 0)
        return cl_tail_find(&code->tail, code->trellis, &code->pool, error);
    code->tail_biting = strcmp(mode, "tail-biting") == 0;
    if (code->tail_biting)
        return cl_tail_biting_create(&code->biting, code->trellis, &code->pool, error);
    return strcmp(mode, "truncated") == 0 ||
           CL_INVALID(error, "a frame's mode is terminated, truncated or tail-biting, not '%.40s'",
                      mode);
}

static bool set_up(trellis_code *code, const codelink_code_settings *settings, cl_frame_size *size,
                   codelink_error *error)
{
    const cl_trellis *trellis = code->trellis;
    const bool reference = cl_algorithm_index(ALGORITHMS, settings->algorithm) == REFERENCE;
    *size = (cl_frame_size){.k = settings->frame_bits};
    if (!size->k)
        size->k = DEFAULT_FRAME_BITS - DEFAULT_FRAME_BITS % trellis->input_bits;
    const size_t longest = (size_t)MAX_STEPS_TIMES_STATES / trellis->states * trellis->input_bits;
    if (size->k > longest)
        return CL_INVALID(error, "with %u states the limit is %zu bits a frame; stream longer data",
                          trellis->states, longest);
    return set_mode(code, settings->mode, error) && resize(code, size, error) &&
           cl_frame_decoder_create(&code->decoder, trellis, &code->tail, code->tail_biting,
                                   reference, code->steps, &code->pool, error);
}

static void *create(const cl_code_name *name, const codelink_code_settings *settings,
                    cl_frame_size *size, codelink_error *error)
{
    trellis_code *code = cl_object_create(sizeof *code, error);
    if (!code)
        return NULL;
    code->trellis = cl_code_name_trellis(name, error);
    if (code->trellis && set_up(code, settings, size, error))
        return code;
    destroy(code);
    return NULL;
}

// Returns the end of what it wrote.
static uint8_t *encode_frame(const trellis_code *code, const uint8_t *bits, uint8_t *coded)
{
    const cl_trellis *trellis = code->trellis;
    cl_trellis_position position = {0};
    if (code->tail_biting)
        position.state = cl_tail_biting_start(&code->biting, trellis, bits, code->steps);
    coded += cl_trellis_encode(trellis, &position, bits, code->steps, coded);
    for (size_t left = code->tail.steps; left > 0; left--) {
        uint8_t input[CL_MAX_INPUT_BITS];
        cl_write_symbol(code->tail.inputs[left - 1][position.state], trellis->input_bits, input);
        coded += cl_trellis_encode(trellis, &position, input, 1, coded);
    }
    return coded;
}

static void encode(void *object, const uint8_t *bits, size_t frames, uint8_t *coded)
{
    const trellis_code *code = object;
    for (size_t i = 0; i < frames; i++)
        coded = encode_frame(code, bits + i * code->steps * code->trellis->input_bits, coded);
}

static void decode(void *object, const cl_received *received, const codelink_decoded *out)
{
    trellis_code *code = object;
    if (out->bits)
        cl_frame_decode(&code->decoder, received->soft, received->words, code->steps, out->bits);
}

const cl_family cl_trellis_family = {
    .noun = "a trellis code",
    .algorithms = ALGORITHMS,
    .has_modes = true,
    .create = create,
    .destroy = destroy,
    .resize = resize,
    .encode = encode,
    .decode = decode,
};
