// SPDX-License-Identifier: GPL-3.0-or-later
// Turbo codes against shift registers written out by hand.
#include "support.h"

typedef struct {
    unsigned memory, feedback;
    unsigned contents;
} encoder;

// Appends one bit for each of the tap masks, which end in 0. A negative input empties the register.
static uint8_t *step(encoder *part, int input, const unsigned *masks, uint8_t *out)
{
    const int newest = input < 0 ? 0 : input ^ __builtin_parity(part->contents & part->feedback);
    const unsigned whole = (unsigned)newest << part->memory | part->contents;
    for (; *masks; masks++)
        *out++ = (uint8_t)__builtin_parity(whole & *masks);
    part->contents = whole >> 1;
    return out;
}

TEST(the_lte_code)
{
    enum { K = 6144, N = 3 * K + 12 };
    static const unsigned BOTH[] = {013, 015, 0};
    const uint8_t *bits = random_bits(K);
    uint8_t *expected = scratch(N);
    uint8_t *out = expected;
    encoder parts[2] = {{3, 013, 0}, {3, 013, 0}};
    for (uint64_t i = 0; i < K; i++)
        out = step(&parts[1], bits[(263 * i + 480 * i * i) % K], BOTH + 1,
                   step(&parts[0], bits[i], BOTH, out));
    for (size_t i = 0; i < 6; i++)
        out = step(&parts[i / 3], -1, BOTH, out);
    codelink_code *code = make_code("turbo:13,15,f1=263,f2=480", K, NULL, NULL);
    assert_int_equal(codelink_code_n(code), N);
    assert_memory_equal(encode(code, bits, 1), expected, N);
}

// As the standard writes it, from 1.
static size_t ccsds_permutation(size_t s, size_t k)
{
    static const size_t PRIMES[] = {31, 37, 43, 47, 53, 59, 61, 67};
    const size_t m = (s - 1) % 2;
    const size_t i = (s - 1) / (2 * (k / 8));
    const size_t j = (s - 1) / 2 - i * (k / 8);
    const size_t t = (19 * i + 1) % 4;
    return 2 * (t + (PRIMES[t % 8] * j + 21 * m) % (k / 8) * 4 + 1) - m;
}

TEST(the_ccsds_codes)
{
    static const size_t SIZES[] = {1784, 3568, 7136, 8920};
    static const struct {
        size_t outputs;
        unsigned masks[2][2][5]; // by parity of the step, and encoder
    } RATES[] = {
        {2, {{{023, 033}, {0}}, {{023}, {033}}}},
        {3, {{{023, 033}, {033}}}},
        {4, {{{023, 025, 037}, {033}}}},
        {6, {{{023, 033, 025, 037}, {033, 037}}}},
    };
    for (size_t each = 0; each < 16; each++) {
        const size_t k = SIZES[each / 4];
        const size_t n = (k + 4) * RATES[each % 4].outputs;
        codelink_code *code =
            make_code(text_of("turbo:ccsds-%zu-1/%zu", k, RATES[each % 4].outputs), 0, NULL, NULL);
        const uint8_t *bits = random_bits(k);
        uint8_t *expected = scratch(n);
        uint8_t *out = expected;
        encoder parts[2] = {{4, 023, 0}, {4, 023, 0}};
        for (size_t i = 0; i < k + 4; i++) {
            const unsigned(*masks)[5] = RATES[each % 4].masks[each % 4 == 0 && i % 2];
            out = step(&parts[0], i < k ? bits[i] : -1, masks[0], out);
            out =
                step(&parts[1], i < k ? bits[ccsds_permutation(i + 1, k) - 1] : -1, masks[1], out);
        }
        assert_int_equal(codelink_code_n(code), n);
        assert_memory_equal(encode(code, bits, 1), expected, n);
        assert_memory_equal(decode(code, received_at(code, bits, 1, 1.8), 1), bits, k);
    }
}

TEST(interleavers_and_components_from_files)
{
    static const char FROM_ZERO[] = "# QPP\n0 5 6 3\n4 1 2 7\n";
    static const char FROM_ONE[] = "1,6,7,4,5,2,3,8";
    static const char MACHINE[] = "2 4 4  0 2 2 0 3 1 1 3  0 3 0 3 1 2 1 2";
    const uint8_t *bits = random_bits(400);
    const uint8_t *expected = encode(make_code("turbo:7,5,f1=3,f2=2", 8, NULL, NULL), bits, 50);
    const char *const names[] = {
        text_of("turbo:7,5,file=%s", temporary_file(FROM_ZERO, strlen(FROM_ZERO))),
        text_of("Turbo: 7, 5, File=%s", temporary_file(FROM_ONE, strlen(FROM_ONE))),
        text_of("turbo:fsm=%s,k=8,f1=3,f2=2", temporary_file(MACHINE, strlen(MACHINE))),
    };
    for (size_t i = 0; i < COUNT(names); i++)
        assert_memory_equal(encode(make_code(names[i], 0, NULL, NULL), bits, 50), expected,
                            (size_t)50 * 32);
    assert_true(differences(encode(make_code("turbo:7,5,seed=1", 400, NULL, NULL), bits, 1),
                            encode(make_code("turbo:7,5,seed=2", 400, NULL, NULL), bits, 1),
                            1200) > 150);
}

TEST(puncturing_drops_the_bits_that_it_says)
{
    enum { K = 120 };
    const uint8_t *bits = random_bits(K);
    const uint8_t *whole = encode(make_code("turbo:13,15", K, NULL, NULL), bits, 1);
    static const char *const PATTERNS[] = {"3/4", "111111,100000,000100"};
    for (size_t each = 0; each < COUNT(PATTERNS); each++) {
        codelink_code *code = make_code(text_of("turbo:13,15@%s", PATTERNS[each]), K, NULL, NULL);
        const uint8_t *sent = encode(code, bits, 1);
        assert_int_equal(codelink_code_n(code), K * 4 / 3 + 12);
        for (size_t i = 0; i < 3 * K + 12; i++) {
            if (i >= (size_t)3 * K || i % 3 == 0 || i % 18 == 1 || i % 18 == 11)
                assert_int_equal(*sent++, whole[i]);
        }
        assert_memory_equal(decode(code, received_at(code, bits, 1, 6), 1), bits, K);
    }
}

TEST(every_size_decodes_alike_at_every_level)
{
    static const size_t SIZES[] = {1, 2, 40, 255, 257, 1000, 2049, 10241, 23456};
    for (size_t each = 0; each < COUNT(SIZES); each++) {
        const size_t k = SIZES[each];
        const char *algorithm = each % 2 && k < 5000 ? "log-map" : NULL;
        codelink_code *code = make_code("turbo:13,15", k, NULL, algorithm);
        const uint8_t *bits = random_bits(2 * k);
        const float *soft = received_at(code, bits, 2, k < 100 ? 5 : k < 5000 ? 2 : 1);
        const codelink_decoded expected = decode_all(code, soft, 2, 2);
        assert_memory_equal(expected.bits, bits, 2 * k);
        assert_true(!expected.reports[0].failed && expected.reports[0].iterations < 10);
        for (size_t level = 0; use_level(level); level++) {
            code = make_code("turbo:13,15", 30000, NULL, algorithm);
            assert_true(codelink_code_set_n(code, 3 * k + 12, NULL));
            assert_same_results(code, decode_all(code, soft, 2, 1), expected, 2);
        }
    }
}

TEST(early_stop_costs_nothing_and_failures_are_reported)
{
    enum { K = 500, FRAMES = 400 };
    codelink_code *code = make_code_with(
        "turbo:13,15", (codelink_code_settings){.frame_bits = K, .no_early_stop = true});
    const uint8_t *bits = random_bits((size_t)K * FRAMES);
    const float *soft = received_at(code, bits, FRAMES, 0.9);
    const codelink_decoded full = decode_all(code, soft, FRAMES, FRAMES);
    const codelink_decoded early =
        decode_all(make_code("turbo:13,15", K, NULL, NULL), soft, FRAMES, FRAMES);
    const size_t wrong = wrong_frames(code, bits, full.bits, FRAMES);
    assert_in_range(wrong, 10, 80);
    assert_true(wrong_frames(code, bits, early.bits, FRAMES) <= wrong + 2);
    size_t iterations = 0;
    size_t failed = 0;
    for (size_t i = 0; i < FRAMES; i++) {
        assert_int_equal(full.reports[i].iterations, 10);
        iterations += early.reports[i].iterations;
        failed += early.reports[i].failed;
    }
    assert_true(iterations < (size_t)6 * FRAMES);
    assert_in_range(failed, wrong * 2 / 3, wrong + 4);
}

TEST(hard_erased_and_infinite_input)
{
    enum { K = 1000, N = 3 * K + 12 };
    for (int exact = 0; exact < 2; exact++) {
        codelink_code *code = make_code("turbo:13,15", K, NULL, exact ? "log-map" : NULL);
        const uint8_t *bits = random_bits(K);
        uint8_t *hard = encode(code, bits, 1);
        float *soft = noisy(hard, N, 0);
        for (size_t i = 0; i < N; i++) {
            soft[i] *= random_below(2) ? INFINITY : NAN;
            hard[i] = random_below(10) ? hard[i] ^ !random_below(12) : CODELINK_ERASED;
        }
        uint8_t *decoded = scratch(K);
        assert_true(codelink_code_decode_hard(code, hard, 1, decoded, NULL));
        assert_memory_equal(decoded, bits, K);
        assert_memory_equal(decode(code, soft, 1), bits, K);
        assert_true(decode_all(code, ARRAY(float, N), 1, 1).reports[0].failed);
    }
}

TEST(bad_names_are_refused)
{
    const codelink_code_settings none = {0};
    assert_code_refused("turbo:13", none, "feedback");
    assert_code_refused("turbo:13,15,f1=2,f2=2", none, "do not give a permutation of 2048");
    assert_code_refused("turbo:13,15,f1=3", none, "takes one of");
    assert_code_refused("turbo:13,15,seed=1,seed=2", none, "twice");
    assert_code_refused("turbo:13,15,size=40", none, "then k=N");
    assert_code_refused("turbo:13,15@1/5", none, "16/17");
    assert_code_refused("turbo:13,15@1,1", none, "3 outputs");
    assert_code_refused("turbo:ccsds-1784-1/5", none, "1/4 and 1/6");
    assert_code_refused("turbo:46321,51271", none, "1024 states");
    assert_code_refused("turbo:13,15", (codelink_code_settings){.frame_bits = 1 << 21}, "1048576");
    assert_code_refused(text_of("turbo:fsm=%s", THREE_STATES + strlen("fsm:")), none,
                        "send it first");
    assert_code_refused(text_of("turbo:7,5,file=%s", temporary_file("0 1\n1", 5)), none,
                        ":2: '1' is there twice");
    assert_code_refused(text_of("turbo:7,5,file=%s", temporary_file("0 1\n3", 5)), none,
                        ":2: '3' stands where");
    assert_code_refused("turbo:7,5,file=/dev/zero", (codelink_code_settings){.no_files = true},
                        "in a file");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(the_lte_code),
        RUN(the_ccsds_codes),
        RUN(interleavers_and_components_from_files),
        RUN(puncturing_drops_the_bits_that_it_says),
        RUN(every_size_decodes_alike_at_every_level),
        RUN(early_stop_costs_nothing_and_failures_are_reported),
        RUN(hard_erased_and_infinite_input),
        RUN(bad_names_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
