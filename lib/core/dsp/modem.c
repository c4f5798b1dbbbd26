// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/modem.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/pool.h"

#include <math.h>
#include <strings.h>

#define HALF_ROOT 0.70710678F
#define TENTH_ROOT 0.31622777F
enum { MOST_POINTS = 8 };

// Points by label. A modulation is one alphabet, or one on I and the same again on Q.
typedef struct {
    unsigned bits;
    codelink_complex points[MOST_POINTS];
} alphabet;

static const struct {
    const char *name;
    size_t rails;
    alphabet rail;
} MODULATIONS[] = {
    [CODELINK_BPSK] = {"bpsk", 1, {1, {{-1, 0}, {1, 0}}}},
    [CODELINK_QPSK] = {"qpsk", 2, {1, {{-HALF_ROOT, 0}, {HALF_ROOT, 0}}}},
    [CODELINK_8PSK] = {"8psk",
                       1,
                       {3,
                        {{1, 0},
                         {HALF_ROOT, HALF_ROOT},
                         {-HALF_ROOT, HALF_ROOT},
                         {0, 1},
                         {HALF_ROOT, -HALF_ROOT},
                         {0, -1},
                         {-1, 0},
                         {-HALF_ROOT, -HALF_ROOT}}}},
    [CODELINK_16QAM] =
        {"16qam",
         2,
         {2, {{-3 * TENTH_ROOT, 0}, {-TENTH_ROOT, 0}, {3 * TENTH_ROOT, 0}, {TENTH_ROOT, 0}}}},
};

const char *codelink_modulation_name(codelink_modulation modulation)
{
    return (size_t)modulation < CL_COUNT(MODULATIONS) ? MODULATIONS[modulation].name : NULL;
}

bool cl_check_bpsk_or_qpsk(codelink_modulation modulation, codelink_error *error)
{
    const size_t bits = codelink_bits_per_symbol(modulation, error);
    return bits &&
           (bits <= 2 ||
            CL_INVALID(error, "a stream's modulation is bpsk or qpsk; %s needs the packet link",
                       MODULATIONS[modulation].name));
}

bool codelink_modulation_named(const char *name, codelink_modulation *modulation,
                               codelink_error *error)
{
    for (size_t i = 0; i < CL_COUNT(MODULATIONS); i++) {
        if (strcasecmp(name, MODULATIONS[i].name) == 0) {
            *modulation = (codelink_modulation)i;
            return true;
        }
    }
    return CL_INVALID(error, "the modulation is bpsk, qpsk, 8psk or 16qam, not '%.40s'", name);
}

size_t codelink_bits_per_symbol(codelink_modulation modulation, codelink_error *error)
{
    if ((size_t)modulation < CL_COUNT(MODULATIONS))
        return MODULATIONS[modulation].rails * MODULATIONS[modulation].rail.bits;
    cl_report(error, CODELINK_ERROR_INVALID, "there is no modulation number %d", (int)modulation);
    return 0;
}

struct codelink_mapper {
    cl_pool pool;
    codelink_modulation modulation;
};

codelink_mapper *codelink_mapper_create(codelink_modulation modulation, codelink_error *error)
{
    if (!codelink_bits_per_symbol(modulation, error))
        return NULL;
    codelink_mapper *mapper = cl_object_create(sizeof *mapper, error);
    if (mapper)
        mapper->modulation = modulation;
    return mapper;
}

void codelink_mapper_destroy(codelink_mapper *mapper)
{
    cl_object_destroy(mapper);
}

static codelink_complex point_of(const alphabet *rail, const uint8_t *bits)
{
    unsigned label = 0;
    for (unsigned i = 0; i < rail->bits; i++)
        label = label << 1 | (bits[i] & 1U);
    return rail->points[label];
}

void cl_map(codelink_modulation modulation, const uint8_t *bits, size_t count,
            codelink_complex *restrict symbols)
{
    const alphabet *rail = &MODULATIONS[modulation].rail;
    const size_t rails = MODULATIONS[modulation].rails;
    for (size_t i = 0; i < count; i++, bits += rails * rail->bits) {
        symbols[i] = point_of(rail, bits);
        if (rails == 2)
            symbols[i].im = point_of(rail, bits + rail->bits).re;
    }
}

void codelink_mapper_process(const codelink_mapper *mapper, const uint8_t *bits, size_t count,
                             codelink_complex *symbols)
{
    cl_map(mapper->modulation, bits, count, symbols);
}

struct codelink_demapper {
    cl_pool pool;
    bool max_log;
    codelink_modulation modulation;
    float noise_power;
};

codelink_demapper *codelink_demapper_create(codelink_modulation modulation, double noise_power,
                                            codelink_error *error)
{
    if (!codelink_bits_per_symbol(modulation, error))
        return NULL;
    codelink_demapper *demapper = cl_object_create(sizeof *demapper, error);
    if (!demapper || !codelink_demapper_set_noise_power(demapper, noise_power, error)) {
        cl_object_destroy(demapper);
        return NULL;
    }
    demapper->modulation = modulation;
    return demapper;
}

void codelink_demapper_destroy(codelink_demapper *demapper)
{
    cl_object_destroy(demapper);
}

bool codelink_demapper_set_noise_power(codelink_demapper *demapper, double noise_power,
                                       codelink_error *error)
{
    if (!cl_check_range(noise_power, 1e-20, 1e20, "the noise power", error))
        return false;
    demapper->noise_power = (float)noise_power;
    return true;
}

void codelink_demapper_set_max_log(codelink_demapper *demapper, bool on)
{
    demapper->max_log = on;
}

// Log-likelihoods of the points, less a constant.
static void weigh(const alphabet *rail, codelink_complex y, float noise_power, float *weights)
{
    for (unsigned label = 0; label < 1U << rail->bits; label++) {
        const codelink_complex x = rail->points[label];
        weights[label] = (x.re * (2 * y.re - x.re) + x.im * (2 * y.im - x.im)) / noise_power;
    }
}

// Rail number `index` of a symbol; the second is its Q value.
static codelink_complex rail_of(codelink_complex symbol, size_t index)
{
    return index ? (codelink_complex){symbol.im, 0} : symbol;
}

static float bit_value(const float *weights, unsigned points, unsigned mask, bool max_log)
{
    float best[2] = {-INFINITY, -INFINITY};
    for (unsigned label = 0; label < points; label++) {
        float *side = &best[(label & mask) != 0];
        *side = weights[label] > *side ? weights[label] : *side;
    }
    if (max_log)
        return best[1] - best[0];
    float sums[2] = {0, 0};
    for (unsigned label = 0; label < points; label++)
        sums[(label & mask) != 0] += expf(weights[label] - best[(label & mask) != 0]);
    return best[1] - best[0] + logf(sums[1] / sums[0]);
}

static void demap(codelink_modulation modulation, float noise_power, bool max_log,
                  const codelink_complex *restrict symbols, size_t count, float *restrict soft)
{
    const alphabet *rail = &MODULATIONS[modulation].rail;
    const size_t rails = MODULATIONS[modulation].rails;
    if (rail->bits == 1) {
        const float gain = 4 * rail->points[1].re / noise_power;
        const float *values = (const float *)symbols;
        for (size_t i = 0; i < count * rails; i++)
            soft[i] = gain * values[rails == 2 ? i : 2 * i];
        return;
    }
    for (size_t i = 0; i < count * rails; i++) {
        float weights[MOST_POINTS] = {0};
        weigh(rail, rail_of(symbols[i / rails], i % rails), noise_power, weights);
        for (unsigned bit = rail->bits; bit-- > 0;)
            *soft++ = bit_value(weights, 1U << rail->bits, 1U << bit, max_log);
    }
}

void cl_demap(codelink_modulation modulation, float noise_power, const codelink_complex *symbols,
              size_t count, float *soft)
{
    demap(modulation, noise_power, false, symbols, count, soft);
}

void codelink_demapper_process(const codelink_demapper *demapper, const codelink_complex *symbols,
                               size_t count, float *soft)
{
    demap(demapper->modulation, demapper->noise_power, demapper->max_log, symbols, count, soft);
}

// Adds the rail's mean energy to `energy`.
static codelink_complex expect_rail(const alphabet *rail, codelink_complex y, float noise_power,
                                    float *energy)
{
    float weights[MOST_POINTS] = {0};
    weigh(rail, y, noise_power, weights);
    float best = weights[0];
    for (unsigned label = 1; label < 1U << rail->bits; label++)
        best = weights[label] > best ? weights[label] : best;
    codelink_complex mean = {0, 0};
    float square = 0;
    float total = 0;
    for (unsigned label = 0; label < 1U << rail->bits; label++) {
        const codelink_complex x = rail->points[label];
        const float chance = expf(fmaxf(weights[label] - best, -30));
        mean = (codelink_complex){mean.re + chance * x.re, mean.im + chance * x.im};
        square += chance * (x.re * x.re + x.im * x.im);
        total += chance;
    }
    *energy += square / total;
    return (codelink_complex){mean.re / total, mean.im / total};
}

// tanh, to within 0.0015. A cruder one biases the estimate of a low SNR.
static inline float soft_sign(float free)
{
    const float x = free > 3.64F ? 3.64F : free < -3.64F ? -3.64F : free;
    const float xx = x * x;
    return x * (945 + xx * (105 + xx)) / (945 + xx * (420 + 15 * xx));
}

float cl_expect_symbols(codelink_modulation modulation, float noise_power,
                        const codelink_complex *restrict symbols, size_t count,
                        codelink_complex *restrict means)
{
    const alphabet *rail = &MODULATIONS[modulation].rail;
    if (rail->bits == 1) {
        const float size = rail->points[1].re;
        const float gain = 2 * size / noise_power;
        const float quadrature = modulation == CODELINK_QPSK ? size : 0;
        for (size_t i = 0; i < count; i++)
            means[i] = (codelink_complex){size * soft_sign(gain * symbols[i].re),
                                          quadrature * soft_sign(gain * symbols[i].im)};
        return (float)count;
    }
    float energy = 0;
    for (size_t i = 0; i < count; i++) {
        means[i] = expect_rail(rail, symbols[i], noise_power, &energy);
        if (MODULATIONS[modulation].rails == 2)
            means[i].im = expect_rail(rail, rail_of(symbols[i], 1), noise_power, &energy).re;
    }
    return energy;
}
