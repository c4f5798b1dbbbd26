// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/short_bcjr.h"

#include "trellis/puncturing.h"

#include <string.h>

enum { MOST_STEPS = 1 << 14, GATHERED = 16 };

bool cl_short_bcjr_create(cl_short_bcjr *decoder, const cl_trellis_frame *frame,
                          const cl_bcjr_plan *plan, cl_pool *pool, codelink_error *error)
{
    const size_t states = frame->trellis->states;
    const size_t steps = frame->steps + frame->tail.steps;
    // With these limits no metric leaves 16 bits.
    if (!plan->butterflies || plan->width > CL_TABULATED_WIDTH || states > CL_MOST_SHORT_STATES ||
        cl_bit_count(states) != 1 || frame->tail_biting || frame->steps > MOST_STEPS)
        return true;
    const size_t values = cl_round_up(steps * plan->width, GATHERED);
    *decoder = (cl_short_bcjr){cl_simd_select(error),
                               frame,
                               plan,
                               CL_TAKE(pool, cl_row, values),
                               CL_TAKE(pool, cl_row, (steps / CL_SHORT_BLOCK + 1) * states),
                               CL_TAKE(pool, cl_row, (CL_SHORT_BLOCK + 3) * states),
                               CL_TAKE(pool, int8_t, CL_LANES * values),
                               values};
    return decoder->simd && cl_pool_check(pool, error);
}

void cl_short_bcjr_decode(const cl_short_bcjr *decoder, const int8_t *soft, size_t frames,
                          const codelink_decoded *out)
{
    const cl_trellis *trellis = decoder->frame->trellis;
    const cl_frame_size size = cl_frame_size_of(decoder->frame, decoder->frame->steps);
    const size_t steps = decoder->frame->steps + decoder->frame->tail.steps;
    const size_t values = cl_round_up(steps * trellis->output_bits, GATHERED);
    for (size_t done = 0; done < frames; done += CL_LANES) {
        const size_t count = cl_min(frames - done, CL_LANES);
        const int8_t *sources[CL_LANES];
        for (size_t lane = 0; lane < count; lane++) {
            int8_t *copy = decoder->whole + lane * decoder->pitch;
            sources[lane] = soft + (done + lane) * size.n;
            // Gathering reads a little past a frame, which the caller's last ones do not allow.
            if (cl_is_punctured(trellis) || (frames - done - lane) * size.n < values) {
                cl_depuncture(trellis, sources[lane], steps, copy);
                sources[lane] = copy;
            }
        }
        for (size_t lane = count; lane < CL_LANES; lane++)
            sources[lane] = sources[count - 1];
        decoder->simd->lane->gather(sources, values, decoder->soft);
        const codelink_decoded part = cl_decoded_after(out, done, size.k);
        decoder->simd->short_bcjr->decode(decoder, count, part.bits, part.posteriors);
    }
}
