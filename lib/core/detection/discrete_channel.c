// SPDX-License-Identifier: GPL-3.0-or-later
#include <codelink/detection.h>
#include <codelink/values.h>

#include "base/numbers.h"
#include "base/pool.h"
#include "detection/chances.h"

struct codelink_discrete_channel {
    cl_pool pool;
    size_t inputs, outputs;
    double *bounds; // by input and output: the chance of that output or a lower one
    uint64_t key, position;
};

enum { BINARY_SYMBOLS = CODELINK_ERASED + 1 };

static void set_bounds(codelink_discrete_channel *channel, const double *transitions)
{
    for (size_t start = 0; start < channel->inputs * channel->outputs; start += channel->outputs) {
        double *row = channel->bounds + start;
        double sum = 0;
        for (size_t i = 0; i < channel->outputs; i++)
            row[i] = sum += transitions[start + i];
        for (size_t i = 0; i < channel->outputs; i++)
            row[i] /= sum;
    }
}

codelink_discrete_channel *codelink_discrete_channel_create(const double *transitions,
                                                            size_t inputs, size_t outputs,
                                                            uint64_t seed, codelink_error *error)
{
    if (!cl_check_range((double)inputs, 1, CODELINK_MAX_ALPHABET, "a channel's inputs", error) ||
        !cl_check_range((double)outputs, 1, CODELINK_MAX_ALPHABET, "a channel's outputs", error) ||
        !cl_check_chances(transitions, inputs, outputs, error))
        return NULL;
    codelink_discrete_channel *channel = cl_object_create(sizeof *channel, error);
    if (!channel)
        return NULL;
    channel->inputs = inputs;
    channel->outputs = outputs;
    channel->key = cl_hash(seed);
    channel->bounds = CL_TAKE(&channel->pool, double, inputs *outputs);
    if (!cl_pool_check(&channel->pool, error)) {
        cl_object_destroy(channel);
        return NULL;
    }
    set_bounds(channel, transitions);
    return channel;
}

static bool binary_transitions(double flip, double erasure, double *transitions,
                               codelink_error *error)
{
    if (!cl_check_range(flip, 0, 1, "the chance of a flip", error) ||
        !cl_check_range(erasure, 0, 1 - flip, "the chance of an erasure", error))
        return false;
    transitions[0] = transitions[BINARY_SYMBOLS + 1] = fmax(1 - flip - erasure, 0);
    transitions[1] = transitions[BINARY_SYMBOLS] = flip;
    transitions[2] = transitions[BINARY_SYMBOLS + 2] = erasure;
    transitions[BINARY_SYMBOLS * BINARY_SYMBOLS - 1] = 1;
    return true;
}

codelink_discrete_channel *codelink_discrete_channel_create_binary(double flip_chance,
                                                                   double erasure_chance,
                                                                   uint64_t seed,
                                                                   codelink_error *error)
{
    double transitions[BINARY_SYMBOLS * BINARY_SYMBOLS] = {0};
    return binary_transitions(flip_chance, erasure_chance, transitions, error)
               ? codelink_discrete_channel_create(transitions, BINARY_SYMBOLS, BINARY_SYMBOLS, seed,
                                                  error)
               : NULL;
}

bool codelink_discrete_channel_set_binary(codelink_discrete_channel *channel, double flip_chance,
                                          double erasure_chance, codelink_error *error)
{
    double transitions[BINARY_SYMBOLS * BINARY_SYMBOLS] = {0};
    if (channel->inputs != BINARY_SYMBOLS || channel->outputs != BINARY_SYMBOLS)
        return CL_INVALID(error, "this is not a binary channel");
    if (!binary_transitions(flip_chance, erasure_chance, transitions, error))
        return false;
    set_bounds(channel, transitions);
    return true;
}

void codelink_discrete_channel_destroy(codelink_discrete_channel *channel)
{
    cl_object_destroy(channel);
}

bool codelink_discrete_channel_process(codelink_discrete_channel *channel, const uint8_t *in,
                                       size_t count, uint8_t *out, codelink_error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (in[i] >= channel->inputs)
            return CL_INVALID(error, "the channel takes bytes below %zu, not %u", channel->inputs,
                              in[i]);
        const double *bounds = channel->bounds + in[i] * channel->outputs;
        const double draw =
            (double)(cl_random_word(channel->key, channel->position++) >> 11) * 0x1p-53;
        size_t passed = 0;
        for (size_t output = 0; output < channel->outputs; output++)
            passed += bounds[output] <= draw;
        out[i] = (uint8_t)passed;
    }
    return true;
}
