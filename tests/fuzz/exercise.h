// SPDX-License-Identifier: GPL-3.0-or-later
// What is asked of any code that a parser lets through.
#ifndef FUZZ_EXERCISE_H
#define FUZZ_EXERCISE_H

#include <codelink/analysis.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { LONGEST_TRIED = 300 }; // coded bits; longer frames would only slow the search

static inline void exercise(const char *name, codelink_code_settings settings)
{
    codelink_error error = {0};
    codelink_code *code = codelink_code_create(name, &settings, &error);
    if (!code &&
        (error.status == CODELINK_OK || error.status == CODELINK_ERROR_MEMORY || !error.message[0]))
        abort();
    if (code && codelink_code_n(code) <= LONGEST_TRIED && codelink_code_k(code) <= LONGEST_TRIED) {
        uint8_t bits[LONGEST_TRIED];
        uint8_t coded[LONGEST_TRIED];
        float posteriors[LONGEST_TRIED];
        for (size_t i = 0; i < LONGEST_TRIED; i++)
            bits[i] = i % 3 == 0;
        codelink_code_encode(code, bits, 1, coded);
        if (!codelink_code_decode_into(code, CODELINK_INPUT_HARD, coded, 1,
                                       &(codelink_decoded){bits, posteriors, NULL}, NULL))
            abort();
        if (codelink_code_k(code) <= 12 && codelink_code_n(code) <= 24)
            codelink_analysis_destroy(codelink_analysis_create(
                name, &(codelink_analysis_settings){.code_settings = settings}, NULL));
    }
    codelink_code_destroy(code);
}

// `form` has a %s for the path of a file with these contents.
static inline void exercise_file(const char *form, const uint8_t *data, size_t size,
                                 codelink_code_settings settings)
{
    FILE *file = tmpfile();
    if (!file || fwrite(data, 1, size, file) != size || fflush(file))
        abort();
    char path[40];
    char name[100];
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    snprintf(name, sizeof name, form, path);
    exercise(name, settings);
    fclose(file);
}

#endif
