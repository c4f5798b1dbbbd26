// SPDX-License-Identifier: GPL-3.0-or-later
#include "support.h"

#include <pthread.h>

static const char *const ALGORITHMS[] = {"viterbi", "reference"};

static double correlation(codelink_code *code, const uint8_t *bits, const float *soft)
{
    uint8_t coded[256];
    codelink_code_encode(code, bits, 1, coded);
    double sum = 0;
    for (size_t i = 0; i < codelink_code_n(code); i++)
        sum += coded[i] ? soft[i] : -soft[i];
    return sum;
}

// Codes and modes that between them take every path through the kernels.
static void for_many_codes(void (*check)(const char *name, const char *mode))
{
    static const char *const LINEAR[] = {
        "conv:7,5",
        "ccsds",
        "conv:171,132",
        "conv:1,6",
        "conv:3,3,3,1",
        "lte",
        "ccsds@3/4",
        "rsc:13,15",
        "conv:6,5",
        "conv:[1,D,1,0;0,1,D,1]",
        "conv:[1,D,1+D;D^2,1,1+D+D^2]",
        "conv:[1,0,1;0,1+D^2,D]",
        "conv:7,5,7,7,5,3,6,5,7",
    };
    static const char *const MODES[] = {"terminated", "truncated", "tail-biting"};
    for (size_t i = 0; i < COUNT(LINEAR) * COUNT(MODES); i++)
        check(LINEAR[i / COUNT(MODES)], MODES[i % COUNT(MODES)]);
    for (size_t mode = 0; mode < 2; mode++) {
        check("none", MODES[mode]);
        check(THREE_STATES, MODES[mode]);
        for (unsigned states = 1; states < 14; states += 3) {
            check(random_fsm(2, states, 4), MODES[mode]);
            check(random_fsm(4, states, 7), MODES[mode]);
        }
    }
}

static void check_against_brute_force(const char *name, const char *mode)
{
    enum { BITS = 8 };
    codelink_code *code = make_code(name, BITS, mode, "reference");
    for (int trial = 0; trial < 30; trial++) {
        const float *soft = noisy(encode(code, random_bits(BITS), 1), codelink_code_n(code), 1.2);
        double best = -INFINITY;
        for (unsigned message = 0; message < 1U << BITS; message++) {
            uint8_t bits[BITS];
            for (unsigned i = 0; i < BITS; i++)
                bits[i] = message >> i & 1;
            best = fmax(best, correlation(code, bits, soft));
        }
        assert_near(correlation(code, decode(code, soft, 1), soft), best, 1e-9);
    }
}

TEST(the_reference_is_maximum_likelihood)
{
    for_many_codes(check_against_brute_force);
}

// Hard decisions survive quantising exactly, so the fast decoder must find an equally good word.
static void check_on_hard_input(const char *name, const char *mode)
{
    enum { BITS = 600, FRAMES = 5 };
    codelink_code *fast = make_code(name, BITS, mode, NULL);
    codelink_code *reference = make_code(name, BITS, mode, "reference");
    const size_t n = codelink_code_n(fast);
    uint8_t *hard = encode(fast, random_bits((size_t)FRAMES * BITS), FRAMES);
    for (size_t i = 0; i < FRAMES * n; i++)
        hard[i] = random_below(12) ? hard[i] ^ !random_below(20) : CODELINK_ERASED;
    uint8_t *by_fast = scratch((size_t)FRAMES * BITS);
    uint8_t *by_reference = scratch((size_t)FRAMES * BITS);
    assert_true(codelink_code_decode_hard(fast, hard, FRAMES, by_fast, NULL));
    assert_true(codelink_code_decode_hard(reference, hard, FRAMES, by_reference, NULL));
    assert_int_equal(differences(encode(fast, by_fast, FRAMES), hard, FRAMES * n),
                     differences(encode(fast, by_reference, FRAMES), hard, FRAMES * n));
}

TEST(the_fast_decoder_finds_a_nearest_word)
{
    for_many_codes(check_on_hard_input);
}

static void check_levels_and_batches(const char *name, const char *mode)
{
    enum { BITS = 338, FRAMES = 70 };
    codelink_code *code = make_code(name, BITS, mode, NULL);
    const size_t n = codelink_code_n(code);
    const float *soft =
        noisy(encode(code, random_bits((size_t)FRAMES * BITS), FRAMES), FRAMES * n, 0.9);
    const uint8_t *together = decode(code, soft, FRAMES);
    for (size_t level = 0; use_level(level); level++) {
        code = make_code(name, BITS, mode, NULL);
        for (size_t first = 0, count = 1; first + count <= FRAMES; first += count, count *= 3)
            assert_memory_equal(decode(code, soft + first * n, count), together + first * BITS,
                                count * BITS);
    }
}

TEST(bits_depend_on_neither_level_nor_batch)
{
    for_many_codes(check_levels_and_batches);
}

TEST(textbook_examples)
{
    for (size_t i = 0; i < COUNT(ALGORITHMS); i++) {
        uint8_t bits[3];
        assert_true(codelink_code_decode_hard(make_code("conv:5,7", 3, "truncated", ALGORITHMS[i]),
                                              bits_of("0??101", NULL), 1, bits, NULL));
        assert_memory_equal(bits, bits_of("010", NULL), 3);
        const float soft[] = {-0.6F, 2.2F, -1.2F, -1.8F, 1.4F, -2.0F, -2.4F, 2.2F, 1.2F, -1.4F};
        assert_memory_equal(decode(make_code(THREE_STATES, 3, NULL, ALGORITHMS[i]), soft, 1),
                            bits_of("100", NULL), 3);
    }
}

static void check_round_trip(codelink_code *code, const uint8_t *bits)
{
    assert_memory_equal(decode(code, noisy(encode(code, bits, 1), codelink_code_n(code), 0), 1),
                        bits, codelink_code_k(code));
}

TEST(paths_that_never_merge_are_still_followed_from_the_start)
{
    // Each of these messages has a twin, from another start state, with the same output.
    enum { BITS = 5000 };
    uint8_t *bits = memset(scratch(BITS), 1, BITS);
    check_round_trip(make_code("conv:6,5", BITS, "truncated", NULL), bits);
    for (size_t i = 2; i < BITS; i += 2)
        bits[i] = 0;
    check_round_trip(make_code(THREE_STATES, BITS, "truncated", NULL), bits);
}

TEST(generators_without_end_taps_round_trip)
{
    check_round_trip(make_code("conv:171,132", 1000, NULL, NULL), random_bits(1000));
    check_round_trip(make_code("conv:1,6", 1000, NULL, NULL), random_bits(1000));
}

TEST(short_tail_biting_frames_round_trip)
{
    static const char *const NAMES[] = {"ccsds", "lte", "conv:7,5", "conv:561,753", "rsc:13,15"};
    for (size_t i = 0; i < COUNT(NAMES); i++) {
        codelink_code *code = make_code(NAMES[i], 64, "tail-biting", NULL);
        for (size_t bits = 8; bits <= 64; bits++) {
            const bool possible = NAMES[i][0] != 'r' || bits % 7;
            assert_int_equal(codelink_code_set_k(code, bits, NULL), possible);
            for (int trial = 0; trial < 4; trial++)
                check_round_trip(code, random_bits(codelink_code_k(code)));
        }
    }
}

TEST(every_length_is_exact)
{
    codelink_code *plain = make_code("ccsds", 2000, NULL, NULL);
    codelink_code *punctured = make_code("ccsds@3/4", 2000, NULL, NULL);
    for (size_t bits = 1; bits <= 2000; bits++) {
        assert_true(codelink_code_set_k(plain, bits, NULL));
        assert_int_equal(codelink_code_n(plain), 2 * (bits + 6));
        check_round_trip(plain, random_bits(bits));
        assert_true(codelink_code_set_n(punctured, (4 * (bits + 6) + 2) / 3, NULL));
        assert_int_equal(codelink_code_k(punctured), bits);
        check_round_trip(punctured, random_bits(bits));
    }
}

TEST(the_scale_of_the_input_does_not_matter)
{
    enum { BITS = 2048, FRAMES = 30, ALL = BITS * FRAMES };
    codelink_code *code = make_code("ccsds", BITS, NULL, NULL);
    const size_t count = FRAMES * codelink_code_n(code);
    const uint8_t *bits = random_bits(ALL);
    const float *soft = noisy(encode(code, bits, FRAMES), count, deviation_at(2, 0.5));
    const double errors = (double)differences(decode(code, soft, FRAMES), bits, ALL);
    assert_true(errors > 100);

    static const float SCALES[] = {1000, 0.001F, 1e30F, 1e-30F};
    float *scaled = ARRAY(float, count);
    for (size_t i = 0; i < COUNT(SCALES); i++) {
        for (size_t j = 0; j < count; j++)
            scaled[j] = soft[j] * SCALES[i];
        assert_near((double)differences(decode(code, scaled, FRAMES), bits, ALL), errors,
                    errors / 50);
    }

    int8_t *narrow = scratch(count);
    for (size_t j = 0; j < count; j++)
        scaled[j] = narrow[j] = (int8_t)fmaxf(fminf(roundf(50 * soft[j]), 127), -128);
    uint8_t *decoded = scratch(ALL);
    codelink_code_decode_int8(code, narrow, FRAMES, decoded);
    assert_memory_equal(decoded, decode(code, scaled, FRAMES), ALL);
}

TEST(a_range_too_wide_for_8_bits_is_decoded_exactly)
{
    enum { BITS = 4000 };
    codelink_code *fast = make_code("ccsds", BITS, NULL, NULL);
    codelink_code *reference = make_code("ccsds", BITS, NULL, "reference");
    const size_t n = codelink_code_n(fast);
    const uint8_t *coded = encode(fast, random_bits(BITS), 1);

    float *faded = noisy(coded, n, 0.8);
    for (size_t i = n / 2; i < n / 2 + 400; i++)
        faded[i] *= 1e-3F;
    assert_memory_equal(decode(fast, faded, 1), decode(reference, faded, 1), BITS);

    float *known = noisy(coded, n, 0.8);
    known[100] = coded[100] ? 1e20F : -1e20F;
    assert_memory_equal(decode(fast, known, 1), decode(reference, known, 1), BITS);
}

TEST(infinities_are_certain_and_nans_are_erased)
{
    enum { BITS = 500 };
    for (size_t i = 0; i < COUNT(ALGORITHMS); i++) {
        codelink_code *code = make_code("ccsds", BITS, NULL, ALGORITHMS[i]);
        const size_t n = codelink_code_n(code);
        const uint8_t *bits = random_bits(BITS);
        float *soft = noisy(encode(code, bits, 1), n, 0);
        for (size_t j = 0; j < n; j++)
            soft[j] *= j % 5 == 0 ? NAN : j % 5 == 1 ? INFINITY : 1;
        assert_memory_equal(decode(code, soft, 1), bits, BITS);

        // Certainties that contradict each other spoil only their own stretch.
        for (size_t j = 0; j < 100; j++)
            soft[j] = random_below(2) ? INFINITY : -INFINITY;
        assert_memory_equal(decode(code, soft, 1) + 120, bits + 120, BITS - 120);
    }
}

TEST(other_bytes_are_not_hard_decisions)
{
    codelink_error error;
    uint8_t bit = 0;
    assert_false(codelink_code_decode_hard(make_code("none", 1, NULL, NULL), (uint8_t[]){255}, 1,
                                           &bit, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "not 255");
}

enum { THREADS = 8, THREAD_FRAMES = 40 };

typedef struct {
    const char *name;
    const float *soft;
    uint8_t *bits;
} task;

static void *decode_task(void *argument)
{
    const task *job = argument;
    codelink_code *code = codelink_code_create(job->name, NULL, NULL);
    for (size_t i = 0; i < THREAD_FRAMES; i++)
        codelink_code_decode(code, job->soft + i * codelink_code_n(code), 1, job->bits + i * 2048);
    codelink_code_destroy(code);
    return NULL;
}

TEST(eight_at_once_equal_one_at_a_time)
{
    static const char *const NAMES[] = {"ccsds", "conv:7,5", "wifi@3/4", THREE_STATES};
    const size_t size = (size_t)THREAD_FRAMES * 2048;
    task tasks[THREADS];
    const uint8_t *expected[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        codelink_code *code = make_code(NAMES[i % COUNT(NAMES)], 2048, NULL, NULL);
        const float *soft = noisy(encode(code, random_bits(size), THREAD_FRAMES),
                                  THREAD_FRAMES * codelink_code_n(code), 0.8);
        tasks[i] = (task){NAMES[i % COUNT(NAMES)], soft, scratch(size)};
        expected[i] = decode(code, soft, THREAD_FRAMES);
    }
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, decode_task, &tasks[i]), 0);
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (size_t i = 0; i < THREADS; i++)
        assert_memory_equal(tasks[i].bits, expected[i], size);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(the_reference_is_maximum_likelihood),
        RUN(the_fast_decoder_finds_a_nearest_word),
        RUN(bits_depend_on_neither_level_nor_batch),
        RUN(textbook_examples),
        RUN(paths_that_never_merge_are_still_followed_from_the_start),
        RUN(generators_without_end_taps_round_trip),
        RUN(short_tail_biting_frames_round_trip),
        RUN(every_length_is_exact),
        RUN(the_scale_of_the_input_does_not_matter),
        RUN(a_range_too_wide_for_8_bits_is_decoded_exactly),
        RUN(infinities_are_certain_and_nans_are_erased),
        RUN(other_bytes_are_not_hard_decisions),
        RUN(eight_at_once_equal_one_at_a_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
