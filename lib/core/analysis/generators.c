// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/generators.h"

enum { MOST_MEMORY = 16 }; // the bits of a state

bool cl_trellis_is_linear(const cl_trellis *trellis)
{
    bool linear = !(trellis->states & (trellis->states - 1)) && !trellis->next[0];
    for (uint32_t branch = 1; linear && branch < trellis->states << trellis->input_bits; branch++) {
        const uint32_t rest = branch & (branch - 1);
        const uint32_t lowest = branch ^ rest;
        linear = trellis->next[branch] == (trellis->next[rest] ^ trellis->next[lowest]) &&
                 trellis->output[branch] ==
                     (trellis->output[rest] ^ trellis->output[lowest] ^ trellis->output[0]);
    }
    return linear;
}

// Follows an impulse until its state is a sum of earlier ones. Which ones is the feedback.
codelink_generator_row cl_generator_row(const cl_trellis *trellis, unsigned input)
{
    codelink_generator_row row = {0};
    uint32_t basis[MOST_MEMORY] = {0};  // by highest bit
    uint32_t recipe[MOST_MEMORY] = {0}; // bit t stands for the state after step t
    uint32_t response[MOST_MEMORY + 1] = {0};
    uint32_t sum = 0;
    for (uint32_t branch = 1U << (trellis->input_bits - 1 - input);; row.memory++) {
        response[row.memory] = trellis->output[branch] ^ trellis->output[0];
        uint32_t rest = trellis->next[branch];
        for (sum = 1U << row.memory; rest && basis[cl_log2(rest)]; rest ^= basis[cl_log2(rest)])
            sum ^= recipe[cl_log2(rest)];
        if (!rest)
            break;
        basis[cl_log2(rest)] = rest;
        recipe[cl_log2(rest)] = sum;
        branch = trellis->next[branch] << trellis->input_bits;
    }
    for (unsigned power = 0; power <= row.memory; power++) {
        row.feedback |= (sum >> (row.memory - power) & 1) << power;
        uint32_t symbol = 0;
        for (unsigned delay = 0; delay <= power; delay++)
            symbol ^= (row.feedback >> delay & 1) * response[power - delay];
        for (unsigned output = 0; output < trellis->output_bits; output++)
            row.taps[output] |= (symbol >> (trellis->output_bits - 1 - output) & 1) << power;
    }
    return row;
}

uint32_t cl_common_factor(const codelink_generator_row *row)
{
    uint32_t factor = 0;
    for (size_t i = 0; i < CL_COUNT(row->taps); i++) {
        for (uint32_t other = row->taps[i]; other;) {
            while (cl_bit_length(factor) >= cl_bit_length(other))
                factor ^= other << (cl_log2(factor) - cl_log2(other));
            const uint32_t remainder = factor;
            factor = other;
            other = remainder;
        }
    }
    return factor ? factor >> __builtin_ctz(factor) : 1;
}
