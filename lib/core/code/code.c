// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/error.h"
#include "base/numbers.h"
#include "base/pool.h"
#include "code/names.h"

// Bytes are widened to floats this many at a time, or one frame if that is more.
enum { CONVERTED_VALUES = 1 << 19 };

struct codelink_code {
    cl_pool pool;
    const cl_family *family;
    void *inner;
    cl_frame_size size, largest;
    float *converted;
    size_t converted_room;
};

codelink_code *codelink_code_create(const char *name, const codelink_code_settings *settings,
                                    codelink_error *error)
{
    const codelink_code_settings chosen = settings ? *settings : (codelink_code_settings){0};
    cl_code_name parsed;
    if (!cl_code_name_parse(name, &parsed, error) ||
        !cl_check_range((double)chosen.frame_bits, 0, CODELINK_MAX_FRAME_BITS, "frame_bits", error))
        return NULL;
    codelink_code *code = cl_object_create(sizeof *code, error);
    if (!code)
        return NULL;
    code->family = parsed.family;
    code->inner = code->family->create(&parsed, &chosen, &code->size, error);
    if (code->inner) {
        code->largest = code->size;
        code->converted_room = cl_max(code->size.n, CONVERTED_VALUES);
        code->converted = CL_TAKE(&code->pool, float, code->converted_room);
        if (cl_pool_check(&code->pool, error))
            return code;
    }
    codelink_code_destroy(code);
    return NULL;
}

void codelink_code_destroy(codelink_code *code)
{
    if (code && code->inner)
        code->family->destroy(code->inner);
    cl_object_destroy(code);
}

size_t codelink_code_k(const codelink_code *code)
{
    return code->size.k;
}

size_t codelink_code_n(const codelink_code *code)
{
    return code->size.n;
}

static bool resize(codelink_code *code, cl_frame_size size, codelink_error *error)
{
    if (!code->family->resize(code->inner, &size, error))
        return false;
    code->size = size;
    return true;
}

bool codelink_code_set_k(codelink_code *code, size_t k, codelink_error *error)
{
    return cl_check_range((double)k, 1, (double)code->largest.k, "the bits in a frame", error) &&
           resize(code, (cl_frame_size){.k = k}, error);
}

bool codelink_code_set_n(codelink_code *code, size_t n, codelink_error *error)
{
    return cl_check_range((double)n, 1, (double)code->largest.n, "the coded bits in a frame",
                          error) &&
           resize(code, (cl_frame_size){.n = n}, error);
}

void codelink_code_encode(codelink_code *code, const uint8_t *bits, size_t frames, uint8_t *coded)
{
    for (size_t i = 0; i < frames; i++)
        code->family->encode(code->inner, bits + i * code->size.k, coded + i * code->size.n);
}

void codelink_code_decode(codelink_code *code, const float *soft, size_t frames, uint8_t *bits)
{
    code->family->decode(code->inner, soft, frames, bits);
}

static size_t frames_converted_at_once(const codelink_code *code)
{
    // A power of two divides evenly among a decoder's lanes.
    return (size_t)1 << cl_log2(code->converted_room / code->size.n);
}

void codelink_code_decode_int8(codelink_code *code, const int8_t *soft, size_t frames,
                               uint8_t *bits)
{
    const size_t batch = frames_converted_at_once(code);
    for (size_t done = 0; done < frames; done += batch) {
        const size_t count = cl_min(batch, frames - done);
        codelink_soft_from_int8(soft + done * code->size.n, count * code->size.n, code->converted);
        codelink_code_decode(code, code->converted, count, bits + done * code->size.k);
    }
}

bool codelink_code_decode_hard(codelink_code *code, const uint8_t *hard, size_t frames,
                               uint8_t *bits, codelink_error *error)
{
    const size_t batch = frames_converted_at_once(code);
    for (size_t done = 0; done < frames; done += batch) {
        const size_t count = cl_min(batch, frames - done);
        if (!codelink_soft_from_hard(hard + done * code->size.n, count * code->size.n,
                                     code->converted, error))
            return false;
        codelink_code_decode(code, code->converted, count, bits + done * code->size.k);
    }
    return true;
}
