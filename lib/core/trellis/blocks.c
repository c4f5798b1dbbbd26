// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/blocks.h"

#include "base/numbers.h"
#include "trellis/puncturing.h"

#include <stdlib.h>

enum {
    LEAST_STEPS = 256,
    // Survivors merge, and a wrong alignment shows, after a number of parity bits, not of steps.
    LEAST_PARITY_BITS = 128,
};

bool cl_blocks_create(cl_blocks *blocks, const cl_trellis *trellis, cl_pool *pool,
                      codelink_error *error)
{
    const size_t period = trellis->puncturing.period;
    const codelink_rate rate = cl_trellis_rate(trellis);
    const size_t parity = cl_max(rate.coded_bits, rate.bits) - rate.bits;
    size_t unit = 2 * period;
    while (unit % CL_SPAN)
        unit *= 2;
    const size_t for_parity = parity ? LEAST_PARITY_BITS * period / parity : 0;
    blocks->steps = cl_round_up(cl_max(LEAST_STEPS, for_parity), unit);
    blocks->values = cl_sent_bits(trellis, blocks->steps);
    blocks->parity = blocks->steps / period * parity;
    blocks->pitch = cl_round_up(blocks->steps * trellis->output_bits, 128) + 64;
    blocks->turned = CL_TAKE(pool, float, blocks->values + 2);
    blocks->quantised = CL_TAKE(pool, int8_t, blocks->values);
    blocks->whole = CL_TAKE(pool, int8_t, CL_LANES * blocks->pitch);
    return cl_graph_build(&blocks->graph, trellis, pool, error) &&
           cl_lanes_create(&blocks->lanes, &blocks->graph, blocks->steps, 0, pool, error);
}

const float *cl_blocks_turn(cl_blocks *blocks, const float *soft, cl_rotation rotation)
{
    float *restrict turned = blocks->turned;
    if (rotation.quarter_turns == 0)
        return soft;
    if (rotation.quarter_turns == 2) {
        for (size_t i = 0; i < blocks->values; i++)
            turned[i] = -soft[i];
        return turned;
    }
    const size_t early = rotation.odd_pairs;
    const float sign = rotation.quarter_turns == 1 ? 1 : -1;
    soft -= early;
    for (size_t i = 0; i < blocks->values + early; i += 2) {
        turned[i] = sign * soft[i + 1];
        turned[i + 1] = -sign * soft[i];
    }
    return turned + early;
}

void cl_blocks_add(cl_blocks *blocks, cl_lane_job *job, const float *soft, float gain)
{
    const cl_trellis *trellis = blocks->graph.trellis;
    int8_t *whole = blocks->whole + job->count * blocks->pitch;
    int8_t *quantised = cl_is_punctured(trellis) ? blocks->quantised : whole;
    blocks->lanes.io->quantise(soft, blocks->values, gain, quantised);
    if (quantised != whole)
        cl_depuncture(trellis, quantised, blocks->steps, whole);
    uint32_t mass = 0;
    for (size_t i = 0; i < blocks->values; i++)
        mass += (uint8_t)abs(quantised[i]);
    blocks->mass[job->count] = mass;
    job->sources[job->count++] = whole;
}
