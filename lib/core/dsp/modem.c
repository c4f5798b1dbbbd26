// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/modem.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/pool.h"

#include <strings.h>

#define HALF_ROOT 0.70710678F

static const struct {
    const char *name;
    size_t bits;
} MODULATIONS[] = {[CODELINK_BPSK] = {"bpsk", 1}, [CODELINK_QPSK] = {"qpsk", 2}};

bool codelink_modulation_named(const char *name, codelink_modulation *modulation,
                               codelink_error *error)
{
    for (size_t i = 0; i < CL_COUNT(MODULATIONS); i++) {
        if (strcasecmp(name, MODULATIONS[i].name) == 0) {
            *modulation = (codelink_modulation)i;
            return true;
        }
    }
    return CL_INVALID(error, "the modulation is bpsk or qpsk, not '%.40s'", name);
}

size_t codelink_bits_per_symbol(codelink_modulation modulation, codelink_error *error)
{
    if ((size_t)modulation < CL_COUNT(MODULATIONS))
        return MODULATIONS[modulation].bits;
    cl_report(error, CODELINK_INVALID, "there is no modulation number %d", (int)modulation);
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

static float level(uint8_t bit)
{
    return (float)(2 * (bit & 1) - 1);
}

void codelink_mapper_process(const codelink_mapper *mapper, const uint8_t *restrict bits,
                             size_t count, codelink_complex *restrict symbols)
{
    if (mapper->modulation == CODELINK_BPSK) {
        for (size_t i = 0; i < count; i++)
            symbols[i] = (codelink_complex){level(bits[i]), 0};
    } else {
        for (size_t i = 0; i < count; i++)
            symbols[i] = (codelink_complex){HALF_ROOT * level(bits[2 * i]),
                                            HALF_ROOT * level(bits[2 * i + 1])};
    }
}

struct codelink_demapper {
    cl_pool pool;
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

void cl_demap(codelink_modulation modulation, float noise_power,
              const codelink_complex *restrict symbols, size_t count, float *restrict soft)
{
    if (modulation == CODELINK_BPSK) {
        const float gain = 4 / noise_power;
        for (size_t i = 0; i < count; i++)
            soft[i] = gain * symbols[i].re;
    } else {
        const float gain = 4 * HALF_ROOT / noise_power;
        for (size_t i = 0; i < count; i++) {
            soft[2 * i] = gain * symbols[i].re;
            soft[2 * i + 1] = gain * symbols[i].im;
        }
    }
}

void codelink_demapper_process(const codelink_demapper *demapper, const codelink_complex *symbols,
                               size_t count, float *soft)
{
    cl_demap(demapper->modulation, demapper->noise_power, symbols, count, soft);
}
