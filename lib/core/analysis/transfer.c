// SPDX-License-Identifier: GPL-3.0-or-later
// All arithmetic is modulo a prime. For one value of I, T is a power series in D, whose shortest
// recurrence (Berlekamp and Massey) is its denominator in lowest terms. That starts with 1 for
// every I, as no loop is silent. So the coefficients can be interpolated over enough values of I.
#include "analysis/transfer.h"

#include "base/error.h"

#include <string.h>

typedef uint64_t residue;
#define PRIME ((UINT64_C(1) << 61) - 1)
// Far from the values of I at which numerator and denominator happen to share a factor.
#define FIRST_POINT UINT64_C(0x0123456789abcdef)
// A coefficient too large for the prime would look random, and so be above this 4095 times in 4096.
#define LARGEST_TRUSTED (UINT64_C(1) << 48)
#define MAX_WORK 1e9

static residue add(residue a, residue b)
{
    return a + b >= PRIME ? a + b - PRIME : a + b;
}

static residue subtract(residue a, residue b)
{
    return add(a, PRIME - b);
}

// In halves, since not every processor has 128-bit integers. 2^61 is 1.
static residue multiply(residue a, residue b)
{
    const uint64_t low = (a & UINT32_MAX) * (b & UINT32_MAX);
    const uint64_t middle = (a >> 32) * (b & UINT32_MAX) + (a & UINT32_MAX) * (b >> 32);
    const uint64_t sum = ((a >> 32) * (b >> 32) << 3) + (middle >> 29) + (middle << 32 & PRIME) +
                         (low >> 61) + (low & PRIME);
    return add(sum >> 61, sum & PRIME);
}

static residue inverse(residue value)
{
    residue result = 1;
    for (uint64_t power = PRIME - 2; power; power /= 2, value = multiply(value, value))
        result = power % 2 ? multiply(result, value) : result;
    return result;
}

typedef struct {
    const cl_detours *graph;
    const uint32_t *order;
    size_t width;  // of either polynomial in D: a bound on its degree, plus 1
    size_t points; // likewise in I
    residue *ring, *series, *recurrence, *previous, *saved, *inverses;
    residue *values[2]; // of numerator and denominator, by power of D and point
} workspace;

enum { DEPTH = CL_MAX_OUTPUT_BITS + 1 };

static void expand(const workspace *work, residue point)
{
    const cl_detours *graph = work->graph;
    residue powers[CL_MAX_INPUT_BITS + 1] = {1};
    for (size_t i = 1; i < CL_COUNT(powers); i++)
        powers[i] = multiply(powers[i - 1], point);
    memset(work->ring, 0, sizeof(residue) * DEPTH * graph->nodes);
    work->ring[CL_START] = 1;
    for (size_t distance = 0; distance < 2 * work->width; distance++) {
        residue *row = work->ring + distance % DEPTH * graph->nodes;
        for (const uint32_t *node = work->order; node < work->order + graph->nodes; node++) {
            CL_EACH_EDGE (edge, graph, *node) {
                residue *sum =
                    work->ring + (distance + edge->distance) % DEPTH * graph->nodes + edge->to;
                *sum = add(*sum, multiply(row[*node], powers[edge->input_weight]));
            }
        }
        work->series[distance] = row[CL_END];
        memset(row, 0, graph->nodes * sizeof *row);
    }
}

// Of the series times the recurrence.
static residue product_at(const workspace *work, size_t power, size_t degree)
{
    residue sum = 0;
    for (size_t i = 0; i <= cl_min(power, degree); i++)
        sum = add(sum, multiply(work->recurrence[i], work->series[power - i]));
    return sum;
}

static void find_recurrence(const workspace *work)
{
    const size_t size = (work->width + 1) * sizeof(residue);
    memset(work->recurrence, 0, size);
    work->recurrence[0] = 1;
    memcpy(work->previous, work->recurrence, size);
    residue last_inverse = 1;
    for (size_t power = 0, length = 0, shift = 1; power < 2 * work->width; power++, shift++) {
        const residue miss = product_at(work, power, length);
        if (!miss)
            continue;
        memcpy(work->saved, work->recurrence, size);
        const residue factor = multiply(miss, last_inverse);
        for (size_t i = shift; i <= work->width; i++)
            work->recurrence[i] =
                subtract(work->recurrence[i], multiply(factor, work->previous[i - shift]));
        if (2 * length <= power) {
            length = power + 1 - length;
            memcpy(work->previous, work->saved, size);
            last_inverse = inverse(miss);
            shift = 0;
        }
    }
}

// From values at the points to coefficients, through Newton's form.
static void interpolate(const workspace *work, residue *values)
{
    for (size_t gap = 1; gap < work->points; gap++) {
        for (size_t i = work->points - 1; i >= gap; i--)
            values[i] = multiply(subtract(values[i], values[i - 1]), work->inverses[gap]);
    }
    for (size_t point = work->points - 1; point-- > 0;) {
        for (size_t i = point; i + 1 < work->points; i++)
            values[i] = subtract(values[i], multiply(FIRST_POINT + point, values[i + 1]));
    }
}

static bool collect(const workspace *work, residue *values, codelink_polynomial *polynomial,
                    cl_pool *pool, codelink_error *error)
{
    codelink_term *terms = CL_TAKE(pool, codelink_term, work->width * work->points);
    if (!cl_pool_check(pool, error))
        return false;
    size_t count = 0;
    for (unsigned distance = 0; distance < work->width; distance++, values += work->points) {
        interpolate(work, values);
        for (unsigned weight = 0; weight < work->points; weight++) {
            const residue size =
                values[weight] > PRIME / 2 ? PRIME - values[weight] : values[weight];
            if (size > LARGEST_TRUSTED)
                return CL_INVALID(error, "its coefficients pass the limit of 2^48");
            if (size)
                terms[count++] = (codelink_term){
                    size == values[weight] ? (int64_t)size : -(int64_t)size, weight, distance};
        }
    }
    *polynomial = (codelink_polynomial){terms, count};
    return true;
}

// Both polynomials are determinants with one row a node, which bounds their degrees.
static bool prepare(workspace *work, cl_pool *scratch, codelink_error *error)
{
    const cl_detours *graph = work->graph;
    work->width = work->points = 1;
    for (uint32_t node = 0; node < graph->nodes; node++) {
        size_t distance = 0;
        size_t input_weight = 0;
        CL_EACH_EDGE (edge, graph, node) {
            distance = cl_max(distance, edge->distance);
            input_weight = cl_max(input_weight, edge->input_weight);
        }
        work->width += distance;
        work->points += input_weight;
    }
    if ((double)work->points * (double)work->width *
            (double)(graph->first[graph->nodes] + work->width + work->points) >
        MAX_WORK)
        return CL_INVALID(error, "its degrees, up to %zu in I and %zu in D, are too high",
                          work->points - 1, work->width - 1);
    work->ring = CL_TAKE(scratch, residue, (size_t)DEPTH * graph->nodes);
    work->series = CL_TAKE(scratch, residue, 2 * work->width);
    work->recurrence = CL_TAKE(scratch, residue, work->width + 1);
    work->previous = CL_TAKE(scratch, residue, work->width + 1);
    work->saved = CL_TAKE(scratch, residue, work->width + 1);
    work->inverses = CL_TAKE(scratch, residue, work->points);
    for (size_t i = 0; i < 2; i++)
        work->values[i] = CL_TAKE(scratch, residue, work->width * work->points);
    return cl_pool_check(scratch, error);
}

bool cl_transfer_function(const cl_detours *graph, const cl_survey *survey,
                          codelink_polynomial *numerator, codelink_polynomial *denominator,
                          cl_pool *pool, codelink_error *error)
{
    cl_pool scratch = {0};
    workspace work = {.graph = graph, .order = survey->order};
    bool found = prepare(&work, &scratch, error);
    for (size_t point = 0; found && point < work.points; point++) {
        work.inverses[point] = inverse(point);
        expand(&work, FIRST_POINT + point);
        find_recurrence(&work);
        for (size_t power = 0; power < work.width; power++) {
            work.values[0][power * work.points + point] = product_at(&work, power, power);
            work.values[1][power * work.points + point] = work.recurrence[power];
        }
    }
    codelink_polynomial above = {0};
    found = found && collect(&work, work.values[0], &above, pool, error) &&
            collect(&work, work.values[1], denominator, pool, error);
    if (found)
        *numerator = above;
    cl_pool_free(&scratch);
    return found;
}
