// SPDX-License-Identifier: GPL-3.0-or-later
// Viterbi throughput on one core, beside gr-fec (the yardstick Y), gr-trellis and libfec. All
// decode the same noisy frames, and each one's error rate is printed as proof that it did.
#include "core.h"

#include <codelink/channel.h>
#include <codelink/stream_code.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/trellis/viterbi_combined.h>

extern "C" {
#include <fec.h>
}

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <functional>
#include <random>

namespace
{

using gr::codelink::checked;
using gr::codelink::make_code;
using gr::codelink::owned;

constexpr size_t FRAME_BITS = 2048;
constexpr size_t FRAMES = 512;
constexpr double EBN0_DB = 3;

struct workload {
    std::string name;
    size_t n = 0; // soft values a frame; for a stream, in all
    std::vector<uint8_t> bits;
    std::vector<float> soft;
};

void add_noise(workload &load, const std::vector<uint8_t> &coded)
{
    load.soft.resize(coded.size());
    checked(codelink_soft_from_hard, coded.data(), coded.size(), load.soft.data());
    const codelink_noise_settings settings{static_cast<double>(coded.size()),
                                           static_cast<double>(load.bits.size()), EBN0_DB, 1};
    const owned<codelink_noise> noise(checked(codelink_noise_create, &settings),
                                      codelink_noise_destroy);
    codelink_noise_add(noise.get(), load.soft.data(), coded.size(), load.soft.data());
}

workload make_workload(const std::string &name, size_t frame_bits, const std::string &mode)
{
    const auto code = make_code(name, frame_bits, mode, "");
    workload load{name, codelink_code_n(code.get()), std::vector<uint8_t>(FRAMES * FRAME_BITS), {}};
    std::mt19937 random(1);
    std::generate(load.bits.begin(), load.bits.end(), [&] { return random() & 1; });
    const size_t frames = load.bits.size() / frame_bits;
    std::vector<uint8_t> coded(frames * load.n);
    codelink_code_encode(code.get(), load.bits.data(), frames, coded.data());
    add_noise(load, coded);
    return load;
}

double cpu_seconds()
{
    timespec now{};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

using decoder = std::function<void(uint8_t *bits)>;

struct figures {
    double mbps, ber;
};

// The best of at least three runs and half a second.
figures measure(const workload &load, const decoder &decode)
{
    std::vector<uint8_t> bits(load.bits.size());
    double best = INFINITY;
    const double start = cpu_seconds();
    for (int run = 0; run < 3 || cpu_seconds() < start + 0.5; run++) {
        const double before = cpu_seconds();
        decode(bits.data());
        best = std::min(best, cpu_seconds() - before);
    }
    double errors = 0;
    for (size_t i = 0; i < bits.size(); i++)
        errors += bits[i] != load.bits[i];
    const auto count = static_cast<double>(bits.size());
    return {count / best / 1e6, errors / count};
}

decoder ours(const workload &load, size_t batch, const std::string &algorithm = "")
{
    const std::shared_ptr code = make_code(load.name, FRAME_BITS, "terminated", algorithm);
    return [&load, code, batch](uint8_t *bits) {
        for (size_t frame = 0; frame < FRAMES; frame += batch)
            codelink_code_decode(code.get(), &load.soft[frame * load.n], batch,
                                 bits + frame * FRAME_BITS);
    };
}

decoder ours_streaming(const workload &load)
{
    const std::shared_ptr<codelink_stream_decoder> stream(
        checked(codelink_stream_decoder_create, load.name.c_str(), nullptr),
        codelink_stream_decoder_destroy);
    return [&load, stream](uint8_t *bits) {
        const size_t size = load.bits.size();
        const size_t produced =
            codelink_stream_decoder_process(stream.get(), load.soft.data(), load.n, bits, size)
                .produced;
        codelink_stream_decoder_flush(stream.get(), bits + produced, size - produced);
    };
}

// gr-fec and libfec take bytes. Converting to them is not counted in their time.
std::vector<uint8_t> offset_binary(const workload &load, float gain)
{
    std::vector<uint8_t> bytes(load.soft.size());
    std::transform(load.soft.begin(), load.soft.end(), bytes.begin(),
                   [gain](float soft) { return std::clamp(128 + gain * soft, 0.0F, 255.0F); });
    return bytes;
}

decoder gr_fec(const workload &load)
{
    auto peer = gr::fec::code::cc_decoder::make(FRAME_BITS, 7, 2, {79, 109}, 0, -1, CC_TERMINATED);
    return [&load, peer, bytes = offset_binary(load, 48)](uint8_t *bits) mutable {
        for (size_t frame = 0; frame < FRAMES; frame++)
            peer->generic_work(&bytes[frame * load.n], bits + frame * FRAME_BITS);
    };
}

template <auto set_generators, auto create, auto init, auto update, auto chainback, auto destroy>
decoder libfec(const workload &load, std::vector<int> generators)
{
    set_generators(generators.data());
    const std::shared_ptr<void> peer(create(FRAME_BITS), destroy);
    return [&load, peer, bytes = offset_binary(load, 48)](uint8_t *bits) mutable {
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

class table
{
public:
    explicit table(double yardstick) : d_yardstick(yardstick)
    {
        std::printf("| Code | Decoder | Mbit/s | Y | BER at %g dB |\n|---|---|--:|--:|--:|\n",
                    EBN0_DB);
    }

    void row(const std::string &code, const std::string &label, figures measured) const
    {
        std::printf("| %s | %s | %.*f | %.2f | %.2e |\n", code.c_str(), label.c_str(),
                    measured.mbps < 20, measured.mbps, measured.mbps / d_yardstick, measured.ber);
        std::fflush(stdout);
    }

    // One row for each SIMD level that this processor has.
    void levels(const std::string &code, const std::string &how, const workload &load,
                const std::function<decoder()> &make) const
    {
        for (const char *level : {"avx512", "avx2", "portable"}) {
            setenv("CODELINK_SIMD", level, 1);
            if (codelink_simd_level(nullptr))
                row(code, "codelink " + (level + how), measure(load, make()));
        }
        unsetenv("CODELINK_SIMD");
    }

private:
    double d_yardstick;
};

void run()
{
    using gr::trellis::fsm;
    const workload k7 = make_workload("conv:171,133", FRAME_BITS, "terminated");
    const figures yardstick = measure(k7, gr_fec(k7));
    const table out(yardstick.mbps);
    out.row("K=7", "gr-fec (Y)", yardstick);
    out.levels("K=7", "", k7, [&] { return ours(k7, FRAMES); });
    out.levels("K=7", ", one frame a call", k7, [&] { return ours(k7, 1); });
    const workload stream = make_workload("conv:171,133", FRAMES * FRAME_BITS, "truncated");
    out.levels("K=7", ", stream", stream, [&] { return ours_streaming(stream); });
    out.row("K=7", "codelink reference", measure(k7, ours(k7, FRAMES, "reference")));
    out.row("K=7", "libfec",
            measure(k7, libfec<set_viterbi27_polynomial, create_viterbi27, init_viterbi27,
                               update_viterbi27_blk, chainback_viterbi27, delete_viterbi27>(
                            k7, {79, 109})));
    out.row("K=7", "gr-trellis", measure(k7, gr_trellis(k7, fsm(1, 2, {0171, 0133}))));

    const workload k9 = make_workload("conv:561,753", FRAME_BITS, "terminated");
    out.levels("K=9", "", k9, [&] { return ours(k9, FRAMES); });
    out.row("K=9", "libfec",
            measure(k9, libfec<set_viterbi29_polynomial, create_viterbi29, init_viterbi29,
                               update_viterbi29_blk, chainback_viterbi29, delete_viterbi29>(
                            k9, {0x11d, 0x1af})));
    out.row("K=9", "gr-trellis", measure(k9, gr_trellis(k9, fsm(1, 2, {0561, 0753}))));

    const workload three = make_workload("fsm:" THREE_STATE_FSM, FRAME_BITS, "terminated");
    out.levels("3 states", "", three, [&] { return ours(three, FRAMES); });
    out.row("3 states", "gr-trellis", measure(three, gr_trellis(three, fsm(THREE_STATE_FSM))));
}

} // namespace

int main()
{
    try {
        run();
        return 0;
    } catch (const std::exception &error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
