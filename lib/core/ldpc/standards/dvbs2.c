// SPDX-License-Identifier: GPL-3.0-or-later
// The LDPC codes of DVB-S2, without their outer BCH code.
#include "base/error.h"
#include "base/numbers.h"
#include "ldpc/sources.h"
#include "ldpc/standards/dvbs2_tables.h"

#include <string.h>

enum { GROUP = 360 };

// Short frames are named by their nominal rate.
static const struct {
    const char *variant;
    uint32_t n, k;
    const uint16_t *addresses;
} CODES[] = {
    {"64800-1/4", 64800, 16200, NORMAL_1_4},   {"64800-1/3", 64800, 21600, NORMAL_1_3},
    {"64800-2/5", 64800, 25920, NORMAL_2_5},   {"64800-1/2", 64800, 32400, NORMAL_1_2},
    {"64800-3/5", 64800, 38880, NORMAL_3_5},   {"64800-2/3", 64800, 43200, NORMAL_2_3},
    {"64800-3/4", 64800, 48600, NORMAL_3_4},   {"64800-4/5", 64800, 51840, NORMAL_4_5},
    {"64800-5/6", 64800, 54000, NORMAL_5_6},   {"64800-8/9", 64800, 57600, NORMAL_8_9},
    {"64800-9/10", 64800, 58320, NORMAL_9_10}, {"16200-1/4", 16200, 3240, SHORT_1_4},
    {"16200-1/3", 16200, 5400, SHORT_1_3},     {"16200-2/5", 16200, 6480, SHORT_2_5},
    {"16200-1/2", 16200, 7200, SHORT_1_2},     {"16200-3/5", 16200, 9720, SHORT_3_5},
    {"16200-2/3", 16200, 10800, SHORT_2_3},    {"16200-3/4", 16200, 11880, SHORT_3_4},
    {"16200-4/5", 16200, 12600, SHORT_4_5},    {"16200-5/6", 16200, 13320, SHORT_5_6},
    {"16200-8/9", 16200, 14400, SHORT_8_9},
};

static cl_matrix *build(uint32_t n, uint32_t k, const uint16_t *addresses, codelink_error *error)
{
    const uint32_t checks = n - k;
    uint64_t ones = 2 * (uint64_t)checks;
    for (uint32_t group = 0, i = 0; group < k / GROUP; group += addresses[i++] == X)
        ones += addresses[i] == X ? 0 : GROUP;
    cl_matrix *matrix = cl_matrix_create(checks, n, ones, error);
    if (!matrix)
        return NULL;
    for (uint32_t first = 0; first < k; first += GROUP, addresses++) {
        for (; *addresses != X; addresses++) {
            for (uint32_t i = 0; i < GROUP; i++)
                cl_matrix_add(matrix, (*addresses + i * (checks / GROUP)) % checks, first + i);
        }
    }
    for (uint32_t check = 0; check < checks; check++) {
        cl_matrix_add(matrix, check, k + check);
        if (check > 0)
            cl_matrix_add(matrix, check, k + check - 1);
    }
    return cl_matrix_finish(matrix, error);
}

cl_matrix *cl_matrix_dvbs2(const char *variant, codelink_error *error)
{
    for (size_t i = 0; i < CL_COUNT(CODES); i++) {
        if (strcmp(variant, CODES[i].variant) == 0)
            return build(CODES[i].n, CODES[i].k, CODES[i].addresses, error);
    }
    cl_report(error, CODELINK_ERROR_INVALID,
              "DVB-S2's codes are named as in ldpc:dvbs2-64800-1/2: the lengths are 64800 and "
              "16200, and the rates 1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9 and, at 64800 "
              "only, 9/10");
    return NULL;
}
