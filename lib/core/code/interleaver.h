// SPDX-License-Identifier: GPL-3.0-or-later
// Interleavers, for turbo codes and concatenations. Output i is input order[i].
#ifndef CL_INTERLEAVER_H
#define CL_INTERLEAVER_H

#include "code/options.h"

#define CL_INTERLEAVER_KEYS "seed", "f1", "f2", "rows", "file"

typedef struct {
    enum { CL_RANDOM, CL_QPP, CL_ROWS, CL_CCSDS, CL_LISTED } kind;
    uint32_t seed, f1, f2, rows;
    size_t own_size; // a file's; otherwise 0

    size_t size; // at creation
    uint32_t *whole;
    uint32_t *order;
} cl_interleaver;

// Reads the choice, and a file if there is one.
bool cl_interleaver_choose(cl_interleaver *interleaver, const cl_options *options,
                           const cl_code_name *name, cl_pool *pool, codelink_error *error);

bool cl_interleaver_create(cl_interleaver *interleaver, size_t size, cl_pool *pool,
                           codelink_error *error);

// Random and row interleavers are made afresh for a smaller size. The others skip what lies beyond.
void cl_interleaver_resize(cl_interleaver *interleaver, size_t size);

#endif
