// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/tone_finder.h"

#include "base/numbers.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

// In nats. A search over L frequencies is also charged ln L.
#define SEARCH_PRICE 11.0
#define TRACKING_PRICE 6.0
// A peak must stand above its neighbourhood by this share of the price.
#define LEAST_PROMINENCE 0.6
#define CLIP_OVER_MEDIAN 6.0F
enum {
    TRACKING_BINS = 6,   // either way, in the padded transform
    TRACKING_LEVELS = 2, // shorter pieces would see a line in every patch of noise
    PEAK_BINS = 4,
    NEIGHBOURHOOD_BINS = 32,
    MEDIAN_SAMPLES = 64,
};

typedef struct {
    double frequency, evidence;
} fit;

typedef struct {
    cl_tone_finder *finder;
    const codelink_complex *line;
    double expected;
    bool tracked;
} search;

bool cl_tone_finder_create(cl_tone_finder *finder, size_t length, size_t cell, cl_pool *pool,
                           codelink_error *error)
{
    const cl_simd *simd = cl_simd_select(error);
    if (!simd)
        return false;
    *finder = (cl_tone_finder){
        .kernels = simd->dsp,
        .length = length,
        .cell = cell,
        .levels = cl_bit_length(length / cell),
        .padded = CL_TAKE(pool, codelink_complex, 2 * length),
        .spectrum = CL_TAKE(pool, codelink_complex, 2 * length),
        .powers = CL_TAKE(pool, uint32_t, 2 * length),
        .frequencies = CL_TAKE(pool, double, length / cell),
        .evidences = CL_TAKE(pool, double, length / cell),
    };
    bool ok = cl_pool_check(pool, error);
    for (unsigned level = 0; ok && level < finder->levels; level++) {
        finder->plans[level] =
            cl_fft_create(2 * length >> level, finder->padded, finder->spectrum, error);
        ok = finder->plans[level] != NULL;
    }
    return ok;
}

void cl_tone_finder_destroy(cl_tone_finder *finder)
{
    for (unsigned level = 0; level < finder->levels; level++)
        cl_fft_destroy(finder->plans[level]);
}

static float size_of(codelink_complex value)
{
    return fabsf(value.re) + fabsf(value.im);
}

// So that one impulse cannot outweigh the window, and no later square overflows.
static void tame(codelink_complex *line, size_t length)
{
    float sorted[MEDIAN_SAMPLES];
    size_t count = 0;
    for (size_t i = 0; i < length; i += cl_divide_up(length, MEDIAN_SAMPLES)) {
        const float size = size_of(line[i]);
        if (size <= 0)
            continue;
        size_t place = count++;
        for (; place > 0 && sorted[place - 1] > size; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = size;
    }
    const float limit = CLIP_OVER_MEDIAN * (count ? sorted[count / 2] : 0) + 1e-35F;
    for (size_t i = 0; i < length; i++) {
        const float size = size_of(line[i]);
        const float scale = 1 / (size > limit ? size : limit);
        line[i].re *= scale;
        line[i].im *= scale;
    }
}

static double power_at(const cl_tone_finder *finder, size_t bins, size_t bin)
{
    const codelink_complex value = finder->spectrum[bin & (bins - 1)];
    return value.re * value.re + value.im * value.im;
}

// Noise that is not white, as at the edge of a receiver's passband, has high peaks but no line.
static bool is_prominent(const cl_tone_finder *finder, size_t bins, size_t bin, double price)
{
    const size_t reach = cl_min(NEIGHBOURHOOD_BINS, bins / 2 - 1);
    double around = 0;
    for (size_t away = PEAK_BINS + 1; away <= reach; away++)
        around += power_at(finder, bins, bin + away) + power_at(finder, bins, bin - away);
    return power_at(finder, bins, bin) * 2 * (double)(reach - PEAK_BINS) >
           LEAST_PROMINENCE * price * around;
}

// The tone at the peak of a parabola through `bin` and its neighbours.
static fit fit_near(const search *task, const codelink_complex *piece, size_t length, size_t bin,
                    double price)
{
    cl_tone_finder *finder = task->finder;
    const size_t bins = 2 * length;
    if (!is_prominent(finder, bins, bin, price))
        return (fit){0, 0};
    const double shift =
        cl_peak_between(sqrt(power_at(finder, bins, bin - 1)), sqrt(power_at(finder, bins, bin)),
                        sqrt(power_at(finder, bins, bin + 1)));
    const double frequency = remainder(((double)bin + shift) / (double)bins, 1);

    cl_oscillator undo = {.step = cl_fraction(-frequency)};
    finder->kernels->rotate(&undo, piece, length, finder->padded);
    enum { SUMS = 16 };
    float sums[SUMS] = {0};
    float energies[SUMS] = {0};
    const float *values = (const float *)finder->padded;
    for (size_t first = 0; first < 2 * length; first += SUMS) {
        for (size_t i = 0; i < SUMS; i++) {
            sums[i] += values[first + i];
            energies[i] += values[first + i] * values[first + i];
        }
    }
    double re = 0;
    double im = 0;
    double energy = DBL_MIN;
    for (size_t i = 0; i < SUMS; i += 2) {
        re += sums[i];
        im += sums[i + 1];
        energy += energies[i] + energies[i + 1];
    }
    // The likelihood ratio when the noise level is unknown. Past 20 dB there is no more to learn.
    const double explained = fmin((re * re + im * im) / (energy * (double)length), 0.99);
    return (fit){frequency, fmax(-((double)length - 1) * log1p(-explained) - price, 0)};
}

static fit fit_piece(const search *task, unsigned level, size_t first)
{
    cl_tone_finder *finder = task->finder;
    const size_t length = finder->length >> level;
    const size_t bins = 2 * length;
    const codelink_complex *piece = task->line + first;
    memcpy(finder->padded, piece, length * sizeof *piece);
    memset(finder->padded + length, 0, length * sizeof *piece);
    fftwf_execute(finder->plans[level]);

    const size_t peak = finder->kernels->strongest(finder->spectrum, bins, finder->powers);
    const double search_price = SEARCH_PRICE + log((double)length);
    if (!task->tracked || level >= TRACKING_LEVELS)
        return fit_near(task, piece, length, peak, search_price);

    const size_t lowest =
        (size_t)lround((remainder(task->expected, 1) + 2) * (double)bins) - TRACKING_BINS;
    const size_t wrap = bins - 1;
    size_t near = lowest & wrap;
    for (size_t bin = lowest; bin <= lowest + (size_t)2 * TRACKING_BINS; bin++)
        near = finder->powers[bin & wrap] > finder->powers[near] ? bin & wrap : near;
    const fit tracked = fit_near(task, piece, length, near, TRACKING_PRICE);
    if (near == peak)
        return tracked;
    const fit anywhere = fit_near(task, piece, length, peak, search_price);
    return anywhere.evidence > tracked.evidence ? anywhere : tracked;
}

// Writes the best tiling of a piece, whose own fit is `whole`, and returns its evidence. Cells
// without a line get the frequency NaN.
static double tile(const search *task, unsigned level, size_t first, fit whole)
{
    cl_tone_finder *finder = task->finder;
    const size_t length = finder->length >> level;
    double split = 0;
    if (level + 1 < finder->levels) {
        const fit early = fit_piece(task, level + 1, first);
        const fit late = fit_piece(task, level + 1, first + length / 2);
        // Where a line fits and its halves do no better, shorter pieces will not either.
        if (early.evidence + late.evidence > whole.evidence || whole.evidence <= 0)
            split = tile(task, level + 1, first, early) +
                    tile(task, level + 1, first + length / 2, late);
    }
    const size_t cells = length / finder->cell;
    for (size_t cell = first / finder->cell; cell < first / finder->cell + cells; cell++) {
        if (split <= whole.evidence)
            finder->evidences[cell] = whole.evidence / (double)cells;
        if (split <= whole.evidence || isnan(finder->frequencies[cell]))
            finder->frequencies[cell] = whole.evidence > 0 ? whole.frequency : NAN;
    }
    return fmax(split, whole.evidence);
}

// A cell without a line takes the frequency of the nearest with one: it may hold a burst's edge.
static void fill_gaps(double *frequencies, size_t cells, double expected)
{
    for (size_t first = 0; first < cells; first++) {
        size_t end = first;
        while (end < cells && isnan(frequencies[end]))
            end++;
        const double after = end < cells ? frequencies[end]
                             : first     ? frequencies[first - 1]
                                         : expected;
        const double before = first ? frequencies[first - 1] : after;
        for (size_t cell = first; cell < end; cell++)
            frequencies[cell] = 2 * cell < first + end ? before : after;
        first = end;
    }
}

cl_tone cl_tone_find(cl_tone_finder *finder, codelink_complex *line, double expected, bool tracked)
{
    const size_t cells = finder->length / finder->cell;
    const search task = {finder, line, expected, tracked};
    tame(line, finder->length);
    cl_tone tone = {.evidence = tile(&task, 0, 0, fit_piece(&task, 0, 0))};
    fill_gaps(finder->frequencies, cells, expected);
    for (size_t cell = cells / 4; cell < cells * 3 / 4; cell++)
        tone.central_evidence += finder->evidences[cell];
    size_t surest = cells / 2;
    for (size_t cell = 0; cell < cells; cell++)
        surest = finder->evidences[cell] > finder->evidences[surest] ? cell : surest;
    tone.surest_frequency = finder->frequencies[surest];
    tone.frequency = finder->frequencies[cells * 3 / 4 - 1];
    return tone;
}
