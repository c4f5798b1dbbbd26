// SPDX-License-Identifier: GPL-3.0-or-later
// The first byte picks the mode and the decoder, and the rest is an .fsm file.
#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const MODES[] = {NULL, "truncated", "tail-biting", NULL};
    static const char *const ALGORITHMS[] = {NULL, "max-log"};
    if (size)
        exercise_file(data[0] % 4 == 3 ? "turbo:fsm=%s" : "fsm:%s", data + 1, size - 1,
                      (codelink_code_settings){.frame_bits = 6,
                                               .mode = MODES[data[0] % 4],
                                               .algorithm = ALGORITHMS[data[0] / 4 % 2]});
    return 0;
}
