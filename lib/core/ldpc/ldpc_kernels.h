// SPDX-License-Identifier: GPL-3.0-or-later
// The byte kernels of LDPC codes: min-sum in two layouts, and the encoder's steps.
#ifndef CL_LDPC_KERNELS_H
#define CL_LDPC_KERNELS_H

#include "base/lane_kernels.h"
#include "ldpc/matrix.h"

enum { CL_MESSAGE_CEILING = 50, CL_GROUP_ROWS = 1024 };

// What a check does with magnitudes, in steps of the 8-bit scale.
typedef struct {
    cl_row correction; // log(1 + exp(-x)) for x up to 15, in each 16 bytes
    cl_row floor;      // by lane: 1 where a message may shrink to 1, but never to 0
} cl_check_rule;

// The soft values that most likely come next. Each check fetches one cache line of them, so that
// the wait for memory is spent on arithmetic. They need not exist.
typedef struct {
    uintptr_t next, end;
} cl_upcoming;

// Rows in a run that have one degree and share no column.
typedef struct {
    uint32_t first; // of the matrix's ones
    uint16_t rows, degree;
} cl_row_group;

// One frame a lane, for any matrix.
typedef struct {
    const cl_lists *checks;
    uint32_t columns;
    cl_row_group *groups; // ending in one of no rows
    uint32_t *offsets;    // by 1 of the matrix: its column's posteriors, in bytes
    cl_row *posteriors;   // by column
    cl_row *messages;     // by group, vector of the row, and 1
    cl_upcoming *upcoming;
} cl_lane_frames;

// One frame alone, with a circulant across the vector. Each block is a ring: its values, and then
// the first of them again. A layer writes it back as the layer saw it, rotated, so that only loads
// are unaligned. A layer's entries in `sources` and `messages` are by vector, then by circulant.
typedef struct {
    uint32_t size;
    uint32_t vectors; // that a circulant takes
    int8_t *rings;
    const uint32_t *sources; // offsets into `rings`
    const uint32_t *targets; // by circulant: the start of the ring that it writes
    const uint32_t *checked; // as `sources`, for the rings as they are between iterations
    const uint32_t *start;   // by layer: its first circulant
    int8_t *messages;
    int8_t *scratch; // eight vectors for each of `vectors`
    cl_upcoming *upcoming;
} cl_ring_frame;

typedef enum {
    CL_SUM,              // XOR of the terms, written twice in a row
    CL_RUNNING_SUM,      // XOR of all the earlier bytes of one term
    CL_FILL_WITH_PARITY, // XOR of all the target's own bytes, in each of them
    CL_PACK,
    CL_UNPACK, // written twice in a row
} cl_step_kind;

typedef struct {
    cl_step_kind kind;
    uint32_t target, length, terms; // the length counts bits, but bytes in a packed sum
} cl_encoder_step;

typedef struct {
    uint8_t *memory;
    cl_encoder_step *steps;
    uint32_t *terms; // offsets into `memory`, step after step
    size_t step_count, term_count;
} cl_encoder_plan;

struct cl_ldpc_kernels {
    size_t vector_bytes;

    // With `first`, the messages are taken as zero.
    void (*iterate_lanes)(const cl_lane_frames *frames, const cl_check_rule *rule, bool first);
    // Of these lanes, the ones where every check holds and no bit is undecided.
    uint64_t (*check_lanes)(const cl_lane_frames *frames, uint64_t lanes);

    void (*iterate_rings)(const cl_ring_frame *frame, const cl_check_rule *rule, size_t layer,
                          size_t end);
    // Whether the checks of these layers hold, and none of their bits is undecided.
    bool (*check_rings)(const cl_ring_frame *frame, size_t layer, size_t end);
    // Makes a ring of `from`, rotated left. It reads and writes up to a vector past each.
    void (*fill_ring)(int8_t *ring, const int8_t *from, size_t size, size_t rotation);
    // ring[i] += added[i] - taken[i], where those two have `stride` between their vectors.
    void (*amend_ring)(int8_t *ring, const int8_t *added, const int8_t *taken, size_t stride,
                       size_t size, size_t rotation, int8_t *scratch);

    void (*encode)(const cl_encoder_plan *plan);
};

#endif
