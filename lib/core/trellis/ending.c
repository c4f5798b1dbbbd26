// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/ending.h"

#include "base/error.h"
#include "base/numbers.h"

#include <string.h>

enum { MAX_FORGETTING_STEPS = 64 };

// Marks the states that have a branch into `target`, and notes the lowest such input.
static void step_back(const cl_trellis *trellis, const bool *target, bool *marked, uint8_t *inputs)
{
    for (uint32_t state = 0; state < trellis->states; state++) {
        marked[state] = false;
        for (uint32_t input = 0; input < 1U << trellis->input_bits && !marked[state]; input++) {
            marked[state] = target[trellis->next[state << trellis->input_bits | input]];
            inputs[state] = (uint8_t)input;
        }
    }
}

// The lowest reachable state that is not marked, or `states` if there is none.
static uint32_t first_missing(const bool *reachable, const bool *marked, uint32_t states)
{
    uint32_t state = 0;
    while (state < states && (marked[state] || !reachable[state]))
        state++;
    return state;
}

static bool explain_no_tail(uint32_t stranded, uint32_t states, bool settled, size_t period,
                            codelink_error *error)
{
    static const char ADVICE[] = "use the truncated or the streaming mode";
    if (stranded < states && settled)
        return CL_INVALID(error,
                          "the machine has no tail: no input leads from state %u back to "
                          "state 0; %s",
                          stranded, ADVICE);
    if (period > 1)
        return CL_INVALID(error,
                          "the machine has no tail of one fixed length: it returns to state 0 "
                          "only after multiples of %zu steps; %s",
                          period, ADVICE);
    return CL_INVALID(error, "the machine has no tail within the limit of %d steps; %s",
                      CL_MAX_TAIL_STEPS, ADVICE);
}

static size_t common_divisor(size_t a, size_t b)
{
    while (b) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

bool cl_tail_find(cl_tail *tail, const cl_trellis *trellis, cl_pool *pool, codelink_error *error)
{
    const uint32_t states = trellis->states;
    bool *reachable = CL_TAKE(pool, bool, states);
    bool *arrives = CL_TAKE(pool, bool, states); // in exactly tail->steps steps
    bool *arrives_later = CL_TAKE(pool, bool, states);
    bool *ever_arrives = CL_TAKE(pool, bool, states);
    uint32_t *queue = CL_TAKE(pool, uint32_t, states);
    if (!cl_pool_check(pool, error))
        return false;
    cl_trellis_reachable(trellis, reachable, queue);

    arrives[0] = ever_arrives[0] = true;
    size_t period = 0;
    bool settled = false; // ever_arrives has stopped growing
    for (tail->steps = 0; first_missing(reachable, arrives, states) < states; tail->steps++) {
        if (tail->steps == CL_MAX_TAIL_STEPS)
            return explain_no_tail(first_missing(reachable, ever_arrives, states), states, settled,
                                   period, error);
        tail->inputs[tail->steps] = CL_TAKE(pool, uint8_t, states);
        if (!cl_pool_check(pool, error))
            return false;
        step_back(trellis, arrives, arrives_later, tail->inputs[tail->steps]);
        settled = true;
        for (uint32_t state = 0; state < states; state++) {
            arrives[state] = arrives_later[state];
            settled = settled && (ever_arrives[state] || !arrives[state]);
            ever_arrives[state] = ever_arrives[state] || arrives[state];
        }
        if (arrives[0])
            period = common_divisor(period, tail->steps + 1);
    }
    return true;
}

// After t rounds, two states have one signature if every t inputs take both to the same state.
// Returns MAX_FORGETTING_STEPS for a machine that remembers longer.
static size_t steps_to_forget(const cl_trellis *trellis, uint64_t *signature, uint64_t *following)
{
    for (uint32_t state = 0; state < trellis->states; state++)
        signature[state] = state;
    size_t steps = 0;
    for (; steps < MAX_FORGETTING_STEPS; steps++) {
        if (memcmp(signature, signature + 1, (trellis->states - 1) * sizeof *signature) == 0)
            break;
        memset(following, 0, trellis->states * sizeof *following);
        for (uint32_t branch = 0; branch < trellis->states << trellis->input_bits; branch++) {
            uint64_t *sum = &following[branch >> trellis->input_bits];
            *sum = cl_hash(cl_hash(*sum) + signature[trellis->next[branch]]);
        }
        memcpy(signature, following, trellis->states * sizeof *signature);
    }
    return steps;
}

static bool moves_linearly(const cl_trellis *trellis)
{
    if (cl_bit_count(trellis->states) != 1)
        return false;
    for (uint32_t branch = 0; branch < trellis->states << trellis->input_bits; branch++) {
        const uint32_t lowest = branch & -branch;
        if (trellis->next[branch] != (trellis->next[lowest] ^ trellis->next[branch ^ lowest]))
            return false;
    }
    return true;
}

bool cl_tail_biting_create(cl_tail_biting *biting, const cl_trellis *trellis, cl_pool *pool,
                           codelink_error *error)
{
    const size_t states = trellis->states;
    uint64_t *signatures = CL_TAKE(pool, uint64_t, 2 * states);
    if (!cl_pool_check(pool, error))
        return false;
    biting->memory = steps_to_forget(trellis, signatures, signatures + states);
    if (biting->memory < MAX_FORGETTING_STEPS)
        return true;
    if (!moves_linearly(trellis))
        return CL_INVALID(error,
                          "tail-biting needs exactly one start state for each message, which only "
                          "linear machines and machines of finite memory assure; this is neither");
    biting->start_of = CL_TAKE(pool, uint32_t, states);
    biting->scratch = CL_TAKE(pool, uint32_t, 3 * states);
    return cl_pool_check(pool, error);
}

// With feedback, a message takes state s to drift(s) ^ z, where z is where it takes state 0. It
// bites its tail from the s with drift(s) ^ s = z, so that map must be one-to-one.
bool cl_tail_biting_resize(cl_tail_biting *biting, const cl_trellis *trellis, size_t steps,
                           codelink_error *error)
{
    if (!biting->start_of)
        return true;
    const size_t states = trellis->states;
    uint32_t *drift = biting->scratch;
    uint32_t *power = drift + states;
    uint32_t *squared = power + states;
    for (uint32_t state = 0; state < states; state++) {
        drift[state] = state;
        power[state] = trellis->next[state << trellis->input_bits];
    }
    for (size_t left = steps; left; left >>= 1) {
        for (size_t state = 0; state < states; state++) {
            drift[state] = left & 1 ? power[drift[state]] : drift[state];
            squared[state] = power[power[state]];
        }
        memcpy(power, squared, states * sizeof *power);
    }
    for (uint32_t state = 1; state < states; state++) {
        if (drift[state] == state)
            return CL_INVALID(error,
                              "this recursive code cannot be tail-biting over %zu steps, a "
                              "multiple of a period of its feedback",
                              steps);
    }
    for (uint32_t state = 0; state < states; state++)
        biting->start_of[drift[state] ^ state] = state;
    return true;
}

uint32_t cl_tail_biting_start(const cl_tail_biting *biting, const cl_trellis *trellis,
                              const uint8_t *bits, size_t steps)
{
    if (biting->start_of)
        return biting->start_of[cl_trellis_walk(trellis, 0, bits, steps)];
    // A frame shorter than the memory goes round more than once.
    const size_t last = cl_min(steps, biting->memory);
    uint32_t state = 0;
    for (size_t walked = 0; walked < biting->memory; walked += last)
        state = cl_trellis_walk(trellis, state, bits + (steps - last) * trellis->input_bits, last);
    return state;
}
