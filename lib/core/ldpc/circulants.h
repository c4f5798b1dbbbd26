// SPDX-License-Identifier: GPL-3.0-or-later
// The quasi-cyclic structure of a matrix: layers of checks by blocks of bits, each a sum of
// circulants. Any matrix has it with a size of 1.
#ifndef CL_CIRCULANTS_H
#define CL_CIRCULANTS_H

#include "base/lane_kernels.h"
#include "ldpc/matrix.h"

typedef struct {
    uint32_t size;
    uint32_t blocks;
    cl_lists layers;  // of blocks, in rising order; one with several circulants is repeated
    uint32_t *shifts; // beside layers.items: row i has its 1 in column (i + shift) mod size
    bool repeats;     // some block is

    // DVB-S2's form. Check r holds parity bits r and r - 1, and both are dealt out in turn: they
    // are element r / layers of layer and parity block r % layers. The last circulant of layer 0
    // lacks the 1 of its row 0.
    bool staircase;
} cl_circulants;

// Finds the largest size. A staircase is only for a code whose parity is in it.
bool cl_circulants_find(cl_circulants *circulants, const cl_matrix *matrix, bool try_staircase,
                        cl_pool *pool, codelink_error *error);

// to[c * to_pitch + r] = from[r * from_pitch + c]. It reads up to 15 bytes past a row, and writes
// up to 63 past one, which later rows cover.
void cl_transpose_bytes(const cl_lane_kernels *kernels, const int8_t *from, size_t from_pitch,
                        size_t rows, size_t columns, int8_t *to, size_t to_pitch);

#endif
