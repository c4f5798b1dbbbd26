// SPDX-License-Identifier: GPL-3.0-or-later
// The block codes that have names. All are systematic.
#include "base/error.h"
#include "base/numbers.h"
#include "linear/block_code.h"

#include <stdlib.h>
#include <string.h>

enum { MOST = CL_MAX_BLOCK_LENGTH };

// Moves past it. 0 if there is none, or if it is past the limit.
static size_t read_size(const char **text)
{
    char *end = NULL;
    const unsigned long value = **text >= '0' && **text <= '9' ? strtoul(*text, &end, 10) : 0;
    *text = end ? end : *text;
    return value <= MOST ? value : 0;
}

static bool read_sizes(const char *text, size_t *n, size_t *k)
{
    *n = read_size(&text);
    *k = *text == ',' && ++text ? read_size(&text) : 0;
    return *k && *k < *n && !*text;
}

static cl_block_code *refuse(codelink_error *error, const char *form)
{
    cl_report(error, CODELINK_ERROR_INVALID, "write it as in %s; a block code has at most %d bits",
              form, MOST);
    return NULL;
}

typedef void (*row_maker)(const void *recipe, size_t row, uint8_t *bits);

// With `extended`, the last column makes each row's weight even.
static cl_block_code *from_rows(size_t n, size_t k, bool extended, row_maker make,
                                const void *recipe, codelink_error *error)
{
    cl_pool scratch = {0};
    uint8_t *rows = CL_TAKE(&scratch, uint8_t, k * n);
    if (!cl_pool_check(&scratch, error))
        return NULL;
    for (uint8_t *row = rows; row < rows + k * n; row += n) {
        make(recipe, (size_t)(row - rows) / n, row);
        for (size_t i = 0; extended && i + 1 < n; i++)
            row[n - 1] ^= row[i];
    }
    cl_block_code *code = cl_block_from_generator(rows, k, n, error);
    cl_pool_free(&scratch);
    return code;
}

typedef struct {
    size_t degree;
    uint8_t terms[MOST + 1];
} polynomial;

// X^power modulo g.
static void remainder_of(const polynomial *g, size_t power, uint8_t *rest)
{
    memset(rest, 0, g->degree);
    rest[0] = 1;
    for (size_t i = 0; i < power; i++) {
        const uint8_t carry = rest[g->degree - 1];
        memmove(rest + 1, rest, g->degree - 1);
        rest[0] = 0;
        for (size_t j = 0; carry && j < g->degree; j++)
            rest[j] ^= g->terms[j];
    }
}

// The lowest power comes first, so the parity does, and then the message.
static void cyclic_row(const void *recipe, size_t row, uint8_t *bits)
{
    const polynomial *g = recipe;
    remainder_of(g, g->degree + row, bits);
    bits[g->degree + row] = 1;
}

static bool read_polynomial(const char *text, polynomial *g)
{
    do {
        const bool variable = *text == 'x' || *text == 'd';
        if (!variable && *text != '1')
            return false;
        size_t power = variable;
        if (*++text == '^' && variable && ++text) {
            const bool zero = text[0] == '0' && (text[1] < '0' || text[1] > '9');
            power = read_size(&text);
            if (!power && !zero)
                return false;
        }
        g->terms[power] ^= 1;
    } while (*text == '+' && ++text);
    for (size_t i = 0; i <= MOST; i++)
        g->degree = g->terms[i] ? i : g->degree;
    return !*text;
}

cl_block_code *cl_block_cyclic(const char *text, codelink_error *error)
{
    polynomial g = {0};
    const size_t n = read_size(&text);
    if (!n || *text != ',' || !read_polynomial(text + 1, &g))
        return refuse(error, "cyclic:7,1+X+X^3");
    if (g.degree == 0 || g.degree >= n) {
        cl_report(error, CODELINK_ERROR_INVALID,
                  "the generator's degree must be from 1 to %zu, not %zu", n - 1, g.degree);
        return NULL;
    }
    uint8_t rest[MOST];
    remainder_of(&g, n, rest);
    if (!rest[0] || memchr(rest + 1, 1, g.degree - 1)) {
        cl_report(error, CODELINK_ERROR_INVALID,
                  "the generator does not divide X^%zu+1, so the code is not cyclic", n);
        return NULL;
    }
    return from_rows(n, n - g.degree, false, cyclic_row, &g, error);
}

cl_block_code *cl_block_golay(const char *text, codelink_error *error)
{
    size_t n = 0;
    size_t k = 0;
    polynomial g = {0};
    if (!read_sizes(text, &n, &k) || k != 12 || (n != 23 && n != 24))
        return refuse(error, "golay:23,12 or golay:24,12");
    read_polynomial("1+x^2+x^4+x^5+x^6+x^10+x^11", &g);
    return from_rows(n, k, n == 24, cyclic_row, &g, error);
}

typedef struct {
    size_t k;
    unsigned checks;
    uint16_t parities[MOST];
} hamming;

static void hamming_row(const void *recipe, size_t row, uint8_t *bits)
{
    const hamming *code = recipe;
    bits[row] = 1;
    for (unsigned i = 0; i < code->checks; i++)
        bits[code->k + i] = code->parities[row] >> (code->checks - 1 - i) & 1;
}

cl_block_code *cl_block_hamming(const char *text, codelink_error *error)
{
    size_t n = 0;
    hamming code = {.checks = 2};
    if (!read_sizes(text, &n, &code.k))
        return refuse(error, "hamming:7,4");
    while ((1U << code.checks) <= code.k + code.checks)
        code.checks++;
    const size_t plain = code.k + code.checks;
    if (n != plain && n != plain + 1) {
        cl_report(error, CODELINK_ERROR_INVALID,
                  "a Hamming code for %zu bits has %zu, or %zu if extended; not %zu", code.k, plain,
                  plain + 1, n);
        return NULL;
    }
    size_t row = 0;
    for (unsigned weight = 2; weight <= code.checks; weight++) {
        for (unsigned pattern = 1U << code.checks; pattern-- > 0 && row < code.k;) {
            if (cl_bit_count(pattern) == weight)
                code.parities[row++] = (uint16_t)pattern;
        }
    }
    return from_rows(n, code.k, n > plain, hamming_row, &code, error);
}

cl_block_code *cl_block_repetition(const char *text, codelink_error *error)
{
    uint8_t ones[MOST];
    const size_t n = read_size(&text);
    return n && !*text ? cl_block_from_generator(memset(ones, 1, n), 1, n, error)
                       : refuse(error, "repeat:3");
}

cl_block_code *cl_block_parity(const char *text, codelink_error *error)
{
    uint8_t ones[MOST];
    const size_t n = read_size(&text);
    return n > 1 && !*text ? cl_block_from_checks(memset(ones, 1, n), 1, n, error)
                           : refuse(error, "parity:4, which has 4 bits in all");
}
