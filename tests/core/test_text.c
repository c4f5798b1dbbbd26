// SPDX-License-Identifier: GPL-3.0-or-later
#include "support.h"

static bool parse(const char *text, codelink_text_kind kind, float **soft, size_t *count,
                  codelink_error *error)
{
    *soft = ARRAY(float, strlen(text));
    return codelink_soft_from_text(text, strlen(text), "typed", &kind, *soft, count, error);
}

static void check(const char *text, codelink_text_kind kind, const float *expected, size_t length)
{
    float *soft = NULL;
    size_t count = 0;
    assert_true(parse(text, kind, &soft, &count, NULL));
    assert_int_equal(count, length);
    assert_memory_equal(soft, expected, length * sizeof *soft);
}

TEST(bits_and_soft_values_are_told_apart)
{
    check("0 ? 11", CODELINK_TEXT_ANY, (float[]){-1, 0, 1, 1}, 4);
    check("0,1\n,\n1,0", CODELINK_TEXT_ANY, (float[]){-1, 1, 1, -1}, 4);
    check("\t\t0.5\t2\t\t\n", CODELINK_TEXT_ANY, (float[]){0.5F, 2}, 2);
    check("0 1", CODELINK_TEXT_SOFT, (float[]){0, 1}, 2);
    check("[0, 1, -1]", CODELINK_TEXT_ANY, (float[]){0, 1, -1}, 3);
    check("3,-4,5\n1,2,3\n", CODELINK_TEXT_ANY, (float[]){3, -4, 5, 1, 2, 3}, 6);
    check("\xe2\x88\x92"
          "0.5;2.5e-1 ? -inf # 7",
          CODELINK_TEXT_ANY, (float[]){-0.5F, 0.25F, 0, -INFINITY}, 4);
}

TEST(what_could_be_misread_is_refused)
{
    static const char *const CASES[][2] = {
        {"-0,6 2,2", "decimal commas"},       {"0,6;-2,2", "decimal commas"},
        {"0.5\n1.5x", "typed:2: '1.5x'"},     {"0110 0120", "looks like bits"},
        {"0x1f 2", "looks like bits"},        {"1.5,2\n1,,3", "typed:2: a value is missing"},
        {"#N/A,2.5\n1,2", "'#N/A'"},          {"5% 2", "'5%'"},
        {"(0.6) 2", "may not mean negative"}, {"0.9\t\t-0.8", "a value is missing"},
    };
    float *soft = NULL;
    size_t count = 0;
    codelink_error error;
    for (size_t i = 0; i < COUNT(CASES); i++) {
        assert_false(parse(CASES[i][0], CODELINK_TEXT_ANY, &soft, &count, &error));
        assert_error(&error, CODELINK_ERROR_INVALID, CASES[i][1]);
    }
    assert_false(parse("01 2", CODELINK_TEXT_HARD, &soft, &count, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "'2' is not made of 0, 1 and ?");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(bits_and_soft_values_are_told_apart),
        RUN(what_could_be_misread_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
