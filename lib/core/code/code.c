// SPDX-License-Identifier: GPL-3.0-or-later
// Frames of any family: whole words, and then perhaps a shortened one.
#include "base/error.h"
#include "base/numbers.h"
#include "base/pool.h"
#include "code/names.h"

#include <stdio.h>
#include <string.h>

enum {
    // Bytes are widened to floats this many at a time, or one frame if that is more.
    CONVERTED_VALUES = 1 << 19,
    REPORTED_WORDS = 256,
    MAX_CODED_BITS = 1 << 29,
};

typedef struct {
    size_t words;       // whole ones
    cl_frame_size rest; // the shortened word; zero if there is none
    cl_frame_size size;
} frame_layout;

struct codelink_code {
    cl_pool pool;
    const cl_family *family;
    void *inner;
    cl_frame_size word;
    size_t inner_k; // the size that `inner` has now
    frame_layout frame;
    cl_frame_size largest;
    float *converted;
    size_t converted_room;
};

static bool resize_inner(codelink_code *code, cl_frame_size *size, codelink_error *error)
{
    if (!code->family->resize)
        return CL_INVALID(
            error, "this code turns %zu bits into %zu, and %zu %s are left over from that",
            code->word.k, code->word.n, size->k + size->n, size->k ? "bits" : "coded bits");
    if (!code->family->resize(code->inner, size, error))
        return false;
    code->inner_k = size->k;
    return true;
}

// For a size that has worked before.
static void use_word_size(codelink_code *code, size_t k)
{
    if (code->inner_k != k)
        resize_inner(code, &(cl_frame_size){.k = k}, NULL);
}

// One field of `size` is zero.
static bool resize(codelink_code *code, cl_frame_size size, codelink_error *error)
{
    frame_layout frame = {.words = size.k / code->word.k + size.n / code->word.n,
                          .rest = {size.k % code->word.k, size.n % code->word.n}};
    if ((frame.rest.k || frame.rest.n) && !resize_inner(code, &frame.rest, error))
        return false;
    frame.size = (cl_frame_size){frame.words * code->word.k + frame.rest.k,
                                 frame.words * code->word.n + frame.rest.n};
    code->frame = frame;
    return true;
}

size_t cl_algorithm_index(const char *const *algorithms, const char *name)
{
    size_t index = 0;
    while (name && algorithms[index] && strcmp(algorithms[index], name) != 0)
        index++;
    return index;
}

static bool check_algorithm(const cl_family *family, const char *name, codelink_error *error)
{
    const char *const *known = family->algorithms;
    if (known[cl_algorithm_index(known, name)])
        return true;
    char list[200] = "";
    for (size_t i = 0; known[i]; i++)
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s",
                 i == 0         ? ""
                 : known[i + 1] ? ", "
                                : " or ",
                 known[i]);
    return CL_INVALID(error, "the algorithm of %s is %s, not '%.40s'", family->noun, list, name);
}

static bool check_settings(const cl_family *family, const codelink_code_settings *settings,
                           codelink_error *error)
{
    if (!check_algorithm(family, settings->algorithm, error))
        return false;
    if (!family->has_modes && settings->mode && strcmp(settings->mode, "terminated") != 0)
        return CL_INVALID(error, "the mode '%.40s' is for trellis codes, not for %s",
                          settings->mode, family->noun);
    if (!family->iterates && settings->iterations)
        return CL_INVALID(error, "the decoder of %s does not iterate", family->noun);
    return cl_check_range((double)settings->frame_bits, 0, CODELINK_MAX_FRAME_BITS, "frame_bits",
                          error) &&
           cl_check_range(settings->iterations, 0, CODELINK_MAX_ITERATIONS, "the iterations",
                          error);
}

static bool set_up_frames(codelink_code *code, size_t frame_bits, codelink_error *error)
{
    code->inner_k = code->word.k;
    if (!resize(code, (cl_frame_size){.k = frame_bits ? frame_bits : code->word.k}, error))
        return false;
    code->largest = code->frame.size;
    if (code->largest.n > MAX_CODED_BITS)
        return CL_INVALID(error, "a frame would have %zu coded bits; the limit is %d",
                          code->largest.n, MAX_CODED_BITS);
    code->converted_room = cl_max(code->largest.n, CONVERTED_VALUES);
    code->converted = CL_TAKE(&code->pool, float, code->converted_room);
    return cl_pool_check(&code->pool, error);
}

codelink_code *codelink_code_create(const char *name, const codelink_code_settings *settings,
                                    codelink_error *error)
{
    const codelink_code_settings chosen = settings ? *settings : (codelink_code_settings){0};
    cl_code_name parsed;
    if (!cl_code_name_parse(name, &parsed, error) || !check_settings(parsed.family, &chosen, error))
        return NULL;
    parsed.no_files = chosen.no_files;
    codelink_code *code = cl_object_create(sizeof *code, error);
    if (!code)
        return NULL;
    code->family = parsed.family;
    code->inner = code->family->create(&parsed, &chosen, &code->word, error);
    if (code->inner && set_up_frames(code, chosen.frame_bits, error))
        return code;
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
    return code->frame.size.k;
}

size_t codelink_code_n(const codelink_code *code)
{
    return code->frame.size.n;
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

static cl_frame_size word_at(const codelink_code *code, size_t index)
{
    return index < code->frame.words ? code->word : code->frame.rest;
}

static size_t words_in_frame(const codelink_code *code)
{
    return code->frame.words + (code->frame.rest.k > 0);
}

// The words of all frames can then be handed over together.
static bool has_one_word_size(const codelink_code *code)
{
    return !code->frame.words || !code->frame.rest.k;
}

bool codelink_code_positions(codelink_code *code, int64_t *positions, codelink_error *error)
{
    for (size_t i = 0; i < words_in_frame(code); i++) {
        const cl_frame_size word = word_at(code, i);
        use_word_size(code, word.k);
        if (!code->family->positions || !code->family->positions(code->inner, positions))
            return CL_INVALID(error, "the code is not systematic");
        for (size_t bit = 0; bit < word.k; bit++, positions++)
            *positions += *positions < 0 ? 0 : (int64_t)(i * code->word.n);
    }
    return true;
}

static void encode_words(codelink_code *code, cl_frame_size word, const uint8_t *bits, size_t count,
                         uint8_t *coded)
{
    use_word_size(code, word.k);
    code->family->encode(code->inner, bits, count, coded);
}

void codelink_code_encode(codelink_code *code, const uint8_t *bits, size_t frames, uint8_t *coded)
{
    const frame_layout *frame = &code->frame;
    if (has_one_word_size(code)) {
        encode_words(code, word_at(code, 0), bits, frames * words_in_frame(code), coded);
        return;
    }
    for (size_t i = 0; i < frames; i++, bits += frame->size.k, coded += frame->size.n) {
        encode_words(code, code->word, bits, frame->words, coded);
        encode_words(code, frame->rest, bits + frame->words * code->word.k, 1,
                     coded + frame->words * code->word.n);
    }
}

// Decodes words of one size, of which every `per_frame` share a report.
static void decode_words(codelink_code *code, cl_frame_size word, cl_received received,
                         size_t per_frame, const codelink_decoded *out)
{
    const size_t count = received.words;
    use_word_size(code, word.k);
    if (!out->reports) {
        code->family->decode(code->inner, &received, out);
        return;
    }
    for (size_t done = 0; done < count; done += REPORTED_WORDS) {
        const size_t now = cl_min(REPORTED_WORDS, count - done);
        codelink_frame_report reports[REPORTED_WORDS] = {0};
        codelink_decoded part =
            cl_decoded_after(&(codelink_decoded){out->bits, out->posteriors, NULL}, done, word.k);
        part.reports = reports;
        code->family->decode(code->inner,
                             &(cl_received){received.soft + done * word.n, now, received.scaled},
                             &part);
        for (size_t i = 0; i < now; i++) {
            codelink_frame_report *report = &out->reports[(done + i) / per_frame];
            report->failed |= reports[i].failed;
            report->iterations = (unsigned)cl_max(report->iterations, reports[i].iterations);
        }
    }
}

static void decode_floats(codelink_code *code, const float *soft, size_t frames, bool scaled,
                          const codelink_decoded *out)
{
    const frame_layout *frame = &code->frame;
    if (out->reports)
        memset(out->reports, 0, frames * sizeof *out->reports);
    if (has_one_word_size(code)) {
        decode_words(code, word_at(code, 0),
                     (cl_received){soft, frames * words_in_frame(code), scaled},
                     words_in_frame(code), out);
        return;
    }
    for (size_t i = 0; i < frames; i++, soft += frame->size.n) {
        const codelink_decoded whole = cl_decoded_after(out, i, frame->size.k);
        decode_words(code, code->word, (cl_received){soft, frame->words, scaled}, frame->words,
                     &whole);
        const codelink_decoded rest = cl_decoded_after(
            &(codelink_decoded){whole.bits, whole.posteriors, NULL}, frame->words, code->word.k);
        decode_words(code, frame->rest,
                     (cl_received){soft + frame->words * code->word.n, 1, scaled}, 1,
                     &(codelink_decoded){rest.bits, rest.posteriors, whole.reports});
    }
}

bool codelink_code_decode_into(codelink_code *code, codelink_input_type type, const void *received,
                               size_t frames, const codelink_decoded *out, codelink_error *error)
{
    if (!cl_check_range(type, CODELINK_FLOAT_INPUT, CODELINK_HARD_INPUT, "the input type", error))
        return false;
    if (type == CODELINK_FLOAT_INPUT) {
        decode_floats(code, received, frames, true, out);
        return true;
    }
    const cl_frame_size size = code->frame.size;
    // A power of two divides evenly among a decoder's lanes.
    const size_t batch = (size_t)1 << cl_log2(code->converted_room / size.n);
    for (size_t done = 0; done < frames; done += batch) {
        const size_t count = cl_min(batch, frames - done);
        const void *bytes = (const uint8_t *)received + done * size.n;
        if (type == CODELINK_INT8_INPUT)
            codelink_soft_from_int8(bytes, count * size.n, code->converted);
        else if (!codelink_soft_from_hard(bytes, count * size.n, code->converted, error))
            return false;
        const codelink_decoded part = cl_decoded_after(out, done, size.k);
        decode_floats(code, code->converted, count, false, &part);
    }
    return true;
}

static bool decode_bits(codelink_code *code, codelink_input_type type, const void *received,
                        size_t frames, uint8_t *bits, codelink_error *error)
{
    codelink_decoded out = {0};
    out.bits = bits;
    return codelink_code_decode_into(code, type, received, frames, &out, error);
}

void codelink_code_decode(codelink_code *code, const float *soft, size_t frames, uint8_t *bits)
{
    decode_bits(code, CODELINK_FLOAT_INPUT, soft, frames, bits, NULL);
}

void codelink_code_decode_int8(codelink_code *code, const int8_t *soft, size_t frames,
                               uint8_t *bits)
{
    decode_bits(code, CODELINK_INT8_INPUT, soft, frames, bits, NULL);
}

bool codelink_code_decode_hard(codelink_code *code, const uint8_t *hard, size_t frames,
                               uint8_t *bits, codelink_error *error)
{
    return decode_bits(code, CODELINK_HARD_INPUT, hard, frames, bits, error);
}
