// SPDX-License-Identifier: GPL-3.0-or-later
// BCJR against brute force, and its segments and windows against whole frames.
#include "support.h"

#include <codelink/bcjr.h>

static const char *const ALGORITHMS[] = {"max-log", "log-map"};

static void release(void *decoder)
{
    codelink_bcjr_destroy(decoder);
}

static codelink_bcjr *make_bcjr(const char *name, codelink_bcjr_settings settings)
{
    codelink_error error;
    codelink_bcjr *decoder = codelink_bcjr_create(name, &settings, &error);
    if (!decoder)
        fail_msg("%s: %s", name, error.message);
    return keep(decoder, release);
}

// Offers input, and room for output, `chunk` frames at a time.
static codelink_bcjr_out run(codelink_bcjr *decoder, const float *soft, const float *priors,
                             size_t frames, size_t chunk)
{
    const size_t k = codelink_bcjr_k(decoder);
    const size_t n = codelink_bcjr_n(decoder);
    const codelink_bcjr_out all = {ARRAY(float, frames *k), ARRAY(float, frames *n)};
    for (size_t consumed = 0, produced = 0; produced < frames;) {
        const codelink_bcjr_out out = {all.bits + produced * k, all.coded + produced * n};
        const size_t room = least(chunk, frames - produced);
        const codelink_progress done =
            consumed == frames ? (codelink_progress){0, codelink_bcjr_flush(decoder, out, room)}
                               : codelink_bcjr_process(decoder, soft + consumed * n,
                                                       priors ? priors + consumed * k : NULL,
                                                       least(chunk, frames - consumed), out, room);
        assert_true(done.consumed + done.produced > 0);
        consumed += done.consumed;
        produced += done.produced;
    }
    return all;
}

static float *random_priors(size_t count)
{
    return noisy(random_bits(count), count, 1);
}

static void check_against_brute_force(const char *name, const char *mode, size_t k, bool exact)
{
    codelink_code *code = make_code(name, k, mode, ALGORITHMS[exact]);
    const size_t n = codelink_code_n(code);
    const float *soft = received_at(code, random_bits(k), 1, random_below(6));
    const float *priors = random_priors(k);
    const bool extrinsic = random_below(2);
    const double *expected = brute_posteriors(code, soft, priors, exact);
    const codelink_bcjr_out found =
        run(make_bcjr(name, (codelink_bcjr_settings){k, mode, ALGORITHMS[exact], extrinsic, true}),
            soft, priors, 1, 1);
    const float *bits_only =
        run(make_bcjr(name, (codelink_bcjr_settings){k, mode, ALGORITHMS[exact], false, false}),
            soft, priors, 1, 1)
            .bits;
    const double *without_priors = brute_posteriors(code, soft, NULL, exact);
    const codelink_decoded decoded = decode_all(code, soft, 1, 1);
    for (size_t i = 0; i < k; i++) {
        assert_near(found.bits[i], expected[i] - (extrinsic ? priors[i] : 0), 2e-4);
        assert_near(bits_only[i], expected[i], 2e-4);
        assert_near(decoded.posteriors[i], without_priors[i], 2e-4);
        assert_int_equal(decoded.bits[i], decoded.posteriors[i] > 0);
    }
    for (size_t i = 0; i < n; i++)
        assert_near(found.coded[i], expected[k + i] - (extrinsic ? soft[i] : 0),
                    2e-4 + 1e-7 * fabs(expected[k + i]));
}

TEST(every_trellis_and_mode_equals_brute_force)
{
    const char *const names[] = {
        "none",
        "conv:7,5",
        "rsc:7,5",
        "conv:15,17",
        "rsc:13,15",
        "ccsds@3/4",
        "conv:1,6",
        "conv:6,5",
        "rsc:23,33,25,37",
        "conv:[1,D,1+D;D^2,1,1+D+D^2]",
        THREE_STATES,
        random_fsm(2, 5, 8),
        random_fsm(4, 6, 32),
    };
    static const char *const MODES[] = {"terminated", "truncated", "tail-biting"};
    for (size_t i = 0; i < COUNT(names) * 6; i++) {
        use_level(i % 5 % 3);
        if (i % 3 < 2 || i / 6 < COUNT(names) - 3)
            check_against_brute_force(names[i / 6], MODES[i % 3], 8, i % 2);
    }
}

TEST(the_three_state_example)
{
    const float soft[] = {-0.6F, 2.2F, -1.2F, -1.8F, 1.4F, -2.0F, -2.4F, 2.2F, 1.2F, -1.4F};
    const double expected[2][3] = {{2.4, -3.4, -2.4}, {2.07929, -2.75112, -2.27077}};
    for (size_t exact = 0; exact < 2; exact++) {
        codelink_code *code = make_code(THREE_STATES, 3, NULL, exact ? NULL : "max-log");
        for (size_t i = 0; i < 3; i++)
            assert_near(decode_all(code, soft, 1, 1).posteriors[i], expected[exact][i], 1e-5);
    }
}

// Max-log's signs are the likeliest path, which the reference Viterbi decoder finds another way.
TEST(long_frames_agree_with_viterbi_at_every_level)
{
    static const struct {
        const char *name, *mode;
        size_t k, frames;
    } CASES[] = {{"rsc:13,15", "terminated", 9001, 19}, {"conv:7,5", "truncated", 333, 35},
                 {"ccsds@2/3", "terminated", 5001, 3},  {"conv:561,753", "truncated", 2500, 2},
                 {"lte", "tail-biting", 700, 3},        {THREE_STATES, "terminated", 4097, 2}};
    for (size_t each = 0; each < COUNT(CASES); each++) {
        const size_t k = CASES[each].k;
        const size_t frames = CASES[each].frames;
        codelink_code *code = make_code(CASES[each].name, k, CASES[each].mode, "reference");
        const float *soft = received_at(code, random_bits(k * frames), frames, 2);
        const uint8_t *likeliest = decode(code, soft, frames);
        code = make_code(CASES[each].name, k, CASES[each].mode, "max-log");
        const codelink_decoded expected = decode_all(code, soft, frames, frames);
        for (size_t i = 0; i < k * frames; i++)
            assert_true(expected.bits[i] == likeliest[i] || fabsf(expected.posteriors[i]) < 1e-3);
        for (size_t level = 0; use_level(level); level++) {
            code = make_code(CASES[each].name, k, CASES[each].mode, "max-log");
            assert_same_results(code, decode_all(code, soft, frames, level ? frames : 1), expected,
                                frames);
            assert_memory_equal(decode(code, soft, frames), expected.bits, k * frames);
        }
    }
}

// A tail-biting frame has no start, so turning its input turns its output.
TEST(a_long_tail_biting_frame_has_no_seam)
{
    enum { K = 400, TURN = 173 };
    codelink_code *code = make_code("rsc:13,15", K, "tail-biting", "log-map");
    const float *soft = received_at(code, random_bits(K), 1, 0);
    float turned[2 * K];
    for (size_t i = 0; i < COUNT(turned); i++)
        turned[i] = soft[(i + (size_t)2 * TURN) % COUNT(turned)];
    const float *expected = decode_all(code, soft, 1, 1).posteriors;
    const float *found = decode_all(code, turned, 1, 1).posteriors;
    for (size_t i = 0; i < K; i++)
        assert_near(found[i], expected[(i + TURN) % K], 1e-3);
}

TEST(a_stream_equals_one_long_frame_however_it_is_chunked)
{
    static const char *const NAMES[] = {"rsc:13,15", "conv:23,35@3/4", "conv:6,5", THREE_STATES,
                                        "none"};
    enum { K = 6006 };
    for (size_t each = 0; each < 2 * COUNT(NAMES); each++) {
        const char *name = NAMES[each / 2];
        const char *algorithm = ALGORITHMS[each % 2];
        const float *soft =
            received_at(make_code(name, K, "truncated", NULL), random_bits(K), 1, 6);
        // Priors would resolve a catastrophic code's inversion, and from any distance.
        const float *priors = each / 2 == 2 ? NULL : random_priors(K);
        const codelink_bcjr_out whole =
            run(make_bcjr(name, (codelink_bcjr_settings){K, "truncated", algorithm, true, true}),
                soft, priors, 1, 1);
        const codelink_bcjr_settings settings = {0, "streaming", algorithm, true, true};
        codelink_bcjr *stream = make_bcjr(name, settings);
        const size_t periods = K / codelink_bcjr_k(stream);
        const codelink_bcjr_out found = run(stream, soft, priors, periods, periods);
        for (size_t i = 0; i < K; i++) {
            assert_near(found.bits[i], whole.bits[i], 0.05);
            assert_near(found.coded[i], whole.coded[i], 0.05);
        }
        assert_int_equal(codelink_bcjr_flush(stream, found, 1), 0);
        assert_memory_equal(run(stream, soft, priors, periods, 1).bits, found.bits,
                            K * sizeof(float));
        use_level(each % 3);
        assert_memory_equal(run(make_bcjr(name, settings), soft, priors, periods, 700).coded,
                            found.coded, periods * codelink_bcjr_n(stream) * sizeof(float));
    }
}

TEST(results_stay_finite_on_wild_input)
{
    static const char *const MODES[] = {"terminated", "tail-biting", "streaming"};
    static const float WILD[] = {INFINITY, -INFINITY, NAN, 0, 3e38F, -1e-40F, 1};
    enum { K = 40, N = 2 * K + 6 };
    for (size_t trial = 0; trial < 60; trial++) {
        const bool streaming = trial % 3 == 2;
        codelink_bcjr *decoder =
            make_bcjr("rsc:13,15", (codelink_bcjr_settings){streaming ? 0 : K, MODES[trial % 3],
                                                            ALGORITHMS[trial % 2], true, true});
        float values[N + K];
        for (size_t i = 0; i < COUNT(values); i++)
            values[i] = WILD[trial < 42 ? trial / 6 : random_below(COUNT(WILD))];
        const codelink_bcjr_out found = run(decoder, values, values + N, streaming ? K : 1, K);
        for (size_t i = 0; i < K; i++)
            assert_true(isfinite(found.bits[i]) && isfinite(found.coded[2 * i]) &&
                        isfinite(found.coded[2 * i + 1]));
    }
}

TEST(a_certain_value_does_not_drown_the_others)
{
    enum { K = 9 };
    codelink_code *code = make_code("conv:7,5", K, NULL, NULL);
    const uint8_t *bits = random_bits(K);
    float *soft = received_at(code, bits, 1, 0);
    soft[5] = encode(code, bits, 1)[5] ? 500 : -500;
    const double *expected = brute_posteriors(code, soft, NULL, true);
    soft[5] *= INFINITY;
    for (size_t i = 0; i < K; i++)
        assert_near(decode_all(code, soft, 1, 1).posteriors[i], expected[i], 1e-4);
}

TEST(bad_settings_are_refused)
{
    codelink_error error;
    assert_null(codelink_bcjr_create("hamming:7,4", NULL, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "no trellis code");
    assert_null(
        codelink_bcjr_create("ccsds", &(codelink_bcjr_settings){.algorithm = "viterbi"}, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "log-map or max-log");
    assert_null(codelink_bcjr_create("conv:46321,51271@7/8",
                                     &(codelink_bcjr_settings){.mode = "streaming"}, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "the limit is");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(every_trellis_and_mode_equals_brute_force),
        RUN(the_three_state_example),
        RUN(long_frames_agree_with_viterbi_at_every_level),
        RUN(a_long_tail_biting_frame_has_no_seam),
        RUN(a_stream_equals_one_long_frame_however_it_is_chunked),
        RUN(results_stay_finite_on_wild_input),
        RUN(a_certain_value_does_not_drown_the_others),
        RUN(bad_settings_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
