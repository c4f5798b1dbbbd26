// SPDX-License-Identifier: GPL-3.0-or-later
// The first byte picks the frame's size and mode, and the rest is a code's name.
#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const MODES[] = {NULL, "truncated", "tail-biting", NULL};
    char name[1000] = {0};
    if (size < 1 || size > sizeof name)
        return 0;
    memcpy(name, data + 1, size - 1);
    exercise(name, (codelink_code_settings){
                       .frame_bits = data[0] % 16, .mode = MODES[data[0] / 64], .no_files = true});
    return 0;
}
