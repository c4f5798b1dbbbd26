// SPDX-License-Identifier: GPL-3.0-or-later
// Rows of 64 lanes, in terms of the vectors of the level being compiled. For kernels only.
#ifndef CL_ROWS_H
#define CL_ROWS_H

#include "base/lane_kernels.h"
#include "base/vector.h"

enum { PARTS = CL_LANES / CL_VECTOR_BYTES }; // vectors in a row

#define EACH_PART(part) _Pragma("GCC unroll 4") for (size_t part = 0; (part) < PARTS; (part)++)
#define PART(row, part) (((cl_bytes *)(row).lane)[part])

typedef cl_mask aliasing_mask __attribute__((may_alias));
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define MASK_PART(word, part) (((aliasing_mask *)&(word))[part])
#else
#define MASK_PART(word, part) (((aliasing_mask *)&(word))[PARTS - 1 - (part)])
#endif

#endif
