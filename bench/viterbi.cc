// SPDX-License-Identifier: GPL-3.0-or-later
// Viterbi throughput on one core, beside gr-fec (the yardstick Y), gr-trellis and libfec. All
// decode the same noisy frames, and each one's error rate is printed as proof that it did.
#include "harness.h"

#include <codelink/stream_code.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/trellis/viterbi_combined.h>

extern "C" {
#include <fec.h>
}

#include <algorithm>

namespace
{

constexpr size_t FRAME_BITS = 2048;
constexpr size_t FRAMES = 512;
constexpr double EBN0_DB = 3;

workload frames_of(const std::string &name)
{
    return make_workload(name, FRAME_BITS, FRAMES, EBN0_DB);
}

decoder ours_streaming(const workload &load)
{
    const std::shared_ptr<codelink_stream_decoder> stream(
        checked(codelink_stream_decoder_create, load.name.c_str(), nullptr),
        codelink_stream_decoder_destroy);
    return [&load, stream, bytes = signed_bytes(load)](uint8_t *bits) {
        const size_t size = load.bits.size();
        const size_t produced =
            codelink_stream_decoder_process_int8(stream.get(), bytes.data(), load.n, bits, size)
                .produced;
        codelink_stream_decoder_flush(stream.get(), bits + produced, size - produced);
    };
}

template <auto set_generators, auto create, auto init, auto update, auto chainback, auto destroy>
decoder libfec(const workload &load, std::vector<int> generators)
{
    set_generators(generators.data());
    const std::shared_ptr<void> peer(create(FRAME_BITS), destroy);
    return [&load, peer, bytes = offset_binary(load)](uint8_t *bits) mutable {
        for (size_t frame = 0; frame < FRAMES; frame++) {
            uint8_t packed[FRAME_BITS / 8];
            init(peer.get(), 0);
            update(peer.get(), &bytes[frame * load.n], static_cast<int>(load.n / 2));
            chainback(peer.get(), packed, FRAME_BITS, 0);
            for (size_t i = 0; i < FRAME_BITS; i++)
                *bits++ = packed[i / 8] >> (7 - i % 8) & 1;
        }
    };
}

decoder gr_trellis(const workload &load, const gr::trellis::fsm &machine)
{
    const auto steps = static_cast<int>(load.n / 2);
    const auto peer = gr::trellis::viterbi_combined_fb::make(
        machine, steps, 0, 0, 2, {-1, -1, -1, 1, 1, -1, 1, 1}, gr::digital::TRELLIS_EUCLIDEAN);
    peer->set_detail(gr::make_block_detail(0, 0)); // so that it can be called with no scheduler
    return [&load, peer, steps](uint8_t *bits) {
        std::vector<uint8_t> inputs(steps);
        gr_vector_int available{2 * steps};
        gr_vector_void_star out{inputs.data()};
        for (size_t frame = 0; frame < FRAMES; frame++) {
            gr_vector_const_void_star in{&load.soft[frame * load.n]};
            peer->general_work(steps, available, in, out);
            std::copy_n(inputs.begin(), FRAME_BITS, bits + frame * FRAME_BITS);
        }
    };
}

void run()
{
    using gr::trellis::fsm;
    const workload k7 = frames_of("conv:171,133");
    const table out;
    const options bytes{"", 0, true, false, true};
    out.levels("K=7", "", k7, [&] { return ours(k7, FRAMES, bytes); });
    out.row("K=7", "codelink, from floats", measure(k7, ours(k7, FRAMES)));
    out.levels("K=7", ", one frame a call, from floats", k7, [&] { return ours(k7, 1); });
    const workload stream =
        make_workload("conv:171,133", FRAMES * FRAME_BITS, 1, EBN0_DB, "truncated");
    out.levels("K=7", ", stream", stream, [&] { return ours_streaming(stream); });
    out.row("K=7", "codelink reference", measure(k7, ours(k7, FRAMES, {"reference"})));
    out.row("K=7", "libfec",
            measure(k7, libfec<set_viterbi27_polynomial, create_viterbi27, init_viterbi27,
                               update_viterbi27_blk, chainback_viterbi27, delete_viterbi27>(
                            k7, {79, 109})));
    out.row("K=7", "gr-trellis", measure(k7, gr_trellis(k7, fsm(1, 2, {0171, 0133}))));

    const workload k9 = frames_of("conv:561,753");
    out.levels("K=9", "", k9, [&] { return ours(k9, FRAMES, bytes); });
    out.row("K=9", "libfec",
            measure(k9, libfec<set_viterbi29_polynomial, create_viterbi29, init_viterbi29,
                               update_viterbi29_blk, chainback_viterbi29, delete_viterbi29>(
                            k9, {0x11d, 0x1af})));
    out.row("K=9", "gr-trellis", measure(k9, gr_trellis(k9, fsm(1, 2, {0561, 0753}))));

    const workload k3 = frames_of("conv:7,5");
    out.levels("K=3", "", k3, [&] { return ours(k3, FRAMES, bytes); });
    out.row("K=3", "gr-trellis", measure(k3, gr_trellis(k3, fsm(1, 2, {07, 05}))));

    const workload three = frames_of("fsm:" THREE_STATE_FSM);
    out.levels("3 states", "", three, [&] { return ours(three, FRAMES, bytes); });
    out.row("3 states", "gr-trellis", measure(three, gr_trellis(three, fsm(THREE_STATE_FSM))));
}

} // namespace

int main()
{
    return guarded(run);
}
