// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/fec/cc_decoder.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <random>

namespace
{

std::vector<uint8_t> encoded(const workload &load, codelink_code *code)
{
    std::vector<uint8_t> coded(load.frames * load.n);
    codelink_code_encode(code, load.bits.data(), load.frames, coded.data());
    return coded;
}

double cpu_seconds()
{
    timespec now{};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

} // namespace

noisy_frames::noisy_frames(workload &load, std::vector<uint8_t> coded, double ebn0_db)
    : d_load(load), d_coded(std::move(coded)), d_noise(nullptr, codelink_noise_destroy)
{
    const codelink_noise_settings settings{static_cast<double>(load.n), static_cast<double>(load.k),
                                           ebn0_db, 1};
    d_noise.reset(checked(codelink_noise_create, &settings));
    load.mean = static_cast<float>(4 * settings.bit_rate / settings.sample_rate *
                                   std::pow(10, ebn0_db / 10));
    load.soft.resize(d_coded.size());
}

noisy_frames::noisy_frames(workload &load, double ebn0_db)
    : noisy_frames(load, encoded(load, make_code(load.name, load.k, "terminated").get()), ebn0_db)
{
}

void noisy_frames::renew()
{
    std::vector<float> &soft = d_load.soft;
    std::transform(d_coded.begin(), d_coded.end(), soft.begin(),
                   [](uint8_t bit) { return 2 * bit - 1; });
    codelink_noise_add(d_noise.get(), soft.data(), soft.size(), soft.data());
    const float mean = d_load.mean;
    for (float &value : soft)
        value *= mean;
}

workload make_workload(const std::string &name, size_t frame_bits, size_t frames, double ebn0_db,
                       const std::string &mode)
{
    const auto code = make_code(name, frame_bits, mode);
    workload load{name, codelink_code_k(code.get()), codelink_code_n(code.get()), frames, {}, {}};
    load.bits.resize(frames * load.k);
    std::mt19937 random(1);
    std::generate(load.bits.begin(), load.bits.end(), [&] { return random() & 1; });
    noisy_frames(load, encoded(load, code.get()), ebn0_db).renew();
    return load;
}

size_t wrong_frames(const workload &load, const std::vector<uint8_t> &bits)
{
    size_t wrong = 0;
    for (size_t start = 0; start < bits.size(); start += load.k)
        wrong += std::memcmp(&bits[start], &load.bits[start], load.k) != 0;
    return wrong;
}

std::vector<int8_t> signed_bytes(const workload &load)
{
    std::vector<int8_t> bytes(load.soft.size());
    std::transform(load.soft.begin(), load.soft.end(), bytes.begin(), [&](float soft) {
        return std::clamp(std::round(32 * soft / load.mean), -127.0F, 127.0F);
    });
    return bytes;
}

decoder ours(const workload &load, size_t batch, const options &chosen)
{
    const std::shared_ptr code = make_code(load.name, load.k, "terminated", chosen.algorithm,
                                           chosen.iterations, chosen.early_stop);
    std::vector<float> soft(chosen.soft_output ? batch * load.k : 0);
    const std::vector<int8_t> bytes =
        chosen.int8_input ? signed_bytes(load) : std::vector<int8_t>{};
    return [&load, code, batch, soft, bytes](uint8_t *bits) mutable {
        for (size_t frame = 0; frame < load.frames; frame += batch, bits += batch * load.k) {
            const size_t count = std::min(batch, load.frames - frame);
            codelink_decoded out{};
            out.bits = bits;
            out.posteriors = soft.empty() ? nullptr : soft.data();
            if (bytes.empty())
                checked(codelink_code_decode_into, code.get(), CODELINK_INPUT_FLOAT,
                        &load.soft[frame * load.n], count, &out);
            else
                checked(codelink_code_decode_into, code.get(), CODELINK_INPUT_INT8,
                        &bytes[frame * load.n], count, &out);
        }
    };
}

std::vector<uint8_t> offset_binary(const workload &load)
{
    std::vector<uint8_t> bytes(load.soft.size());
    std::transform(load.soft.begin(), load.soft.end(), bytes.begin(), [&](float soft) {
        return std::clamp(128 + 48 * soft / load.mean, 0.0F, 255.0F);
    });
    return bytes;
}

double best_seconds(const std::function<void()> &work, double least_seconds)
{
    double best = INFINITY;
    const double start = cpu_seconds();
    for (int run = 0; run < 3 || cpu_seconds() < start + least_seconds; run++) {
        const double before = cpu_seconds();
        work();
        best = std::min(best, cpu_seconds() - before);
    }
    return best;
}

figures measure(const workload &load, const decoder &decode)
{
    std::vector<uint8_t> bits(load.bits.size());
    const double seconds = best_seconds([&] { decode(bits.data()); });
    double errors = 0;
    for (size_t i = 0; i < bits.size(); i++)
        errors += bits[i] != load.bits[i];
    const auto count = static_cast<double>(bits.size());
    const auto frames = static_cast<double>(load.frames);
    return {count / seconds / 1e6, seconds / frames * 1e6, errors / count,
            static_cast<double>(wrong_frames(load, bits)) / frames};
}

figures yardstick()
{
    const workload load = make_workload("conv:171,133", 2048, 512, 3);
    const auto peer = gr::fec::code::cc_decoder::make(2048, 7, 2, {79, 109}, 0, -1, CC_TERMINATED);
    std::vector<uint8_t> bytes = offset_binary(load);
    return measure(load, [&](uint8_t *bits) {
        for (size_t frame = 0; frame < load.frames; frame++)
            peer->generic_work(&bytes[frame * load.n], bits + frame * load.k);
    });
}

table::table()
{
    const figures measured = yardstick();
    d_yardstick = measured.mbps;
    std::printf("| Code | Decoder | Mbit/s | Y | µs a frame | BER | FER "
                "|\n|---|---|--:|--:|--:|--:|--:|\n");
    row("K=7", "gr-fec (Y)", measured);
}

void table::row(const std::string &code, const std::string &label, figures measured) const
{
    const auto decimals = [](double value) { return (value < 20) + (value < 2) + (value < 0.2); };
    std::printf("| %s | %s | %.*f | %.2f | %.*f | %.2e | %.1e |\n", code.c_str(), label.c_str(),
                decimals(measured.mbps), measured.mbps, measured.mbps / d_yardstick,
                decimals(measured.microseconds), measured.microseconds, measured.ber, measured.fer);
    std::fflush(stdout);
}

void table::levels(const std::string &code, const std::string &how, const workload &load,
                   const std::function<decoder()> &make) const
{
    for (const char *level : {"avx512", "avx2", "portable"}) {
        setenv("CODELINK_SIMD", level, 1);
        if (codelink_simd_level(nullptr))
            row(code, "codelink " + (level + how), measure(load, make()));
    }
    unsetenv("CODELINK_SIMD");
}

int guarded(const std::function<void()> &run)
{
    try {
        run();
        return 0;
    } catch (const std::exception &error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
