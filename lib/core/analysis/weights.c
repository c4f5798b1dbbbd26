// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/weights.h"

#include "base/bit_vectors.h"
#include "base/error.h"

#include <string.h>

enum { MOST_WORDS = CL_MAX_BLOCK_LENGTH / 64, MOST_TALLIES = 1 << 23, MAX_NEAREST_LENGTH = 22 };
#define MAX_WORK 0x1p30

static uint64_t *pack(const uint8_t *rows, size_t count, size_t n, cl_pool *scratch)
{
    uint64_t *packed = CL_TAKE(scratch, uint64_t, count * cl_words_for(n));
    for (size_t i = 0; packed && i < count * n; i++) {
        if (rows[i])
            cl_flip_bit(packed + i / n * cl_words_for(n), i % n);
    }
    return packed;
}

static void count_pair(cl_spectrum *spectrum, const uint64_t *a, const uint64_t *b, size_t words,
                       size_t messages, double share)
{
    size_t distance = 0;
    for (size_t i = 0; i < words; i++)
        distance += cl_bit_count(a[i] ^ b[i]);
    spectrum->at[distance].paths += share;
    spectrum->at[distance].input_weight += share * cl_bit_count(messages);
}

static void by_pairs(const cl_block_code *code, cl_spectrum *spectrum, cl_pool *scratch)
{
    const size_t count = (size_t)1 << code->k;
    const size_t words = cl_words_for(code->n);
    const uint64_t *packed = pack(code->words, count, code->n, scratch);
    for (size_t a = 0; packed && a < count; a++) {
        for (size_t b = 0; b < a; b++)
            count_pair(spectrum, packed + a * words, packed + b * words, words, a ^ b,
                       2.0 / (double)count);
    }
}

// In Gray's order, so that each word is the last plus one row.
static void by_messages(const cl_block_code *code, cl_spectrum *spectrum, cl_pool *scratch)
{
    const size_t words = cl_words_for(code->n);
    const uint64_t *rows = pack(code->generator, code->k, code->n, scratch);
    const uint64_t zero[MOST_WORDS] = {0};
    uint64_t word[MOST_WORDS] = {0};
    for (size_t i = 1; rows && i < (size_t)1 << code->k; i++) {
        cl_add_bits(word, rows + (size_t)__builtin_ctzll(i) * words, words);
        count_pair(spectrum, word, zero, words, i ^ i >> 1, 1);
    }
}

// Counts the beginnings of words by weight and syndrome. Unlike MacWilliams's identity it only
// adds, so doubles lose nothing to cancellation.
static void by_syndromes(const cl_block_code *code, cl_spectrum *spectrum, cl_pool *scratch)
{
    const size_t syndromes = (size_t)1 << (code->n - code->k);
    double *paths = CL_TAKE(scratch, double, spectrum->length *syndromes);
    double *inputs = CL_TAKE(scratch, double, spectrum->length *syndromes);
    if (!paths || !inputs)
        return;
    uint32_t columns[CL_MAX_BLOCK_LENGTH] = {0};
    cl_block_check_columns(code, columns);
    uint8_t is_message[CL_MAX_BLOCK_LENGTH] = {0};
    bool systematic = true;
    for (size_t bit = 0; systematic && bit < code->k; bit++) {
        systematic = code->positions[bit] >= 0;
        is_message[systematic ? code->positions[bit] : 0] = 1;
    }
    paths[0] = 1;
    for (size_t place = 0; place < code->n; place++) {
        for (size_t i = cl_min(place + 2, spectrum->length) * syndromes; i-- > syndromes;) {
            const size_t lighter = (i - syndromes) ^ columns[place];
            paths[i] += paths[lighter];
            inputs[i] += inputs[lighter] + is_message[place] * paths[lighter];
        }
    }
    for (size_t weight = 1; weight < spectrum->length; weight++) {
        const double input_weight = inputs[weight * syndromes];
        spectrum->at[weight] =
            (cl_count){paths[weight * syndromes],
                       systematic && isfinite(input_weight) ? input_weight : NAN, 0};
    }
}

bool cl_count_neighbours(const cl_block_code *code, cl_spectrum *spectrum, codelink_error *error)
{
    const double words = (double)cl_words_for(code->n);
    const double syndromes = exp2((double)(code->n - code->k));
    const double weights = fmin(MOST_TALLIES, MAX_WORK / (double)code->n * 2) / syndromes;
    cl_pool scratch = {0};
    spectrum->length = code->n + 1;
    if (code->words && exp2(2 * (double)code->k - 1) * words > MAX_WORK)
        return CL_INVALID(error, "2^%zu words of %zu bits make too many pairs", code->k, code->n);
    if (code->words) {
        by_pairs(code, spectrum, &scratch);
    } else if (code->k <= CL_MOST_ENUMERATED_BITS) {
        by_messages(code, spectrum, &scratch);
    } else if (weights >= 4) {
        spectrum->length = cl_min(spectrum->length, (size_t)weights);
        by_syndromes(code, spectrum, &scratch);
    } else {
        return CL_INVALID(error, "a (%zu,%zu) code has too many words and too many syndromes",
                          code->n, code->k);
    }
    const bool counted = cl_pool_check(&scratch, error);
    cl_pool_free(&scratch);
    return counted;
}

// Spreads from all the words at once, one flip at a time.
static void spread(const cl_block_code *code, uint8_t *reached, uint32_t *queue, double *counts)
{
    size_t tail = 0;
    for (; tail < (size_t)1 << code->k; tail++) {
        for (size_t bit = 0; bit < code->n; bit++)
            queue[tail] = queue[tail] << 1 | code->words[tail * code->n + bit];
        reached[queue[tail]] = 1;
    }
    for (size_t head = 0; head < tail; head++) {
        const uint32_t word = queue[head];
        counts[reached[word] - 1] += exp2(-(double)code->k);
        for (uint32_t flip = 1; flip < 1U << code->n; flip *= 2) {
            if (!reached[word ^ flip]) {
                reached[word ^ flip] = reached[word] + 1;
                queue[tail++] = word ^ flip;
            }
        }
    }
}

bool cl_count_nearest(const cl_block_code *code, double *counts, codelink_error *error)
{
    if (code->n > MAX_NEAREST_LENGTH)
        return CL_INVALID(error, "the limit for a non-linear code is n = %d", MAX_NEAREST_LENGTH);
    cl_pool scratch = {0};
    uint8_t *reached = CL_TAKE(&scratch, uint8_t, (size_t)1 << code->n);
    uint32_t *queue = CL_TAKE(&scratch, uint32_t, (size_t)1 << code->n);
    const bool fits = cl_pool_check(&scratch, error);
    if (fits)
        spread(code, reached, queue, counts);
    cl_pool_free(&scratch);
    return fits;
}
