// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/analysis.h"
#include "base/error.h"
#include "linear/syndrome_table.h"

#include <string.h>

enum { MOST_LISTED_BITS = 10 };

// A codebook is linear if its words, which differ, span no more than themselves.
static const cl_block_code *linear_form(codelink_analysis *analysis, const cl_block_code *code)
{
    if (!code->words)
        return code;
    const size_t n = code->n;
    uint8_t *basis = CL_TAKE(&analysis->pool, uint8_t, (code->k + 1) * n);
    codelink_error reason = {0};
    if (basis && cl_block_basis(code, basis, &reason) == code->k)
        analysis->span = cl_block_from_generator(basis, code->k, n, &reason);
    analysis->out_of_memory |= reason.status == CODELINK_ERROR_MEMORY;
    return analysis->span;
}

// NULL unless the reduced form has its identity at that end.
static const uint8_t *reduce(codelink_analysis *analysis, const uint8_t *rows, size_t count,
                             size_t n, bool at_the_end, const uint8_t **reduced)
{
    uint8_t *form = CL_TAKE(&analysis->pool, uint8_t, count * n);
    if (!form || !cl_block_reduce(rows, count, n, at_the_end, form, NULL)) {
        analysis->out_of_memory = true;
        return NULL;
    }
    if (reduced)
        *reduced = form;
    return cl_has_identity(form, count, n, at_the_end ? n - count : 0) ? form : NULL;
}

static bool is_cyclic(const cl_block_code *code)
{
    bool cyclic = true;
    for (size_t row = 0; cyclic && row < code->k; row++) {
        uint8_t shifted[CL_MAX_BLOCK_LENGTH];
        for (size_t i = 0; i < code->n; i++)
            shifted[(i + 1) % code->n] = code->generator[row * code->n + i];
        cyclic = cl_block_syndrome(code, shifted, NULL);
    }
    return cyclic;
}

static void describe_matrices(codelink_analysis *analysis, const cl_block_code *code)
{
    codelink_block_facts *facts = &analysis->block;
    const size_t k = code->k;
    const size_t n = code->n;
    facts->generator = code->generator;
    facts->checks = code->checks;
    facts->generator_first = reduce(analysis, code->generator, k, n, false, &facts->reduced);
    facts->generator_last = reduce(analysis, code->generator, k, n, true, NULL);
    facts->checks_first = reduce(analysis, code->checks, n - k, n, false, NULL);
    facts->checks_last = reduce(analysis, code->checks, n - k, n, true, NULL);
    // The first row of [P | I] is the word of least degree.
    facts->cyclic_generator = is_cyclic(code) ? facts->generator_last : NULL;
}

static bool count_leaders(codelink_analysis *analysis, const cl_block_code *code, double *counts,
                          codelink_error *reason)
{
    const size_t checks = code->n - code->k;
    cl_pool scratch = {0};
    cl_syndrome_table table;
    const bool built = cl_syndrome_table_create(&table, code, &scratch, reason);
    uint8_t *leaders = built && checks <= MOST_LISTED_BITS
                           ? CL_TAKE(&analysis->pool, uint8_t, code->n << checks)
                           : NULL;
    for (uint32_t syndrome = 0; built && syndrome < 1U << checks; syndrome++) {
        counts[table.cosets[syndrome].weight]++;
        size_t row = 0; // the table has the first check lowest
        for (size_t check = 0; leaders && check < checks; check++)
            row = row << 1 | (syndrome >> check & 1);
        for (uint32_t rest = syndrome; leaders && rest;
             rest ^= table.columns[table.cosets[rest].position])
            leaders[row * code->n + table.cosets[rest].position] = 1;
    }
    analysis->block.leaders = leaders;
    cl_pool_free(&scratch);
    return built;
}

static void list_words(codelink_analysis *analysis, const cl_block_code *code)
{
    uint8_t *words = CL_TAKE(&analysis->pool, uint8_t, code->n << code->k);
    for (unsigned number = 0; words && number < 1U << code->k; number++) {
        uint8_t message[CL_MAX_CODEBOOK_BITS];
        cl_write_symbol(number, (unsigned)code->k, message);
        cl_block_encode_word(code, message, words + number * code->n);
    }
    analysis->block.words = words;
}

// Whether the spheres of the errors that it corrects fill the space.
static bool is_perfect(size_t k, size_t n, size_t distance)
{
    // Only repetition codes are perfect with more checks than a double can count syndromes for.
    if (n - k > 40)
        return k == 1 && distance == n && n % 2;
    double sphere = 0;
    double shell = 1;
    for (size_t errors = 0; 2 * errors < distance; errors++) {
        sphere += shell;
        shell = shell * (double)(n - errors) / (double)(errors + 1);
    }
    return sphere == exp2((double)(n - k));
}

static void list_weights(codelink_analysis *analysis, const cl_block_code *code,
                         const cl_spectrum *neighbours)
{
    double *weights = CL_TAKE(&analysis->pool, double, code->n + 1);
    if (!weights)
        return;
    for (size_t word = 0; code->words && word < (size_t)1 << code->k; word++) {
        size_t weight = 0;
        for (size_t bit = 0; bit < code->n; bit++)
            weight += code->words[word * code->n + bit];
        weights[weight]++;
    }
    for (size_t weight = 0; !code->words && weight < neighbours->length; weight++)
        weights[weight] = weight ? neighbours->at[weight].paths : 1;
    analysis->block.weights = weights;
    analysis->block.weight_count = neighbours->length;
}

static void measure(codelink_analysis *analysis, const cl_block_code *code)
{
    cl_spectrum neighbours = {CL_TAKE(&analysis->pool, cl_count, code->n + 1), .steps = 1,
                              .bits = code->k};
    codelink_error reason = {0};
    if (!neighbours.at || !cl_count_neighbours(code, &neighbours, &reason)) {
        cl_note_missing(analysis, "weights, distance or bound", &reason);
        return;
    }
    list_weights(analysis, code, &neighbours);
    cl_list_spectrum(analysis, &neighbours, code->n);
    if (analysis->facts.spectrum_rows) {
        analysis->facts.distance = (int)analysis->facts.spectrum->distance;
        analysis->block.perfect = is_perfect(code->k, code->n, analysis->facts.spectrum->distance);
    }
    if (neighbours.length > code->n) {
        analysis->spectrum = neighbours;
        return;
    }
    cl_report(&reason, CODELINK_ERROR_INVALID, "only weights up to %zu could be counted",
              neighbours.length - 1);
    cl_note_missing(analysis, "bound", &reason);
}

void cl_analyse_block(codelink_analysis *analysis, const cl_block_code *block)
{
    codelink_block_facts *facts = &analysis->block;
    const cl_block_code *linear = linear_form(analysis, block);
    analysis->facts.block = facts;
    *facts = (codelink_block_facts){.linear = linear != NULL, .perfect = -1};
    if (linear)
        describe_matrices(analysis, linear);
    if (block->k <= MOST_LISTED_BITS)
        list_words(analysis, block);
    measure(analysis, block);

    double *corrected = CL_TAKE(&analysis->pool, double, block->n + 1);
    codelink_error reason = {0};
    if (corrected && (linear ? count_leaders(analysis, linear, corrected, &reason)
                             : cl_count_nearest(block, corrected, &reason)))
        facts->corrected = corrected;
    else
        cl_note_missing(analysis, "exact word error rate", &reason);
}
