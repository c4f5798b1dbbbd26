// SPDX-License-Identifier: GPL-3.0-or-later
// Hard decoding of a linear code, by the lightest error pattern that has each syndrome.
#ifndef CL_SYNDROME_TABLE_H
#define CL_SYNDROME_TABLE_H

#include "linear/block_code.h"

typedef struct {
    uint16_t position; // of one error; the rest are those of the syndrome without it
    uint8_t weight;
    // The positions that lead here from a lighter pattern: more than `weight` if patterns tie.
    uint8_t ways;
} cl_coset;

typedef struct {
    const cl_block_code *code;
    uint32_t *columns;
    cl_coset *cosets; // by syndrome
} cl_syndrome_table;

bool cl_syndrome_table_create(cl_syndrome_table *table, const cl_block_code *code, cl_pool *pool,
                              codelink_error *error);

// From the signs of the soft values to a codeword. False if another is just as near.
bool cl_syndrome_correct(const cl_syndrome_table *table, const float *soft, uint8_t *word);

#endif
