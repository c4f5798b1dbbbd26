// SPDX-License-Identifier: GPL-3.0-or-later
#include "linear/block_code.h"

#include "base/error.h"
#include "base/numbers.h"

#include <string.h>

enum { MOST = CL_MAX_BLOCK_LENGTH };

static void add_row(uint8_t *restrict sum, const uint8_t *restrict row, size_t length)
{
    for (size_t i = 0; i < length; i++)
        sum[i] ^= row[i];
}

static uint8_t dot(const uint8_t *a, const uint8_t *b, size_t length)
{
    uint8_t sum = 0;
    for (size_t i = 0; i < length; i++)
        sum ^= a[i] & b[i];
    return sum;
}

// Rows in reduced form. Beside each is the record of which given rows add up to it.
typedef struct {
    size_t length, pitch, rank;
    uint8_t *rows;
    size_t pivots[MOST];
    size_t order[2 * MOST]; // columns, as they are preferred for pivots; they may repeat
    size_t order_length;
} reduced;

bool cl_has_identity(const uint8_t *rows, size_t count, size_t length, size_t first)
{
    bool identity = count <= length;
    for (size_t i = 0; identity && i < count * count; i++)
        identity = rows[i / count * length + first + i % count] == (i / count == i % count);
    return identity;
}

static reduced *start_reducing(size_t length, cl_pool *scratch, codelink_error *error)
{
    reduced *form = CL_TAKE(scratch, reduced, 1);
    uint8_t *rows = CL_TAKE(scratch, uint8_t, (length + 1) * (2 * length + 1));
    if (!cl_pool_check(scratch, error))
        return NULL;
    *form = (reduced){.length = length, .pitch = 2 * length + 1, .rows = rows};
    return form;
}

static void prefer_all(reduced *form, bool from_the_right)
{
    for (size_t i = 0; i < form->length; i++)
        form->order[form->order_length++] = from_the_right ? form->length - 1 - i : i;
}

// False if the row depends on those before.
static bool reduce_row(reduced *form, const uint8_t *given)
{
    uint8_t *row = memset(form->rows + form->rank * form->pitch, 0, form->pitch);
    memcpy(row, given, form->length);
    row[form->length + form->rank] = 1;
    for (size_t i = 0; i < form->rank; i++) {
        if (row[form->pivots[i]])
            add_row(row, form->rows + i * form->pitch, form->pitch);
    }
    for (const size_t *pivot = form->order; pivot < form->order + form->order_length; pivot++) {
        if (!row[*pivot])
            continue;
        for (uint8_t *other = form->rows; other < row; other += form->pitch) {
            if (other[*pivot])
                add_row(other, row, form->pitch);
        }
        form->pivots[form->rank++] = *pivot;
        return true;
    }
    return false;
}

// One row for each column that is no pivot, in order.
static void write_dual(const reduced *form, uint8_t *dual)
{
    bool is_pivot[MOST] = {0};
    for (size_t i = 0; i < form->rank; i++)
        is_pivot[form->pivots[i]] = true;
    for (size_t column = 0; column < form->length; column++) {
        if (is_pivot[column])
            continue;
        dual[column] = 1;
        for (size_t i = 0; i < form->rank; i++)
            dual[form->pivots[i]] = form->rows[i * form->pitch + column];
        dual += form->length;
    }
}

// Prefers the columns that hold one message bit each, and those of an identity matrix among them.
static void prefer_systematic(reduced *form, const cl_block_code *code)
{
    const size_t n = code->n;
    const bool at_the_end = cl_has_identity(code->generator, code->k, n, n - code->k) &&
                            !cl_has_identity(code->generator, code->k, n, 0);
    for (size_t column = at_the_end ? n - code->k : 0; column < n; column++) {
        size_t weight = 0;
        for (size_t row = 0; row < code->k; row++)
            weight += code->generator[row * n + column];
        if (weight == 1)
            form->order[form->order_length++] = column;
    }
    prefer_all(form, false);
}

static bool complete(cl_block_code *code, bool has_checks, cl_pool *scratch, codelink_error *error)
{
    const size_t n = code->n;
    reduced *form = start_reducing(n, scratch, error);
    if (!form)
        return false;
    prefer_systematic(form, code);
    for (size_t row = 0; row < code->k; row++) {
        if (!reduce_row(form, code->generator + row * n))
            return CL_INVALID(error,
                              "row %zu of G is zero or a sum of rows before it, so two "
                              "messages would share a codeword",
                              row + 1);
    }
    if (!has_checks)
        write_dual(form, code->checks);
    for (size_t bit = 0; bit < code->k; bit++) {
        size_t weight = 0;
        for (size_t i = 0; i < code->k; i++) {
            if (form->rows[i * form->pitch + n + bit]) {
                code->readers[bit * n + form->pivots[i]] = 1;
                code->positions[bit] = weight++ ? -1 : (int32_t)form->pivots[i];
            }
        }
    }
    return true;
}

static bool from_generator(cl_block_code *code, const uint8_t *rows, size_t count, cl_pool *scratch,
                           codelink_error *error)
{
    if (count > code->n)
        return CL_INVALID(error, "G has %zu rows of %zu bits, so they are not independent", count,
                          code->n);
    code->k = count;
    memcpy(code->generator, rows, count * code->n);
    return complete(code, false, scratch, error);
}

static bool from_checks(cl_block_code *code, const uint8_t *rows, size_t count, cl_pool *scratch,
                        codelink_error *error)
{
    const size_t n = code->n;
    reduced *form = start_reducing(n, scratch, error);
    if (!form || !cl_check_range((double)count, 1, 4 * MOST, "the rows of H", error))
        return false;
    // The message comes first, unless H is plainly systematic the other way round.
    prefer_all(form,
               !cl_has_identity(rows, count, n, 0) || cl_has_identity(rows, count, n, n - count));
    for (const uint8_t *row = rows; row < rows + count * n; row += n) {
        if (reduce_row(form, row))
            memcpy(code->checks + (form->rank - 1) * n, row, n);
    }
    code->k = n - form->rank;
    if (!code->k)
        return CL_INVALID(error, "H has rank %zu, its length, so it leaves no message", n);
    write_dual(form, code->generator);
    return complete(code, true, scratch, error);
}

static bool from_words(cl_block_code *code, const uint8_t *rows, size_t count, cl_pool *scratch,
                       codelink_error *error)
{
    if (count < 2 || count > 1 << CL_MAX_CODEBOOK_BITS || cl_bit_count(count) != 1)
        return CL_INVALID(error, "a codebook needs 2, 4, 8 and so on up to %d words, not %zu",
                          1 << CL_MAX_CODEBOOK_BITS, count);
    const size_t n = code->n;
    code->k = cl_log2(count);
    code->words = CL_TAKE(&code->pool, uint8_t, count * n);
    uint32_t *seen = CL_TAKE(scratch, uint32_t, 2 * count); // a hash table of words, from 1
    if (!cl_pool_check(&code->pool, error) || !cl_pool_check(scratch, error))
        return false;
    memcpy(code->words, rows, count * n);
    for (size_t word = 0; word < count; word++) {
        uint64_t slot = 0;
        for (size_t i = 0; i < n; i++)
            slot = cl_hash(slot + rows[word * n + i]);
        for (slot %= 2 * count; seen[slot]; slot = (slot + 1) % (2 * count)) {
            if (memcmp(rows + (seen[slot] - 1) * n, rows + word * n, n) == 0)
                return CL_INVALID(error, "words %u and %zu of the codebook are the same",
                                  seen[slot], word + 1);
        }
        seen[slot] = (uint32_t)word + 1;
    }
    return true;
}

typedef bool (*filler)(cl_block_code *code, const uint8_t *rows, size_t count, cl_pool *scratch,
                       codelink_error *error);

static cl_block_code *build(filler fill, const uint8_t *rows, size_t count, size_t n,
                            codelink_error *error)
{
    if (n > MOST) {
        cl_report(error, CODELINK_ERROR_INVALID,
                  "a block code may have %d bits, not %zu; a sparse H can be an ldpc: code", MOST,
                  n);
        return NULL;
    }
    cl_block_code *code = cl_object_create(sizeof *code, error);
    if (!code)
        return NULL;
    code->n = n;
    code->generator = CL_TAKE(&code->pool, uint8_t, n * n);
    code->checks = CL_TAKE(&code->pool, uint8_t, n * n);
    code->readers = CL_TAKE(&code->pool, uint8_t, n * n);
    code->positions = CL_TAKE(&code->pool, int32_t, n);
    cl_pool scratch = {0};
    const bool filled =
        cl_pool_check(&code->pool, error) && fill(code, rows, count, &scratch, error);
    cl_pool_free(&scratch);
    if (filled)
        return code;
    cl_object_destroy(code);
    return NULL;
}

cl_block_code *cl_block_from_generator(const uint8_t *rows, size_t count, size_t length,
                                       codelink_error *error)
{
    return build(from_generator, rows, count, length, error);
}

cl_block_code *cl_block_from_checks(const uint8_t *rows, size_t count, size_t length,
                                    codelink_error *error)
{
    return build(from_checks, rows, count, length, error);
}

cl_block_code *cl_block_from_words(const uint8_t *rows, size_t count, size_t length,
                                   codelink_error *error)
{
    return build(from_words, rows, count, length, error);
}

void cl_block_encode_word(const cl_block_code *code, const uint8_t *restrict bits,
                          uint8_t *restrict word)
{
    const size_t n = code->n;
    if (code->words) {
        size_t message = 0;
        for (size_t i = 0; i < code->k; i++)
            message = message << 1 | (bits[i] & 1U);
        memcpy(word, code->words + message * n, n);
        return;
    }
    memset(word, 0, n);
    for (size_t row = 0; row < code->k; row++) {
        for (size_t i = 0; i < n; i++)
            word[i] ^= code->generator[row * n + i] & bits[row];
    }
}

void cl_block_message(const cl_block_code *code, const uint8_t *word, uint8_t *bits)
{
    for (size_t i = 0; i < code->k; i++)
        bits[i] = code->positions[i] >= 0 ? word[code->positions[i]]
                                          : dot(code->readers + i * code->n, word, code->n);
}

bool cl_block_syndrome(const cl_block_code *code, const uint8_t *word, uint8_t *syndrome)
{
    bool zero = true;
    for (size_t row = 0; row < code->n - code->k; row++) {
        const uint8_t bit = dot(code->checks + row * code->n, word, code->n);
        zero &= !bit;
        if (syndrome)
            syndrome[row] = bit;
    }
    return zero;
}

void cl_block_check_columns(const cl_block_code *code, uint32_t *columns)
{
    for (size_t i = 0; i < (code->n - code->k) * code->n; i++)
        columns[i % code->n] |= (uint32_t)code->checks[i] << i / code->n;
}

bool cl_block_reduce(const uint8_t *rows, size_t count, size_t length, bool at_the_end,
                     uint8_t *result, codelink_error *error)
{
    cl_pool scratch = {0};
    reduced *form = start_reducing(length, &scratch, error);
    if (form)
        prefer_all(form, at_the_end);
    for (size_t row = 0; form && row < count; row++)
        reduce_row(form, rows + row * length);
    for (size_t row = 0; form && row < count; row++) {
        size_t before = 0;
        for (size_t other = 0; other < count; other++)
            before += form->pivots[other] < form->pivots[row];
        memcpy(result + before * length, form->rows + row * form->pitch, length);
    }
    cl_pool_free(&scratch);
    return form != NULL;
}

size_t cl_block_basis(const cl_block_code *code, uint8_t *basis, codelink_error *error)
{
    cl_pool scratch = {0};
    reduced *form = start_reducing(code->n, &scratch, error);
    size_t rank = 0;
    if (form)
        prefer_all(form, false);
    for (size_t i = 0; form && rank <= code->k && i < code->k + ((size_t)1 << code->k); i++) {
        const size_t message = i < code->k ? (size_t)1 << (code->k - 1 - i) : i - code->k;
        if (reduce_row(form, code->words + message * code->n))
            memcpy(basis + rank++ * code->n, code->words + message * code->n, code->n);
    }
    cl_pool_free(&scratch);
    return rank;
}
