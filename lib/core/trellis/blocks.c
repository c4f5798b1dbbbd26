// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/blocks.h"

#include "base/numbers.h"
#include "trellis/puncturing.h"

#include <string.h>

enum {
    CACHED_DECISION_BYTES = 1 << 19,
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
    blocks->turned = CL_TAKE(pool, int8_t, blocks->values + 2);
    bool created = cl_graph_build(&blocks->graph, trellis, pool, error);
    const size_t bytes = blocks->steps * cl_lanes_step_bytes(&blocks->graph);
    blocks->rounds = cl_min(cl_max(CACHED_DECISION_BYTES / cl_max(bytes, 1), 1), CL_MOST_ROUNDS);
    blocks->whole = CL_TAKE(pool, int8_t, blocks->rounds * CL_LANES * blocks->pitch);
    for (size_t round = 0; created && round < blocks->rounds; round++)
        created =
            cl_lanes_create(&blocks->lanes[round], &blocks->graph, blocks->steps, 0, pool, error);
    return created;
}

const int8_t *cl_blocks_turn(cl_blocks *blocks, const int8_t *restrict soft, cl_rotation rotation)
{
    int8_t *restrict turned = blocks->turned;
    const size_t values = blocks->values;
    if (rotation.quarter_turns == 0)
        return soft;
    if (rotation.quarter_turns == 2) {
        for (size_t i = 0; i < values; i++)
            turned[i] = (int8_t)-soft[i];
        return turned;
    }
    const size_t early = rotation.odd_pairs;
    const int8_t flip = rotation.quarter_turns == 1 ? 0 : -1;
    soft -= early;
    for (size_t i = 0; i < values / 2 + early; i++) {
        turned[2 * i] = (int8_t)((soft[2 * i + 1] ^ flip) - flip);
        turned[2 * i + 1] = (int8_t)(flip - (soft[2 * i] ^ flip));
    }
    return turned + early;
}

void cl_blocks_add(cl_blocks *blocks, size_t index, cl_lane_job *job, const int8_t *soft)
{
    const cl_trellis *trellis = blocks->graph.trellis;
    int8_t *whole = blocks->whole + index * blocks->pitch;
    blocks->mass[index] = blocks->lanes->io->weigh_bytes(soft, blocks->values);
    if (cl_is_punctured(trellis))
        cl_depuncture(trellis, soft, blocks->steps, whole);
    else
        memcpy(whole, soft, blocks->values); // where they lie, blocks would compete for cache sets
    job->sources[job->count++] = whole;
}
