// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/pool.h"

#include "base/error.h"

#include <stdlib.h>

#ifdef CL_SANITIZE
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, size) ((void)0)
#endif

enum { ALIGNMENT = 64 };

void *cl_pool_take(cl_pool *pool, size_t count, size_t size)
{
    const size_t overhead = sizeof(void *) + ALIGNMENT;
    char *block = count <= (SIZE_MAX - overhead) / size ? calloc(1, count * size + overhead) : NULL;
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    *(void **)block = pool->newest;
    pool->newest = block;

    char *start = block + sizeof(void *);
    const size_t skipped = -(uintptr_t)start % ALIGNMENT;
    // The alignment slack must not hide an overrun from the sanitizer.
    ASAN_POISON_MEMORY_REGION(start, skipped);
    ASAN_POISON_MEMORY_REGION(start + skipped + count * size, ALIGNMENT - skipped);
    return start + skipped;
}

bool cl_pool_check(const cl_pool *pool, codelink_error *error)
{
    return !pool->failed || CL_NO_MEMORY(error);
}

void cl_pool_free(cl_pool *pool)
{
    void *block = pool->newest;
    *pool = (cl_pool){0};
    while (block) {
        void *older = *(void **)block;
        free(block);
        block = older;
    }
}

void *cl_object_create(size_t size, codelink_error *error)
{
    cl_pool pool = {0};
    cl_pool *object = cl_pool_take(&pool, 1, size);
    if (cl_pool_check(&pool, error))
        *object = pool;
    return object;
}

void cl_object_destroy(void *object)
{
    if (object)
        cl_pool_free(object);
}
