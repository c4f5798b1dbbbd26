// SPDX-License-Identifier: GPL-3.0-or-later
// The memory of one object: taken piece by piece, checked once, freed together.
#ifndef CL_POOL_H
#define CL_POOL_H

#include <codelink/base.h>

typedef struct {
    void *newest; // each block starts with a pointer to the one before
    bool failed;
} cl_pool;

// Zeroed and aligned to 64 bytes. Pages that are never touched cost nothing.
void *cl_pool_take(cl_pool *pool, size_t count, size_t size);
#define CL_TAKE(pool, type, count) ((type *)cl_pool_take(pool, count, sizeof(type)))

// False, with the error set, if any piece could not be had.
bool cl_pool_check(const cl_pool *pool, codelink_error *error);

void cl_pool_free(cl_pool *pool);

// An object whose first member is its own pool.
void *cl_object_create(size_t size, codelink_error *error);
void cl_object_destroy(void *object);

#endif
