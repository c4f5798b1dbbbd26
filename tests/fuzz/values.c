// SPDX-License-Identifier: GPL-3.0-or-later
// Typed bits and soft values.
#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    float *soft = malloc(size * sizeof *soft + 1);
    for (codelink_text_kind asked = CODELINK_TEXT_ANY; soft && asked <= CODELINK_TEXT_SOFT;
         asked++) {
        codelink_text_kind kind = asked;
        codelink_error error = {0};
        size_t count = 0;
        if (codelink_soft_from_text((const char *)data, size, "text", &kind, soft, &count, &error)
                ? count > size
                : !error.message[0])
            abort();
    }
    free(soft);
    return 0;
}
