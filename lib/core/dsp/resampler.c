// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/resampler.h"

#include "base/numbers.h"

#include <string.h>

enum { CHUNK = 4096 };

static size_t leading_zeros(const cl_resampler *resampler)
{
    return resampler->bank.centre + (size_t)ceil(fmax(resampler->lead, 0));
}

static void restart(cl_resampler *resampler)
{
    resampler->filled = leading_zeros(resampler);
    memset(resampler->held, 0, resampler->filled * sizeof *resampler->held);
    resampler->place =
        cl_place_at((double)(resampler->filled - resampler->bank.centre) - resampler->lead);
    resampler->started = resampler->flushing = false;
}

bool cl_resampler_create(cl_resampler *resampler, cl_filter_bank bank, double step, double lead,
                         cl_pool *pool, codelink_error *error)
{
    const cl_simd *simd = cl_simd_select(error);
    if (!simd)
        return false;
    *resampler =
        (cl_resampler){.kernels = simd->dsp, .bank = bank, .step = cl_place_at(step), .lead = lead};
    resampler->room = leading_zeros(resampler) + 2 * bank.length + CHUNK;
    resampler->held = CL_TAKE(pool, codelink_complex, resampler->room);
    if (!cl_pool_check(pool, error))
        return false;
    restart(resampler);
    return true;
}

static size_t produce(cl_resampler *resampler, codelink_complex *out, size_t most)
{
    return resampler->kernels->filter(&resampler->bank, resampler->held, resampler->filled,
                                      &resampler->place, resampler->step, most, out);
}

// Returns how many more samples fit.
static size_t make_room(cl_resampler *resampler)
{
    if (resampler->filled == resampler->room) {
        const size_t past = cl_min(resampler->place.whole, resampler->filled);
        resampler->filled -= past;
        resampler->place.whole -= past;
        memmove(resampler->held, resampler->held + past,
                resampler->filled * sizeof *resampler->held);
    }
    return resampler->room - resampler->filled;
}

codelink_progress cl_resampler_process(cl_resampler *resampler, const codelink_complex *in,
                                       size_t count, codelink_complex *out, size_t capacity)
{
    codelink_progress done = {0};
    for (;;) {
        done.produced += produce(resampler, out + done.produced, capacity - done.produced);
        if (done.produced == capacity || done.consumed == count)
            return done;
        const size_t taken = cl_min(count - done.consumed, make_room(resampler));
        memcpy(resampler->held + resampler->filled, in + done.consumed, taken * sizeof *in);
        resampler->filled += taken;
        resampler->started = true;
        done.consumed += taken;
    }
}

size_t cl_resampler_flush(cl_resampler *resampler, codelink_complex *out, size_t capacity)
{
    if (!resampler->flushing) {
        const double now = cl_place_value(resampler->place) + (double)resampler->bank.centre;
        const double end = (double)resampler->filled + resampler->lead;
        resampler->left =
            resampler->started ? cl_outputs_within(end - now, cl_place_value(resampler->step)) : 0;
        resampler->flushing = true;
    }
    const size_t wanted = cl_min(capacity, resampler->left);
    size_t produced = produce(resampler, out, wanted);
    while (produced < wanted) {
        const size_t zeros = make_room(resampler);
        memset(resampler->held + resampler->filled, 0, zeros * sizeof *resampler->held);
        resampler->filled += zeros;
        produced += produce(resampler, out + produced, wanted - produced);
    }
    resampler->left -= produced;
    if (!produced && !resampler->left)
        restart(resampler);
    return produced;
}
