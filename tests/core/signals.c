// SPDX-License-Identifier: GPL-3.0-or-later
#include "signals.h"

samples zeros(size_t count)
{
    return (samples){ARRAY(codelink_complex, count), count};
}

samples map_bits(codelink_modulation modulation, const uint8_t *bits, size_t count)
{
    const samples symbols = zeros(count / codelink_bits_per_symbol(modulation, NULL));
    codelink_mapper *mapper = codelink_mapper_create(modulation, NULL);
    codelink_mapper_process(mapper, bits, symbols.count, symbols.at);
    codelink_mapper_destroy(mapper);
    return symbols;
}

// Every object that turns samples into samples is driven alike.
#define DEFINE_RUNNER(kind)                                                                        \
    static samples run_##kind(codelink_##kind *object, samples in, double most, size_t chunk)      \
    {                                                                                              \
        assert_non_null(object);                                                                   \
        const size_t room = (size_t)most + 100;                                                    \
        samples out = {zeros(room).at, 0};                                                         \
        for (size_t consumed = 0; consumed < in.count;) {                                          \
            const codelink_progress done = codelink_##kind##_process(                              \
                object, in.at + consumed, least(chunk, in.count - consumed), out.at + out.count,   \
                least(chunk, room - out.count));                                                   \
            consumed += done.consumed;                                                             \
            out.count += done.produced;                                                            \
        }                                                                                          \
        for (size_t produced = 1; produced; out.count += produced)                                 \
            produced = codelink_##kind##_flush(object, out.at + out.count,                         \
                                               least(chunk, room - out.count));                    \
        codelink_##kind##_destroy(object);                                                         \
        return out;                                                                                \
    }
DEFINE_RUNNER(shaper)
DEFINE_RUNNER(matched_filter)
DEFINE_RUNNER(channel)

samples shape(codelink_pulse pulse, samples symbols, size_t chunk)
{
    return run_shaper(
        codelink_shaper_create(&pulse, NULL), symbols,
        (double)(symbols.count + codelink_pulse_span(&pulse)) * pulse.samples_per_symbol, chunk);
}

samples match(codelink_pulse pulse, unsigned outputs_per_symbol, samples in, size_t chunk)
{
    return run_matched_filter(codelink_matched_filter_create(&pulse, outputs_per_symbol, NULL), in,
                              (double)in.count * outputs_per_symbol / pulse.samples_per_symbol,
                              chunk);
}

samples impair(codelink_channel_settings settings, samples in, size_t chunk)
{
    return run_channel(codelink_channel_create(&settings, NULL), in,
                       (double)in.count / (1 + settings.clock_ppm * 1e-6), chunk);
}

reception receive(codelink_receiver_settings settings, samples in, size_t chunk)
{
    codelink_receiver *receiver = codelink_receiver_create(&settings, NULL);
    assert_non_null(receiver);
    const size_t bits = codelink_bits_per_symbol(settings.modulation, NULL);
    const size_t room =
        (size_t)(1.1 * (double)in.count * settings.symbol_rate / settings.sample_rate) + 100;
    reception out = {.symbols = {zeros(room).at, 0}, .soft = ARRAY(float, room *bits)};
    size_t *count = &out.symbols.count;
    for (size_t consumed = 0; consumed < in.count;) {
        const codelink_progress done = codelink_receiver_process(
            receiver, in.at + consumed, least(chunk, in.count - consumed), out.symbols.at + *count,
            out.soft + *count * bits, least(chunk, room - *count));
        consumed += done.consumed;
        *count += done.produced;
    }
    for (size_t produced = 1; produced; *count += produced)
        produced = codelink_receiver_flush(receiver, out.symbols.at + *count,
                                           out.soft + *count * bits, least(chunk, room - *count));
    out.status = codelink_receiver_get_status(receiver);
    codelink_receiver_destroy(receiver);
    return out;
}

codelink_complex turned(codelink_complex value, unsigned quarters)
{
    for (; quarters; quarters--)
        value = (codelink_complex){-value.im, value.re};
    return value;
}

static size_t count_errors(samples sent, samples received, size_t first, size_t count,
                           comparison how)
{
    size_t errors = 0;
    for (size_t i = first; i < first + count; i++) {
        const size_t at = i + (size_t)how.delay;
        const codelink_complex got =
            at < received.count ? turned(received.at[at], how.quarters) : (codelink_complex){0, 0};
        errors += !(got.re * sent.at[i].re > 0);
        errors += sent.at[i].im != 0 && !(got.im * sent.at[i].im > 0);
    }
    return errors;
}

comparison compare_symbols(samples sent, samples received, size_t first, size_t count,
                           ptrdiff_t reach)
{
    comparison best = {.errors = SIZE_MAX};
    for (comparison how = {.delay = -reach}; how.delay <= reach; how.delay++) {
        for (how.quarters = 0; how.quarters < 4; how.quarters++) {
            how.errors = count_errors(sent, received, first, least(count, 200), how);
            best = how.errors < best.errors ? how : best;
        }
    }
    best.errors = count_errors(sent, received, first, count, best);
    return best;
}
