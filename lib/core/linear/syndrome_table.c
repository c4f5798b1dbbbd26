// SPDX-License-Identifier: GPL-3.0-or-later
#include "linear/syndrome_table.h"

#include "base/error.h"
#include "base/numbers.h"

#include <string.h>

enum { MAX_CHECKS = 22, MAX_WORK = 1 << 28 };

bool cl_syndrome_table_create(cl_syndrome_table *table, const cl_block_code *code, cl_pool *pool,
                              codelink_error *error)
{
    const size_t checks = code->n - code->k;
    if (checks > MAX_CHECKS || code->n << checks > MAX_WORK)
        return CL_INVALID(error,
                          "a syndrome table needs n - k up to %d and n 2^(n - k) up to 2^28; this "
                          "code is (%zu,%zu)",
                          MAX_CHECKS, code->n, code->k);
    *table = (cl_syndrome_table){code, CL_TAKE(pool, uint32_t, code->n),
                                 CL_TAKE(pool, cl_coset, (size_t)1 << checks)};
    uint32_t *queue = CL_TAKE(pool, uint32_t, (size_t)1 << checks);
    if (!cl_pool_check(pool, error))
        return false;
    cl_block_check_columns(code, table->columns);
    for (size_t head = 0, count = 1; head < count; head++) {
        const uint8_t weight = table->cosets[queue[head]].weight + 1;
        for (size_t position = 0; position < code->n; position++) {
            const uint32_t syndrome = queue[head] ^ table->columns[position];
            cl_coset *coset = &table->cosets[syndrome];
            if (syndrome && !coset->weight) {
                *coset = (cl_coset){(uint16_t)position, weight, 0};
                queue[count++] = syndrome;
            }
            coset->ways += coset->weight == weight && coset->ways <= weight;
        }
    }
    return true;
}

typedef struct {
    size_t errors; // outside the erasures
    bool unique;
} attempt;

static attempt correct(const cl_syndrome_table *table, const float *soft, uint8_t filling,
                       uint8_t *word)
{
    uint32_t syndrome = 0;
    for (size_t i = 0; i < table->code->n; i++) {
        word[i] = soft[i] > 0 || (filling && !(soft[i] < 0));
        syndrome ^= word[i] * table->columns[i];
    }
    attempt result = {0, table->cosets[syndrome].ways == table->cosets[syndrome].weight};
    while (syndrome) {
        const size_t position = table->cosets[syndrome].position;
        word[position] ^= 1;
        result.errors += soft[position] > 0 || soft[position] < 0;
        syndrome ^= table->columns[position];
    }
    return result;
}

// Whether a codeword lies wholly within the erasures, so that no decision can be the only one.
static bool erasures_hide_a_word(const cl_syndrome_table *table, const float *soft)
{
    uint32_t basis[MAX_CHECKS] = {0}; // by their highest bit
    for (size_t i = 0; i < table->code->n; i++) {
        if (soft[i] > 0 || soft[i] < 0)
            continue;
        uint32_t column = table->columns[i];
        while (column && basis[cl_log2(column)])
            column ^= basis[cl_log2(column)];
        if (!column)
            return true;
        basis[cl_log2(column)] = column;
    }
    return false;
}

// Erasures are tried as all 0 and as all 1. One of those is at least half right, which corrects e
// errors and f erasures whenever 2e + f is below the distance.
bool cl_syndrome_correct(const cl_syndrome_table *table, const float *soft, uint8_t *word)
{
    const size_t n = table->code->n;
    const attempt first = correct(table, soft, 0, word);
    bool erased = false;
    for (size_t i = 0; i < n; i++)
        erased |= !(soft[i] > 0 || soft[i] < 0);
    if (!erased)
        return first.unique;
    uint8_t other[CL_MAX_BLOCK_LENGTH];
    const attempt second = correct(table, soft, 1, other);
    bool unique = second.errors < first.errors ? second.unique : first.unique;
    if (first.errors == second.errors)
        unique = memcmp(word, other, n) == 0 && (first.unique || second.unique);
    if (second.errors < first.errors)
        memcpy(word, other, n);
    return unique && !erasures_hide_a_word(table, soft);
}
