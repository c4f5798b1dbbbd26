// SPDX-License-Identifier: GPL-3.0-or-later
// A check keeps its three least magnitudes, and combines them by the exact rule, from a table.
//
// A posterior is held to 127 less the ceiling, and a message is stored as what it really added.
// Taking it off again can then neither overflow nor lose anything, however long a frame runs.
//
// The checks of a layer share no bit. So one is tallied while the one before is judged, and the one
// before that answered: a check alone would wait on its own results.
#include "ldpc/ldpc_kernels.h"

#include "base/rows.h"

typedef struct {
    cl_bytes least, second, third, signs;
    // Positive where they agree with the bit's own belief.
    cl_bytes to_least, to_second, to_others;
} check;

// A negative value is a 0, so the signs' XOR is the bits' only for an even degree.
INLINE cl_bytes starting_signs(size_t degree)
{
    return (cl_bytes){0} + (uint8_t)(degree << 7);
}

INLINE void order(cl_bytes *lesser, cl_bytes *greater)
{
    const cl_bytes least = cl_least(*lesser, *greater);
    *greater = cl_most(*lesser, *greater);
    *lesser = least;
}

INLINE void sort_three(cl_bytes three[3])
{
    order(&three[0], &three[2]);
    order(&three[0], &three[1]);
    order(&three[1], &three[2]);
}

// Leaves what the bit tells the check in the place of the message, and returns its magnitude.
INLINE cl_bytes hear(const int8_t *posterior, cl_bytes *message, bool first, cl_bytes *signs)
{
    cl_bytes value = cl_load(posterior);
    if (!first)
        value -= *message;
    value = cl_in_register(value);
    *message = value;
    *signs ^= value;
    return cl_absolute(value);
}

INLINE check tally(const int8_t *posteriors, const uint32_t *sources, cl_bytes *messages,
                   size_t degree, bool first)
{
    const cl_bytes ceiling = (cl_bytes){0} + CL_MESSAGE_CEILING;
    cl_bytes least[3] = {ceiling, ceiling, ceiling};
    cl_bytes signs = starting_signs(degree);
    size_t i = 0;
    // The least three of two sorted threes are the lesser of each pair, taken from opposite ends.
#pragma GCC unroll 2
    for (; i + 3 <= degree; i += 3) {
        cl_bytes more[3];
#pragma GCC unroll 3
        for (size_t j = 0; j < 3; j++)
            more[j] = hear(posteriors + sources[i + j], messages + i + j, first, &signs);
        sort_three(more);
#pragma GCC unroll 3
        for (size_t j = 0; j < 3; j++)
            least[j] = cl_least(least[j], more[i ? 2 - j : j]);
        if (i)
            sort_three(least);
    }
#pragma GCC unroll 2
    for (; i < degree; i++) {
        const cl_bytes magnitude = hear(posteriors + sources[i], messages + i, first, &signs);
        least[2] = cl_least(least[2], magnitude);
        order(&least[1], &least[2]);
        order(&least[0], &least[1]);
    }
    return (check){least[0], least[1], least[2], .signs = signs};
}

INLINE cl_bytes combine(cl_bytes correction, cl_bytes lesser, cl_bytes greater)
{
    const cl_bytes last = (cl_bytes){0} + 15;
    const cl_bytes near = cl_look_up(correction, cl_least(greater - lesser, last));
    const cl_bytes far = cl_look_up(correction, cl_least(greater + lesser, last));
    return cl_subtract_saturated(lesser + far, near);
}

typedef struct {
    cl_bytes correction, floor;
    bool floored;
} judging;

INLINE judging judging_by(const cl_check_rule *rule, size_t part)
{
    const cl_bytes floor = PART(rule->floor, part);
    return (judging){PART(rule->correction, 0), floor, cl_equal(floor, (cl_bytes){0} + 1)};
}

INLINE check judge(check in, judging rule)
{
    cl_bytes to_least = combine(rule.correction, in.second, in.third);
    cl_bytes to_second = combine(rule.correction, in.least, in.third);
    cl_bytes to_others = combine(rule.correction, to_second, in.second);
    if (__builtin_expect(rule.floored, false)) {
        to_least = cl_most(to_least, cl_least(in.second, rule.floor));
        to_second = cl_most(to_second, cl_least(in.least, rule.floor));
        to_others = cl_most(to_others, cl_least(in.least, rule.floor));
    }
    in.to_least = cl_with_sign(to_least, in.signs);
    in.to_second = cl_with_sign(to_second, in.signs);
    in.to_others = cl_with_sign(to_others, in.signs);
    return in;
}

// Each posterior goes to its target, and also `copy` bytes further on unless that is 0.
INLINE void answer(check in, int8_t *posteriors, const uint32_t *targets, cl_bytes *messages,
                   size_t degree, size_t copy)
{
    const cl_bytes highest = (cl_bytes){0} + (INT8_MAX - CL_MESSAGE_CEILING);
#pragma GCC unroll 8
    for (size_t i = 0; i < degree; i++) {
        const cl_bytes value = cl_in_register(messages[i]);
        const cl_bytes magnitude = cl_absolute(value);
        const cl_bytes wanted =
            cl_choose_equal(magnitude, in.least, in.to_least,
                            cl_choose_equal(magnitude, in.second, in.to_second, in.to_others));
        const cl_bytes message = cl_with_sign(cl_least_signed(wanted, highest - magnitude), value);
        int8_t *target = posteriors + targets[i];
        messages[i] = message;
        *(cl_bytes *)target = value + message;
        if (copy)
            cl_store(target + copy, value + message);
    }
}

INLINE void fetch_a_line(cl_upcoming *upcoming)
{
    __builtin_prefetch((const void *)upcoming->next, 0, 2);
    upcoming->next += upcoming->next < upcoming->end ? 64 : 0;
}

// The commonest degrees get loops of their own.
#define WITH_DEGREE(degree, call, ...)                                                             \
    switch (degree) {                                                                              \
    case 6:                                                                                        \
        call(6, __VA_ARGS__);                                                                      \
        break;                                                                                     \
    case 7:                                                                                        \
        call(7, __VA_ARGS__);                                                                      \
        break;                                                                                     \
    default:                                                                                       \
        call(degree, __VA_ARGS__);                                                                 \
    }

INLINE void update_rows(size_t degree, const cl_lane_frames *frames, const cl_check_rule *rule,
                        cl_row_group group, size_t part, bool first)
{
    const judging by = judging_by(rule, part);
    int8_t *posteriors = (int8_t *)&PART(*frames->posteriors, part);
    const uint32_t *offsets = frames->offsets + group.first;
    cl_bytes *messages = (cl_bytes *)(frames->messages + group.first) + part * group.rows * degree;
    check judged = judge(tally(posteriors, offsets, messages, degree, first), by);
    check tallied = judged;
    cl_upcoming upcoming = *frames->upcoming;
    if (group.rows > 1)
        tallied = tally(posteriors, offsets + degree, messages + degree, degree, first);
    for (size_t row = 2; row < group.rows; row++, offsets += degree, messages += degree) {
        const check next = judge(tallied, by);
        tallied = tally(posteriors, offsets + 2 * degree, messages + 2 * degree, degree, first);
        answer(judged, posteriors, offsets, messages, degree, 0);
        judged = next;
        fetch_a_line(&upcoming);
    }
    *frames->upcoming = upcoming;
    tallied = judge(tallied, by);
    answer(judged, posteriors, offsets, messages, degree, 0);
    if (group.rows > 1)
        answer(tallied, posteriors, offsets + degree, messages + degree, degree, 0);
}

static void iterate_lanes(const cl_lane_frames *frames, const cl_check_rule *rule, bool first)
{
    for (const cl_row_group *group = frames->groups; group->rows; group++) {
        for (size_t part = 0; part < PARTS; part++) {
            if (first)
                WITH_DEGREE(group->degree, update_rows, frames, rule, *group, part, true)
            else
                WITH_DEGREE(group->degree, update_rows, frames, rule, *group, part, false)
        }
    }
}

static uint64_t check_lanes(const cl_lane_frames *frames, uint64_t lanes)
{
    enum { ROWS_BETWEEN_LOOKS = 8 };
    const cl_lists *checks = frames->checks;
    for (size_t part = 0; part < PARTS; part++) {
        cl_mask good = MASK_PART(lanes, part);
        cl_bytes failed = {0};
        for (size_t row = 0; row < checks->count && good; row++) {
            cl_bytes signs = starting_signs(cl_list_length(checks, row));
            CL_EACH_IN_LIST (column, checks, row)
                signs ^= PART(frames->posteriors[*column], part);
            failed |= signs;
            if (row % ROWS_BETWEEN_LOOKS == 0)
                good &= (cl_mask)~cl_negatives(failed);
        }
        cl_bytes least = ~(cl_bytes){0};
        for (size_t column = 0; column < frames->columns && good; column++)
            least = cl_least(least, PART(frames->posteriors[column], part));
        MASK_PART(lanes, part) = good & ~cl_negatives(failed) & ~cl_equal(least, (cl_bytes){0});
    }
    return lanes;
}

INLINE void keep_verdict(check *kept, check judged)
{
    kept->least = judged.least;
    kept->second = judged.second;
    kept->to_least = judged.to_least;
    kept->to_second = judged.to_second;
    kept->to_others = judged.to_others;
}

// All of a layer is read before any of it is written, since it writes its rings rotated.
INLINE void update_layer(size_t degree, const cl_ring_frame *frame, const cl_check_rule *rule,
                         size_t first)
{
    const size_t vectors = frame->vectors;
    const uint32_t *sources = frame->sources + first * vectors;
    const uint32_t *targets = frame->targets + first;
    cl_bytes *messages = (cl_bytes *)frame->messages + first * vectors;
    check *checks = (check *)frame->scratch;
    const judging by = judging_by(rule, 0);
    check tallied = tally(frame->rings, sources, messages, degree, false);
    cl_upcoming upcoming = *frame->upcoming;
    fetch_a_line(&upcoming);
    for (size_t i = 1; i < vectors; i++) {
        fetch_a_line(&upcoming);
        const check next =
            tally(frame->rings, sources + i * degree, messages + i * degree, degree, false);
        keep_verdict(&checks[i - 1], judge(tallied, by));
        tallied = next;
    }
    *frame->upcoming = upcoming;
    keep_verdict(&checks[vectors - 1], judge(tallied, by));
    // The first vector goes last, so that its copy covers what the last one wrote past the end.
    for (size_t i = 1; i < vectors; i++) {
        answer(checks[i], frame->rings + i * CL_VECTOR_BYTES, targets, messages + i * degree,
               degree, 0);
#pragma GCC unroll 8
        for (size_t j = 0; j < degree; j++) // what the next layer starts with
            __builtin_prefetch(frame->rings + sources[(vectors + i - 1) * degree + j]);
    }
    answer(*checks, frame->rings, targets, messages, degree, frame->size);
}

static void iterate_rings(const cl_ring_frame *shared, const cl_check_rule *rule, size_t layer,
                          size_t end)
{
    const cl_ring_frame frame = *shared; // a copy, which stores of bytes cannot be taken to change
    for (; layer < end; layer++) {
        const size_t degree = frame.start[layer + 1] - frame.start[layer];
        WITH_DEGREE(degree, update_layer, &frame, rule, frame.start[layer])
    }
}

static bool check_rings(const cl_ring_frame *frame, size_t layer, size_t end)
{
    const size_t unused = (size_t)frame->vectors * CL_VECTOR_BYTES - frame->size;
    const cl_mask all = (cl_mask) ~(cl_mask)0;
    for (; layer < end; layer++) {
        const size_t degree = frame->start[layer + 1] - frame->start[layer];
        const uint32_t *sources = frame->checked + (size_t)frame->start[layer] * frame->vectors;
        for (size_t vector = 0; vector < frame->vectors; vector++, sources += degree) {
            cl_bytes signs = starting_signs(degree);
            cl_bytes least = ~(cl_bytes){0};
            for (size_t i = 0; i < degree; i++) {
                const cl_bytes posterior = cl_load(frame->rings + sources[i]);
                signs ^= posterior;
                least = cl_least(least, posterior);
            }
            const cl_mask used = vector + 1 < frame->vectors ? all : all >> unused;
            if ((cl_negatives(signs) | cl_equal(least, (cl_bytes){0})) & used)
                return false;
        }
    }
    return true;
}

INLINE void copy_over(int8_t *to, const int8_t *from, size_t count)
{
    for (size_t i = 0; i < count; i += CL_VECTOR_BYTES)
        cl_store(to + i, cl_in_register(cl_load(from + i)));
}

static void fill_ring(int8_t *ring, const int8_t *from, size_t size, size_t rotation)
{
    copy_over(ring, from + rotation, size - rotation);
    copy_over(ring + size - rotation, from, rotation);
    cl_store(ring + size, cl_load(ring));
}

static void amend_ring(int8_t *ring, const int8_t *added, const int8_t *taken, size_t stride,
                       size_t size, size_t rotation, int8_t *scratch)
{
    for (size_t i = 0; i < size; i += CL_VECTOR_BYTES, added += stride, taken += stride)
        cl_store(scratch + i, cl_subtract_signed(cl_load(added), cl_load(taken)));
    cl_store(scratch + size, cl_load(scratch));
    for (size_t i = 0; i < size; i += CL_VECTOR_BYTES) {
        const size_t from = i + rotation < size ? i + rotation : i + rotation - size;
        const cl_bytes sum = cl_add_signed(cl_load(ring + i), cl_load(scratch + from));
        const cl_bytes highest = (cl_bytes){0} + (INT8_MAX - CL_MESSAGE_CEILING);
        cl_store(ring + i, cl_with_sign(cl_least(cl_absolute(sum), highest), sum));
    }
    cl_store(ring + size, cl_load(ring));
}

INLINE cl_bytes sum_terms(const uint8_t *memory, const uint32_t *terms, size_t count)
{
    cl_bytes sums[4] = {0};
    for (; count >= 4; count -= 4, terms += 4) {
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            sums[i] ^= cl_load(memory + terms[i]);
    }
    for (size_t i = 0; i < count; i++)
        sums[0] ^= cl_load(memory + terms[i]);
    return sums[0] ^ sums[1] ^ sums[2] ^ sums[3];
}

INLINE cl_bytes unpack_vector(const uint8_t *packed)
{
    cl_mask mask = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < sizeof mask; i++)
        mask |= (cl_mask)((cl_mask)packed[i] << 8 * i);
    return cl_spread(mask) & 1;
}

INLINE void run_step(uint8_t *memory, cl_encoder_step step, const uint32_t *terms)
{
    uint8_t *target = memory + step.target;
    if (step.kind == CL_FILL_WITH_PARITY) {
        uint8_t sum = 0;
        for (size_t i = 0; i < step.length; i++)
            sum ^= target[i];
        memset(target, sum, step.length);
        return;
    }
    if (step.kind == CL_RUNNING_SUM) {
        const uint8_t *source = memory + terms[0];
        for (size_t i = 0, sum = 0; i < step.length; sum ^= source[i++])
            target[i] = (uint8_t)sum;
        return;
    }
    // Backwards, so that the copy covers what the last vector wrote past the end.
    for (size_t vector = (step.length - 1) / CL_VECTOR_BYTES + 1; vector-- > 0;) {
        const size_t at = vector * CL_VECTOR_BYTES;
        if (step.kind == CL_PACK) {
            const cl_mask mask = cl_equal(cl_load(memory + terms[0] + at), (cl_bytes){0} + 1);
#pragma GCC unroll 8
            for (size_t i = 0; i < sizeof mask; i++)
                target[at / 8 + i] = (uint8_t)(mask >> 8 * i);
            continue;
        }
        const cl_bytes result = step.kind == CL_SUM ? sum_terms(memory + at, terms, step.terms)
                                                    : unpack_vector(memory + terms[0] + at / 8);
        cl_store(target + at, result);
        cl_store(target + step.length + at, result);
    }
}

static void encode(const cl_encoder_plan *shared)
{
    const cl_encoder_plan plan = *shared;
    const uint32_t *terms = plan.terms;
    for (size_t i = 0; i < plan.step_count; terms += plan.steps[i++].terms)
        run_step(plan.memory, plan.steps[i], terms);
}

const cl_ldpc_kernels CL_AT_LEVEL(cl_ldpc) = {CL_VECTOR_BYTES, iterate_lanes, check_lanes,
                                              iterate_rings,   check_rings,   fill_ring,
                                              amend_ring,      encode};
