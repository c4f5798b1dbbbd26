// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/error.h"
#include "dsp/resampler.h"
#include "dsp/taps.h"

size_t codelink_shaper_samples(const codelink_pulse *pulse, size_t symbols)
{
    return cl_outputs_within((double)(symbols + codelink_pulse_span(pulse)),
                             1 / pulse->samples_per_symbol);
}

struct codelink_shaper {
    cl_pool pool;
    cl_resampler resampler;
};

codelink_shaper *codelink_shaper_create(const codelink_pulse *pulse, codelink_error *error)
{
    if (!cl_pulse_check(pulse, error))
        return NULL;
    codelink_shaper *shaper = cl_object_create(sizeof *shaper, error);
    if (shaper && cl_resampler_create(&shaper->resampler, cl_shaping_bank(pulse, &shaper->pool),
                                      1 / pulse->samples_per_symbol,
                                      codelink_pulse_span(pulse) / 2.0, &shaper->pool, error))
        return shaper;
    cl_object_destroy(shaper);
    return NULL;
}

void codelink_shaper_destroy(codelink_shaper *shaper)
{
    cl_object_destroy(shaper);
}

codelink_progress codelink_shaper_process(codelink_shaper *shaper, const codelink_complex *symbols,
                                          size_t count, codelink_complex *samples, size_t capacity)
{
    return cl_resampler_process(&shaper->resampler, symbols, count, samples, capacity);
}

size_t codelink_shaper_flush(codelink_shaper *shaper, codelink_complex *samples, size_t capacity)
{
    return cl_resampler_flush(&shaper->resampler, samples, capacity);
}

struct codelink_matched_filter {
    cl_pool pool;
    cl_resampler resampler;
};

codelink_matched_filter *codelink_matched_filter_create(const codelink_pulse *pulse,
                                                        unsigned outputs_per_symbol,
                                                        codelink_error *error)
{
    if (!cl_pulse_check(pulse, error) ||
        !cl_check_range(outputs_per_symbol, 1, 64, "the outputs a symbol", error))
        return NULL;
    const double ratio = pulse->samples_per_symbol;
    codelink_matched_filter *filter = cl_object_create(sizeof *filter, error);
    if (filter &&
        cl_resampler_create(&filter->resampler, cl_matched_bank(pulse, &filter->pool),
                            ratio / outputs_per_symbol, codelink_pulse_span(pulse) * ratio / -2,
                            &filter->pool, error))
        return filter;
    cl_object_destroy(filter);
    return NULL;
}

void codelink_matched_filter_destroy(codelink_matched_filter *filter)
{
    cl_object_destroy(filter);
}

codelink_progress codelink_matched_filter_process(codelink_matched_filter *filter,
                                                  const codelink_complex *samples, size_t count,
                                                  codelink_complex *out, size_t capacity)
{
    return cl_resampler_process(&filter->resampler, samples, count, out, capacity);
}

size_t codelink_matched_filter_flush(codelink_matched_filter *filter, codelink_complex *out,
                                     size_t capacity)
{
    return cl_resampler_flush(&filter->resampler, out, capacity);
}
