// SPDX-License-Identifier: GPL-3.0-or-later
// Output that is ready, and waits for room in a caller's buffer.
#ifndef CL_OUTBOX_H
#define CL_OUTBOX_H

#include "base/numbers.h"

#include <stdbool.h>
#include <string.h>

typedef struct {
    size_t sent, count; // items
} cl_outbox;

// Appends to the `*produced` items in `out`, which may be NULL to discard them. True if the
// outbox is now empty.
static inline bool cl_outbox_drain(cl_outbox *outbox, const void *items, size_t item_size,
                                   void *out, size_t capacity, size_t *produced)
{
    const size_t count = cl_min(outbox->count - outbox->sent, capacity - *produced);
    if (count && out)
        memcpy((char *)out + *produced * item_size, (const char *)items + outbox->sent * item_size,
               count * item_size);
    *produced += count;
    outbox->sent += count;
    if (outbox->sent < outbox->count)
        return false;
    *outbox = (cl_outbox){0};
    return true;
}

#endif
