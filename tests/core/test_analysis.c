// SPDX-License-Identifier: GPL-3.0-or-later
// The analysis against brute force through the encoder, and against closed forms.
#include "support.h"

#include <codelink/analysis.h>

static void release(void *analysis)
{
    codelink_analysis_destroy(analysis);
}

static codelink_analysis *analyse(const char *name, const char *reference)
{
    codelink_error error = {0};
    codelink_analysis *analysis = codelink_analysis_create(
        name, &(codelink_analysis_settings){.reference = reference, .spectrum_rows = 30}, &error);
    if (!analysis)
        fail_msg("%s: %s", name, error.message);
    return keep(analysis, release);
}

static const codelink_facts *facts_of(const char *name)
{
    return codelink_analysis_get_facts(analyse(name, NULL));
}

static codelink_bounds bounds_of(const codelink_analysis *analysis, codelink_channel_kind channel,
                                 double level)
{
    codelink_bounds bounds;
    assert_true(codelink_analysis_bounds(analysis, channel, level, &bounds, NULL));
    return bounds;
}

enum { FARTHEST = 64 };

typedef struct {
    double paths[FARTHEST], inputs[FARTHEST];
} tally;

typedef struct {
    uint32_t state, other;
    unsigned step, distance, inputs;
} walker;

// Follows every path that has left the one whose input is `reference` throughout.
static void walk(const codelink_trellis_facts *trellis, unsigned reference, walker at,
                 unsigned limit, tally *found)
{
    const uint32_t other = at.other << trellis->input_bits | reference;
    for (unsigned input = 0; input < 1U << trellis->input_bits; input++) {
        const uint32_t branch = at.state << trellis->input_bits | input;
        const unsigned apart = (trellis->output[branch] ^ trellis->output[other]) &
                               trellis->sent[at.step % trellis->period];
        const walker next = {trellis->next[branch], trellis->next[other], at.step + 1,
                             at.distance + (unsigned)__builtin_popcount(apart),
                             at.inputs + (unsigned)__builtin_popcount(input ^ reference)};
        if (branch == other || next.distance > limit)
            continue;
        if (next.state != next.other) {
            walk(trellis, reference, next, limit, found);
            continue;
        }
        found->paths[next.distance]++;
        found->inputs[next.distance] += next.inputs;
    }
}

static void assert_rows(const codelink_facts *facts, const tally *expected, unsigned limit)
{
    tally listed = {0};
    for (size_t i = 0; i < facts->spectrum_rows && facts->spectrum[i].distance <= limit; i++) {
        listed.paths[facts->spectrum[i].distance] = facts->spectrum[i].paths;
        listed.inputs[facts->spectrum[i].distance] = facts->spectrum[i].input_weight;
    }
    assert_memory_equal(&listed, expected, sizeof listed);
}

static const char *const TRELLISES[] = {"conv:5,7",
                                        "ccsds",
                                        "ccsds@3/4",
                                        "conv:23,35@101,110",
                                        "rsc:13,15",
                                        "rsc:23,35@11,10",
                                        "conv:3,3,3,1",
                                        "conv:[1,D,1+D;D^2,1,1+D+D^2]",
                                        "conv:[1,0,1;0,1+D,D]",
                                        "conv:7,5+conv:3,1",
                                        "hamming:7,4+conv:7,5",
                                        "none"};

TEST(spectra_equal_a_walk_of_every_detour)
{
    for (size_t i = 0; i < COUNT(TRELLISES); i++) {
        const codelink_facts *facts = facts_of(TRELLISES[i]);
        const unsigned limit = (unsigned)facts->distance + 3;
        tally found = {0};
        for (unsigned step = 0; step < facts->trellis->period; step++)
            walk(facts->trellis, 0, (walker){.step = step}, limit, &found);
        assert_true(found.paths[facts->distance] > 0);
        assert_rows(facts, &found, limit);
    }
}

TEST(a_reference_path_is_followed_round_its_cycle)
{
    // Under ones, the three states come in turn.
    const codelink_facts *facts = codelink_analysis_get_facts(analyse(THREE_STATES, "1"));
    assert_int_equal(facts->trellis->cycle_steps, 3);
    assert_int_equal(facts->trellis->reference_distance, 3);
    assert_int_equal(facts_of(THREE_STATES)->trellis->reference_distance, 4);
    size_t walked = 0;
    for (int trial = 0; trial < 30; trial++) {
        const char *name = random_fsm(2, 4, 16);
        facts = codelink_analysis_get_facts(analyse(name, "1"));
        uint32_t settled = 0;
        for (int step = 0; step < 4; step++)
            settled = facts->trellis->next[2 * settled + 1];
        tally found = {0};
        for (size_t step = 0; facts->has_bounds && step < facts->trellis->cycle_steps; step++) {
            walk(facts->trellis, 1, (walker){.state = settled, .other = settled}, 8, &found);
            settled = facts->trellis->next[2 * settled + 1];
        }
        assert_rows(facts, &found, 8);
        walked += facts->has_bounds;
    }
    assert_true(walked > 10);
}

// The series of N / Q, at I = 1 and its derivative there, term by term.
TEST(transfer_functions_expand_to_the_spectrum)
{
    for (size_t i = 0; i < COUNT(TRELLISES); i++) {
        const codelink_facts *facts = facts_of(TRELLISES[i]);
        const codelink_polynomial above = facts->trellis->numerator;
        const codelink_polynomial below = facts->trellis->denominator;
        if (!above.terms && facts->trellis->states > 16)
            continue;
        const unsigned limit = (unsigned)facts->distance + 9;
        tally series = {0};
        for (const codelink_term *term = above.terms;
             term < above.terms + above.count && term->distance <= limit; term++) {
            series.paths[term->distance] += (double)term->coefficient;
            series.inputs[term->distance] += (double)term->coefficient * term->input_weight;
        }
        for (unsigned d = 0; d <= limit; d++) {
            for (const codelink_term *term = below.terms + 1;
                 term < below.terms + below.count && term->distance <= d; term++) {
                const unsigned earlier = d - term->distance;
                series.paths[d] -= (double)term->coefficient * series.paths[earlier];
                series.inputs[d] -=
                    (double)term->coefficient *
                    (series.inputs[earlier] + term->input_weight * series.paths[earlier]);
            }
        }
        assert_rows(facts, &series, limit);
    }
}

static size_t least_distance_of_frames(const char *name, size_t k)
{
    codelink_code *code = make_code(name, k, NULL, "none");
    const size_t n = codelink_code_n(code);
    uint8_t *words = ARRAY(uint8_t, n << k);
    for (size_t i = 0; i < (size_t)1 << k; i++)
        codelink_code_encode(code, message_number(i, k), 1, words + i * n);
    size_t shortest = n;
    for (size_t a = 0; a < (size_t)1 << k; a++) {
        for (size_t b = 0; b < a; b++)
            shortest = least(shortest, differences(words + a * n, words + b * n, n));
    }
    return shortest;
}

TEST(the_distance_is_the_least_over_all_pairs_of_frames)
{
    for (int trial = 0; trial < 20; trial++) {
        const char *name = random_fsm(2, 3, 16);
        assert_int_equal(facts_of(name)->distance, least_distance_of_frames(name, 8));
    }
    assert_int_equal(facts_of("conv:7,5+conv:3,1")->distance,
                     least_distance_of_frames("conv:7,5+conv:3,1", 8));
    assert_int_equal(facts_of("parity:3+conv:7,5")->distance,
                     least_distance_of_frames("parity:3+conv:7,5", 8));
}

TEST(an_encoder_is_catastrophic_if_its_generators_share_a_factor)
{
    for (unsigned a = 8; a < 16; a++) {
        for (unsigned b = 1; b < 16; b++) {
            const codelink_facts *facts = facts_of(text_of("conv:%o,%o", a, b));
            assert_int_equal(facts->trellis->catastrophic, facts->trellis->common_factor != 1);
            assert_int_equal(facts->has_bounds, !facts->trellis->catastrophic);
        }
    }
    assert_int_equal(facts_of("conv:6,5")->trellis->common_factor, 3);
    assert_true(facts_of("conv:7,5@1,0")->trellis->catastrophic);
    assert_false(facts_of("rsc:6,5")->trellis->catastrophic);
}

TEST(bounds_equal_their_closed_forms)
{
    const codelink_analysis *analysis = analyse("conv:5,7", NULL);
    const double z_values[] = {0.01, 0.3, 0.49};
    for (size_t i = 0; i < COUNT(z_values); i++) {
        const double z = z_values[i];
        const double exact = pow(z, 5) / pow(1 - 2 * z, 2);
        const double p = (1 - sqrt(1 - z * z)) / 2;
        assert_near(bounds_of(analysis, CODELINK_CHANNEL_ERASURE, z).bhattacharyya_ber / exact, 1,
                    1e-6);
        assert_near(bounds_of(analysis, CODELINK_CHANNEL_ERASURE, z).union_ber / exact, 0.5, 1e-6);
        assert_near(bounds_of(analysis, CODELINK_CHANNEL_SYMMETRIC, p).bhattacharyya_ber / exact, 1,
                    1e-6);
        const codelink_bounds soft =
            bounds_of(analysis, CODELINK_CHANNEL_GAUSSIAN, 10 * log10(-2 * log(z)));
        assert_near(soft.bhattacharyya_wer / (pow(z, 5) / (1 - 2 * z)), 1, 1e-6);
        double sum = 0;
        for (int d = 5; d < 900; d++)
            sum += (d - 4) * exp2(d - 5) * gaussian_tail(sqrt(-2 * d * log(z)));
        assert_near(soft.union_ber / sum, 1, 1e-5);
    }
    assert_true(isinf(bounds_of(analysis, CODELINK_CHANNEL_ERASURE, 0.5).union_ber));
    assert_true(bounds_of(analysis, CODELINK_CHANNEL_ERASURE, 0).union_ber == 0);
    assert_near(codelink_analysis_divergence(analysis, CODELINK_CHANNEL_ERASURE), 0.5, 1e-9);
    // Four repeats lose with three flips, and half the time with two.
    const codelink_bounds four =
        bounds_of(analyse("repeat:4", NULL), CODELINK_CHANNEL_SYMMETRIC, 0.1);
    assert_near(four.union_ber, 3 * 0.01 * 0.81 + 4 * 0.001 * 0.9 + 1e-4, 1e-12);
    assert_near(four.exact_wer, four.union_ber, 1e-12);
}

TEST(weights_of_long_codes_equal_closed_forms)
{
    const size_t lengths[] = {31, 63, 255};
    for (size_t i = 0; i < COUNT(lengths); i++) {
        const double n = (double)lengths[i];
        const codelink_facts *facts = facts_of(text_of("hamming:%.0f,%.0f", n, n - log2(n + 1)));
        assert_true(facts->distance == 3 && facts->block->perfect == 1);
        assert_near(facts->block->weights[3], n * (n - 1) / 6, 0);
        assert_near(facts->block->weights[4], n * (n - 1) * (n - 3) / 24, 0);
        assert_near(facts->block->weights[lengths[i]], 1, 0);
        assert_near(facts->spectrum->input_weight,
                    facts->spectrum->paths * 3 * (double)facts->k / n, 1e-6);
    }
    const codelink_facts *golay = facts_of("golay:24,12");
    assert_true(golay->block->weights[8] == 759 && golay->block->weights[12] == 2576);
    assert_true(golay->block->perfect == 0 && facts_of("golay:23,12")->block->perfect == 1);
}

TEST(a_codebook_is_judged_by_its_words)
{
    assert_true(facts_of("codebook:110,000,101,011")->block->linear);
    const codelink_analysis *analysis = analyse("codebook:00000,01111,11100,10111", NULL);
    const codelink_facts *facts = codelink_analysis_get_facts(analysis);
    assert_true(!facts->block->linear && facts->distance == 2);
    codelink_code *code = make_code("codebook:00000,01111,11100,10111", 0, NULL, NULL);
    double right = 0;
    for (size_t word = 0; word < 32; word++) {
        uint8_t bits[2];
        assert_true(codelink_code_decode_hard(code, message_number(word, 5), 1, bits, NULL));
        const double flips = (double)differences(encode(code, bits, 1), message_number(word, 5), 5);
        right += pow(0.1, flips) * pow(0.9, 5 - flips) / 4;
    }
    assert_near(bounds_of(analysis, CODELINK_CHANNEL_SYMMETRIC, 0.1).exact_wer, 1 - right, 1e-12);
}

enum { ROWS = 9, COLUMNS = 12, NODES = ROWS + COLUMNS };

// The shortest way round without this edge, by relaxing until nothing changes.
static unsigned cycle_through(const char *matrix, int row, int column)
{
    size_t steps[NODES];
    for (int i = 0; i < NODES; i++)
        steps[i] = i == row ? 0 : 99;
    for (int i = 0; i < NODES * ROWS * COLUMNS; i++) {
        const int r = i / COLUMNS % ROWS;
        const int c = i % COLUMNS;
        if (matrix[r * (COLUMNS + 1) + c] == '1' && (r != row || c != column)) {
            steps[r] = least(steps[r], steps[ROWS + c] + 1);
            steps[ROWS + c] = least(steps[ROWS + c], steps[r] + 1);
        }
    }
    return (unsigned)steps[ROWS + column] + 1;
}

TEST(girth_equals_the_shortest_cycle_through_any_edge)
{
    size_t long_cycles = 0;
    for (int trial = 0; trial < 60; trial++) {
        char matrix[ROWS * (COLUMNS + 1)];
        for (int i = 0; i < ROWS * (COLUMNS + 1); i++)
            matrix[i] = i % (COLUMNS + 1) == COLUMNS ? ',' : '0';
        for (int i = 0; i < 2 * COLUMNS; i++)
            matrix[(i < COLUMNS ? i % ROWS : (int)random_below(ROWS)) * (COLUMNS + 1) +
                   i % COLUMNS] = '1';
        matrix[sizeof matrix - 1] = 0;
        size_t girth = 100;
        for (int i = 0; i < ROWS * COLUMNS; i++) {
            if (matrix[i / COLUMNS * (COLUMNS + 1) + i % COLUMNS] == '1')
                girth = least(girth, cycle_through(matrix, i / COLUMNS, i % COLUMNS));
        }
        assert_int_equal(facts_of(text_of("ldpc:H=%s", matrix))->ldpc->girth, girth % 100);
        long_cycles += girth > 4;
    }
    assert_true(long_cycles > 5);
}

TEST(limits_equal_published_values)
{
    assert_near(codelink_unconstrained_limit(0.25), -0.817, 5e-4);
    assert_near(codelink_shannon_limit(CODELINK_CHANNEL_GAUSSIAN, 0.25), -0.794, 5e-4);
    assert_near(codelink_shannon_limit(CODELINK_CHANNEL_GAUSSIAN, 0.5), 0.187, 5e-4);
    assert_near(codelink_shannon_limit(CODELINK_CHANNEL_SYMMETRIC, 0.5), 0.110028, 1e-6);
    assert_near(codelink_shannon_limit(CODELINK_CHANNEL_ERASURE, 0.3), 0.7, 1e-9);
}

TEST(bad_settings_are_refused)
{
    codelink_error error;
    assert_null(codelink_analysis_create(
        THREE_STATES, &(codelink_analysis_settings){.reference = "012"}, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "reference path");
    assert_null(codelink_analysis_create("repeat:3",
                                         &(codelink_analysis_settings){.reference = "0"}, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "trellis code");
    codelink_bounds bounds;
    assert_false(codelink_analysis_bounds(analyse("repeat:3", NULL), CODELINK_CHANNEL_SYMMETRIC,
                                          0.6, &bounds, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "flip");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(spectra_equal_a_walk_of_every_detour),
        RUN(a_reference_path_is_followed_round_its_cycle),
        RUN(transfer_functions_expand_to_the_spectrum),
        RUN(the_distance_is_the_least_over_all_pairs_of_frames),
        RUN(an_encoder_is_catastrophic_if_its_generators_share_a_factor),
        RUN(bounds_equal_their_closed_forms),
        RUN(weights_of_long_codes_equal_closed_forms),
        RUN(a_codebook_is_judged_by_its_words),
        RUN(girth_equals_the_shortest_cycle_through_any_edge),
        RUN(limits_equal_published_values),
        RUN(bad_settings_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
