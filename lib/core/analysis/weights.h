// SPDX-License-Identifier: GPL-3.0-or-later
// Counting over the words of a block code. Each fills an array of n + 1 zeroed entries.
#ifndef CL_WEIGHTS_H
#define CL_WEIGHTS_H

#include "analysis/spectrum.h"
#include "linear/block_code.h"

enum { CL_MOST_ENUMERATED_BITS = 26 };

// The other words at each distance from a word, on average, and by how many message bits they
// differ: NaN if that is unknown. Sets the length to the distances that were counted.
bool cl_count_neighbours(const cl_block_code *code, cl_spectrum *spectrum, codelink_error *error);

// Of a codebook: the received words that are nearest to a codeword, at each distance from it, on
// average.
bool cl_count_nearest(const cl_block_code *code, double *counts, codelink_error *error);

#endif
