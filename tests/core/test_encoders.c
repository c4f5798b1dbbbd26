// SPDX-License-Identifier: GPL-3.0-or-later
#include "support.h"

static void check_encoding(const char *name, const char *mode, const char *input,
                           const char *expected)
{
    size_t k = 0;
    size_t n = 0;
    const uint8_t *bits = bits_of(input, &k);
    const uint8_t *word = bits_of(expected, &n);
    codelink_code *code = make_code(name, k, mode, NULL);
    assert_int_equal(codelink_code_n(code), n);
    assert_memory_equal(encode(code, bits, 1), word, n);
    assert_memory_equal(decode(code, noisy(word, n, 0), 1), bits, k);
}

TEST(textbook_examples)
{
    check_encoding("conv:5,7", "truncated", "1001010", "11 01 11 11 01 00 01");
    check_encoding("conv:3,7,6", "truncated", "101100", "011 111 101 100 001 110");
    check_encoding("conv:7,3", "truncated", "101100", "10 11 01 01 00 11");
    check_encoding("conv:6,5,7", "truncated", "0110100", "000 111 010 110 100 101 011");
    check_encoding("conv:[1,D,1,0;0,1,D,1]", "truncated", "10 11 01 00 00",
                   "1010 1011 0011 0010 0000");
    check_encoding("conv:[1,D,1+D;D^2,1,1+D+D^2]", "truncated", "11 01 10 00 00",
                   "110 001 001 110 000");
    check_encoding("conv:[1,D,1+D;D^2,1,1+D+D^2]", "terminated", "11 01 10", "110 001 001 110 000");
    check_encoding("conv:171,133", "terminated", "1", "11 10 11 11 00 01 11");
    check_encoding("ccsds", "terminated", "1", "10 11 10 10 01 00 10");
}

TEST(every_constraint_length_matches_a_shift_register)
{
    enum { BITS = 100 };
    for (unsigned length = 2; length <= 15; length++) {
        const uint32_t newest = 1U << (length - 1);
        const uint32_t taps[3] = {newest | random_below(newest), 1 | random_below(2 * newest),
                                  newest};
        char name[64];
        snprintf(name, sizeof name, "conv:%o,~%o,%o", taps[0], taps[1], taps[2]);
        codelink_code *code = make_code(name, BITS, NULL, NULL);
        const size_t n = codelink_code_n(code);
        assert_int_equal(n, 3 * (BITS + length - 1));
        const uint8_t *bits = random_bits(BITS);
        const uint8_t *coded = encode(code, bits, 1);
        uint32_t contents = 0;
        for (size_t i = 0; i < n; i++) {
            if (i % 3 == 0)
                contents = contents >> 1 | (i / 3 < BITS && bits[i / 3] ? newest : 0);
            assert_int_equal(coded[i], __builtin_parity(contents & taps[i % 3]) ^ (i % 3 == 1));
        }
        assert_memory_equal(decode(code, noisy(coded, n, 0.2), 1), bits, BITS);
    }
}

TEST(a_recursive_code_is_systematic_and_ends_in_state_zero)
{
    enum { BITS = 50 };
    codelink_code *code = make_code("rsc:13,15", BITS, NULL, NULL);
    assert_int_equal(codelink_code_n(code), 2 * (BITS + 3));
    const uint8_t *bits = random_bits(BITS);
    const uint8_t *coded = encode(code, bits, 1);
    uint8_t delays[3] = {0};
    for (size_t i = 0; i < BITS + 3; i++) {
        assert_true(i >= BITS || coded[2 * i] == bits[i]);
        const uint8_t fed = coded[2 * i] ^ delays[1] ^ delays[2];        // 1 + D^2 + D^3
        assert_int_equal(coded[2 * i + 1], fed ^ delays[0] ^ delays[2]); // 1 + D + D^3
        memmove(delays + 1, delays, 2);
        delays[0] = fed;
    }
    assert_int_equal(delays[0] | delays[1] | delays[2], 0);
}

static void check_puncturing(const char *name, const char *mother, const char *kept)
{
    enum { BITS = 103 };
    const uint8_t *bits = random_bits(BITS);
    codelink_code *code = make_code(name, BITS, NULL, NULL);
    codelink_code *whole_code = make_code(mother, BITS, NULL, NULL);
    const uint8_t *coded = encode(code, bits, 1);
    const uint8_t *whole = encode(whole_code, bits, 1);
    size_t count = 0;
    for (size_t i = 0; i < codelink_code_n(whole_code); i++) {
        if (kept[i % strlen(kept)] == '1')
            assert_int_equal(coded[count++], whole[i]);
    }
    assert_int_equal(count, codelink_code_n(code));
    assert_memory_equal(decode(code, noisy(coded, count, 0), 1), bits, BITS);
}

TEST(puncturing_follows_the_standards)
{
    check_puncturing("ccsds@2/3", "conv:171,133", "1101");
    check_puncturing("ccsds@3/4", "conv:171,133", "110110");
    check_puncturing("ccsds@5/6", "conv:171,133", "1101100110");
    check_puncturing("ccsds@7/8", "conv:171,133", "11010101100110");
    check_puncturing("ccsds@1/2", "ccsds", "1");
    check_puncturing("conv:171,~133@3/4", "ccsds", "110110");
    check_puncturing("wifi@2/3", "wifi", "1110");
    check_puncturing("wifi@3/4", "wifi", "111001");
    check_puncturing("wifi@5/6", "wifi", "1110011001");
    check_puncturing("conv:7,5@11,10", "conv:7,5", "1110");
}

TEST(the_three_state_machine_has_a_tail_that_depends_on_its_state)
{
    check_encoding(THREE_STATES, "terminated", "00", "00 00 00 00"); // tail 00
    check_encoding(THREE_STATES, "terminated", "01", "00 11 01 10"); // tail 11
    check_encoding(THREE_STATES, "terminated", "11", "11 01 10 00"); // tail 10
}

static void check_refused(const char *name, size_t bits, const char *mode, const char *words)
{
    codelink_error error = {0};
    assert_null(codelink_code_create(
        name, &(codelink_code_settings){.frame_bits = bits, .mode = mode}, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, words);
}

TEST(a_missing_tail_is_explained)
{
    const char *trap = fsm_text("2 2 2  0 1 1 1  0 1 0 1");
    check_refused(trap, 8, "terminated", "no input leads from state 1 back to state 0");
    check_encoding(trap, "truncated", "0110", "0110");
    check_refused(fsm_text("2 2 2  1 1 0 0  0 1 0 1"), 8, "terminated", "multiples of 2 steps");
    // A state that the encoder never gets to needs no way back.
    check_encoding(fsm_text("2 2 2  0 0 1 1  0 1 1 0"), "terminated", "0110", "0110");
}

TEST(a_tail_may_need_more_steps_than_the_longest_way_home)
{
    // State 0 has no loop. Its cycles take 2 and 3 steps, and 1 -> 2 -> 0 or 1 -> 0.
    codelink_code *code = make_code(fsm_text("2 3 4  1 1 0 2 0 0  0 1 2 3 0 3"), 10, NULL, NULL);
    assert_int_equal(codelink_code_n(code), 2 * (10 + 3));
}

// A word bites its tail exactly if turning the message round turns the word round.
static void check_tail_biting(const char *name, size_t steps, size_t width)
{
    const size_t k = steps * width;
    codelink_code *code = make_code(name, k, "tail-biting", NULL);
    const size_t n = codelink_code_n(code);
    uint8_t *twice = memcpy(scratch(2 * k), random_bits(k), k);
    memcpy(twice + k, twice, k);
    const uint8_t *coded = encode(code, twice, 1);
    const uint8_t *shifted = encode(code, twice + width, 1);
    for (size_t i = 0; i < n; i++)
        assert_int_equal(shifted[i], coded[(i + n / steps) % n]);
}

TEST(tail_biting_words_are_cyclic)
{
    for (size_t steps = 2; steps < 20; steps++) {
        check_tail_biting("lte", steps, 1);
        check_tail_biting("conv:[1,D,1+D;D^2,1,1+D+D^2]", steps, 2);
        // Not linear, and with three states, but the last two inputs decide the state.
        check_tail_biting(fsm_text("2 3 4  0 1 0 2 0 2  0 3 1 2 2 0"), steps, 1);
        if (steps % 7)
            check_tail_biting("rsc:13,15", steps, 1);
    }
    check_refused("rsc:13,15", 14, "tail-biting", "period of its feedback");
    check_refused(THREE_STATES, 12, "tail-biting", "this is neither");
}

TEST(sizes_are_checked)
{
    check_refused("conv:[1,D,1,0;0,1,D,1]", 7, NULL, "2 bits a step");
    check_refused("conv:46321,51271", 20000, NULL, "limit is 16384 bits");
    check_refused("none", CODELINK_MAX_FRAME_BITS + 1, NULL, "frame_bits");
    check_refused("ccsds", 8, "streaming", "mode");

    codelink_error error;
    codelink_code *code = make_code("ccsds", 100, NULL, NULL);
    assert_false(codelink_code_set_k(code, 101, &error));
    assert_false(codelink_code_set_n(code, 12, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "the shortest frame has 14");
    assert_false(codelink_code_set_n(code, 41, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "40 and 42");
    assert_int_equal(codelink_code_k(code), 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(textbook_examples),
        RUN(every_constraint_length_matches_a_shift_register),
        RUN(a_recursive_code_is_systematic_and_ends_in_state_zero),
        RUN(puncturing_follows_the_standards),
        RUN(the_three_state_machine_has_a_tail_that_depends_on_its_state),
        RUN(a_missing_tail_is_explained),
        RUN(a_tail_may_need_more_steps_than_the_longest_way_home),
        RUN(tail_biting_words_are_cyclic),
        RUN(sizes_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
