// SPDX-License-Identifier: GPL-3.0-or-later
// The first byte picks the form, and the rest is its file.
#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const FORMS[] = {"ldpc:%s",           "ldpc:%s,z=4", "ldpc:%s,order=gr-fec",
                                        "linear:G=%s",       "linear:H=%s", "codebook:%s",
                                        "turbo:7,5,file=%s", "ldpc:%s,z=70"};
    if (size)
        exercise_file(FORMS[data[0] % 8], data + 1, size - 1, (codelink_code_settings){0});
    return 0;
}
