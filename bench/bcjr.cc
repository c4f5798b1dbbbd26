// SPDX-License-Identifier: GPL-3.0-or-later
// BCJR and turbo throughput on one core, beside gr-trellis. The BCJR rows have soft output.
#include "harness.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/trellis/pccc_decoder_blk.h>
#include <gnuradio/trellis/siso_f.h>

namespace
{

using gr::trellis::fsm;
using gr::trellis::siso_type_t;

constexpr int FRAME_BITS = 2048;
constexpr int LTE_BITS = 6144;
constexpr int ITERATIONS = 6;

fsm recursive_machine()
{
    std::vector<int> next;
    std::vector<int> output;
    for (int branch = 0; branch < 16; branch++) {
        const int whole = (branch % 2 ^ __builtin_parity(branch / 2 & 013)) << 3 | branch / 2;
        next.push_back(whole >> 1);
        output.push_back(branch % 2 * 2 + __builtin_parity(whole & 015));
    }
    return {2, 8, 4, next, output};
}

// gr-trellis takes the cost of each symbol. Working that out is not counted in its time.
void append_costs(std::initializer_list<float> soft, std::vector<float> &costs)
{
    for (size_t symbol = 0; symbol < size_t{1} << soft.size(); symbol++) {
        float cost = 0;
        for (size_t i = 0; i < soft.size(); i++)
            cost -= symbol >> (soft.size() - 1 - i) & 1 ? soft.begin()[i] : 0;
        costs.push_back(cost);
    }
}

decoder gr_siso(const workload &load, const fsm &machine, siso_type_t type)
{
    const auto steps = static_cast<int>(load.n / 2);
    std::vector<float> costs;
    for (size_t i = 0; i < load.soft.size(); i += 2)
        append_costs({load.soft[i], load.soft[i + 1]}, costs);
    const auto peer = gr::trellis::siso_f::make(machine, steps, 0, 0, true, false, type);
    // So that it can be called with no scheduler, which it tells of what it has read.
    peer->set_detail(gr::make_block_detail(2, 0));
    for (unsigned port = 0; port < 2; port++)
        peer->detail()->set_input(
            port, gr::buffer_add_reader(gr::make_buffer(1 << 16, sizeof(float), 1, 1, peer, peer),
                                        0, peer));
    return [&load, peer, steps, costs](uint8_t *bits) {
        const std::vector<float> priors(load.n);
        std::vector<float> results(load.n);
        gr_vector_int available{2 * steps, 4 * steps};
        gr_vector_void_star out{results.data()};
        for (size_t frame = 0; frame < load.frames; frame++) {
            gr_vector_const_void_star in{priors.data(), &costs[2 * frame * load.n]};
            peer->general_work(2 * steps, available, in, out);
            for (size_t i = 0; i < load.k; i++)
                *bits++ = results[2 * i + 1] < results[2 * i];
        }
    };
}

// It has no tails, and its symbols hold the second encoder's systematic bit, which is not sent.
decoder gr_turbo(const workload &load)
{
    std::vector<int> order(LTE_BITS);
    for (int64_t i = 0; i < LTE_BITS; i++)
        order[i] = static_cast<int>((263 + 480 * i) * i % LTE_BITS);
    std::vector<float> costs;
    for (size_t frame = 0; frame < load.frames; frame++) {
        for (const float *step = &load.soft[frame * load.n], *end = step + 3 * load.k; step < end;
             step += 3)
            append_costs({step[0], step[1], 0, step[2]}, costs);
    }
    const auto peer =
        gr::trellis::pccc_decoder_b::make(recursive_machine(), 0, -1, recursive_machine(), 0, -1,
                                          gr::trellis::interleaver(LTE_BITS, order), LTE_BITS,
                                          ITERATIONS, gr::trellis::TRELLIS_MIN_SUM);
    peer->set_detail(gr::make_block_detail(0, 0));
    return [&load, peer, costs](uint8_t *bits) { // NOLINT(readability-non-const-parameter)
        gr_vector_int available{static_cast<int>(costs.size())};
        gr_vector_const_void_star in{costs.data()};
        gr_vector_void_star out{bits};
        peer->general_work(static_cast<int>(load.bits.size()), available, in, out);
    };
}

void time_bcjr(const table &out, const std::string &label, const std::string &name,
               const fsm &machine)
{
    const workload many = make_workload(name, FRAME_BITS, 256, 3);
    const workload few = make_workload(name, FRAME_BITS, 32, 3);
    const options fast{"max-log", 0, true, true};
    const options exact{"log-map", 0, true, true};
    out.levels(label + ", max-log", "", many, [&] { return ours(many, 16, fast); });
    out.levels(label + ", max-log", ", int8", many, [&] {
        return ours(many, 64, {"max-log", 0, true, true, true});
    });
    out.row(label + ", max-log", "codelink, int8, bits only",
            measure(many, ours(many, 64, {"max-log", 0, true, false, true})));
    out.row(label + ", max-log", "codelink, one frame a call", measure(few, ours(few, 1, fast)));
    out.row(label + ", max-log", "gr-trellis",
            measure(few, gr_siso(few, machine, gr::trellis::TRELLIS_MIN_SUM)));
    out.levels(label + ", log-MAP", "", few, [&] { return ours(few, 16, exact); });
    out.row(label + ", log-MAP", "gr-trellis",
            measure(few, gr_siso(few, machine, gr::trellis::TRELLIS_SUM_PRODUCT)));
}

void run()
{
    const table out;
    time_bcjr(out, "8 states", "rsc:13,15", recursive_machine());
    time_bcjr(out, "K=7", "conv:171,133", fsm(1, 2, {0171, 0133}));
    const workload turbo = make_workload("turbo:13,15,f1=263,f2=480", LTE_BITS, 32, 0.5);
    out.levels("Turbo, max-log", "", turbo, [&] {
        return ours(turbo, 1, {"max-log", ITERATIONS, false});
    });
    out.row("Turbo, max-log", "gr-trellis", measure(turbo, gr_turbo(turbo)));
    out.row("Turbo, log-MAP", "codelink",
            measure(turbo, ours(turbo, 1, {"log-map", ITERATIONS, false})));
    for (const char *name : {"hamming:7,4", "golay:24,12"}) {
        const workload words = make_workload(name, 0, 16384, 4);
        for (const char *algorithm : {"ml", "syndrome"})
            out.row(name, std::string("codelink ") + algorithm,
                    measure(words, ours(words, words.frames, {algorithm})));
    }
}

} // namespace

int main()
{
    return guarded(run);
}
