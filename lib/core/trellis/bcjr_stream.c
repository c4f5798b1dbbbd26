// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/bcjr_stream.h"

#include "base/error.h"
#include "trellis/frame.h"
#include "trellis/puncturing.h"

enum { MAX_WINDOW_METRICS = 1 << 23 }; // steps times states; 512 MiB in 16 lanes
#define TOLERANCE 0.02F
#define NEGLIGIBLE (-30.0F) // beside the best state

static void restart(cl_bcjr_stream *stream)
{
    stream->filled = stream->margin;
    memset(stream->coded, 0, stream->margin * stream->rate.coded_bits * sizeof(float));
    memset(stream->priors, 0, stream->margin * stream->rate.bits * sizeof(float));
    for (size_t state = 0; state < stream->lanes.plan.trellis->states; state++)
        stream->carried[state] = state ? CL_IMPOSSIBLE : 0;
}

bool cl_bcjr_stream_create(cl_bcjr_stream *stream, const cl_trellis *trellis,
                           cl_bcjr_options options, bool wants_coded, cl_pool *pool,
                           codelink_error *error)
{
    const size_t period = trellis->puncturing.period;
    const size_t margin = cl_divide_up(3 * cl_merging_steps(trellis) / 2, period);
    const size_t window =
        cl_max(margin, cl_min(4 * margin, cl_bcjr_cached_steps(trellis) / period));
    if (window * period * trellis->states > MAX_WINDOW_METRICS)
        return CL_INVALID(error,
                          "a window would hold %zu steps of %u states; the limit is %d in all",
                          window * period, trellis->states, MAX_WINDOW_METRICS);
    *stream = (cl_bcjr_stream){.rate = cl_trellis_rate(trellis),
                               .window = window,
                               .margin = margin,
                               .wants_coded = wants_coded};
    if (!cl_bcjr_lanes_create(&stream->lanes, trellis, options, window * period, pool, error))
        return false;
    stream->room = stream->lanes.lanes * window + 2 * margin;
    stream->coded = CL_TAKE(pool, float, stream->room * stream->rate.coded_bits);
    stream->coded_out = CL_TAKE(pool, float, stream->room * stream->rate.coded_bits);
    stream->priors = CL_TAKE(pool, float, stream->room * stream->rate.bits);
    stream->bits_out = CL_TAKE(pool, float, stream->room * stream->rate.bits);
    stream->carried = CL_TAKE(pool, float, trellis->states);
    if (!cl_pool_check(pool, error))
        return false;
    restart(stream);
    return true;
}

static bool starts_as_carried(const cl_bcjr_stream *stream, size_t lane)
{
    const cl_bcjr_lanes *lanes = &stream->lanes;
    bool same = true;
    for (size_t state = 0; state < lanes->plan.trellis->states; state++) {
        const float guessed = lanes->alphas[state * lanes->lanes + lane];
        const float known = stream->carried[state];
        same &= fabsf(guessed - known) < TOLERANCE || (guessed < NEGLIGIBLE && known < NEGLIGIBLE);
    }
    return same;
}

// Returns how many of the windows started as they should. The first always does.
static size_t run_windows(cl_bcjr_stream *stream, const cl_bcjr_io *io)
{
    const cl_bcjr_lanes *lanes = &stream->lanes;
    const cl_bcjr_kernels *kernels = lanes->simd->bcjr;
    const size_t states = lanes->plan.trellis->states;
    const size_t margin = stream->margin * lanes->plan.trellis->puncturing.period;
    const size_t window = stream->window * lanes->plan.trellis->puncturing.period;
    const cl_bcjr_run lead = cl_bcjr_run_for(lanes, &(cl_bcjr_io){0}, margin);
    cl_bcjr_load(lanes, io, margin + window, margin);
    memset(lanes->betas, 0, lanes->state_floats * sizeof(float));
    kernels->backward(&lanes->plan, &lead);
    cl_bcjr_load(lanes, io, 0, margin);
    cl_bcjr_copy_metrics(lanes, lanes->alphas, lanes->anywhere);
    kernels->forward(&lanes->plan, &lead);
    cl_bcjr_copy_metrics(lanes, lanes->alphas, lanes->alphas + margin * lanes->state_floats);
    if (!starts_as_carried(stream, 0)) {
        for (size_t state = 0; state < states; state++)
            lanes->alphas[state * lanes->lanes] = stream->carried[state];
    }

    const cl_bcjr_run run = cl_bcjr_run_for(lanes, io, window);
    cl_bcjr_load(lanes, io, margin, window);
    kernels->forward(&lanes->plan, &run);
    kernels->backward(&lanes->plan, &run);
    cl_bcjr_store(lanes, io, 0, window);
    size_t good = 0;
    do {
        for (size_t state = 0; state < states; state++)
            stream->carried[state] = lanes->alphas[(window * states + state) * lanes->lanes + good];
    } while (++good < io->lanes && starts_as_carried(stream, good));
    return good;
}

// Decodes up to `windows`, and moves them to the outbox.
static void advance(cl_bcjr_stream *stream, size_t windows)
{
    const codelink_rate rate = stream->rate;
    const cl_bcjr_io io = {stream->coded,
                           stream->priors,
                           stream->bits_out,
                           stream->wants_coded ? stream->coded_out : NULL,
                           windows,
                           stream->window * rate.bits,
                           stream->window * rate.coded_bits};
    const size_t done =
        cl_min(run_windows(stream, &io) * stream->window, stream->filled - stream->margin);
    stream->outbox.count = done;
    stream->filled -= done;
    memmove(stream->coded, stream->coded + done * rate.coded_bits,
            stream->filled * rate.coded_bits * sizeof(float));
    memmove(stream->priors, stream->priors + done * rate.bits,
            stream->filled * rate.bits * sizeof(float));
}

static bool drain(cl_bcjr_stream *stream, codelink_bcjr_out out, size_t capacity, size_t *produced)
{
    cl_outbox same = stream->outbox;
    size_t also = *produced;
    cl_outbox_drain(&same, stream->coded_out, stream->rate.coded_bits * sizeof(float), out.coded,
                    capacity, &also);
    return cl_outbox_drain(&stream->outbox, stream->bits_out, stream->rate.bits * sizeof(float),
                           out.bits, capacity, produced);
}

static void append(float *buffer, size_t filled, const float *values, size_t first, size_t count,
                   size_t size)
{
    if (values)
        memcpy(buffer + filled * size, values + first * size, count * size * sizeof(float));
    else
        memset(buffer + filled * size, 0, count * size * sizeof(float));
}

static size_t windows_ready(const cl_bcjr_stream *stream)
{
    return (stream->filled - cl_min(stream->filled, 2 * stream->margin)) / stream->window;
}

codelink_progress cl_bcjr_stream_process(cl_bcjr_stream *stream, const float *coded,
                                         const float *priors, size_t count, codelink_bcjr_out out,
                                         size_t capacity)
{
    codelink_progress done = {0};
    while (drain(stream, out, capacity, &done.produced)) {
        const size_t taken = cl_min(count - done.consumed, stream->room - stream->filled);
        append(stream->coded, stream->filled, coded, done.consumed, taken, stream->rate.coded_bits);
        append(stream->priors, stream->filled, priors, done.consumed, taken, stream->rate.bits);
        stream->filled += taken;
        done.consumed += taken;
        if (!windows_ready(stream))
            break;
        advance(stream, windows_ready(stream));
    }
    return done;
}

size_t cl_bcjr_stream_flush(cl_bcjr_stream *stream, codelink_bcjr_out out, size_t capacity)
{
    size_t produced = 0;
    while (drain(stream, out, capacity, &produced)) {
        if (stream->filled == stream->margin) {
            restart(stream);
            break;
        }
        // Erasures stand in for what never came.
        const size_t missing = stream->room - stream->filled;
        append(stream->coded, stream->filled, NULL, 0, missing, stream->rate.coded_bits);
        append(stream->priors, stream->filled, NULL, 0, missing, stream->rate.bits);
        advance(stream, cl_max(windows_ready(stream), 1));
    }
    return produced;
}
