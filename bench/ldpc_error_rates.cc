// SPDX-License-Identifier: GPL-3.0-or-later
// What min-sum costs in dB against layered sum-product, and whether it has a floor of its own.
// The argument is a folder with the WiMAX and 10GBASE-T matrices. It takes about half an hour.
#include "harness.h"

#include <cmath>
#include <cstdio>
#include <filesystem>

namespace
{

constexpr unsigned ITERATIONS = 50;
constexpr double TARGET_FER = 1e-3;

struct count {
    double frames = 0, errors = 0;
    double rate() const { return std::fmax(errors, 0.5) / frames; }
};

count simulate(workload &load, const char *algorithm, double ebn0_db, double errors, double frames)
{
    noisy_frames channel(load, ebn0_db);
    const decoder decode = ours(load, load.frames, {algorithm, ITERATIONS});
    std::vector<uint8_t> bits(load.bits.size());
    count total;
    while (total.errors < errors && total.frames < frames) {
        channel.renew();
        decode(bits.data());
        total.errors += static_cast<double>(wrong_frames(load, bits));
        total.frames += static_cast<double>(load.frames);
    }
    return total;
}

// Interpolates between the points on either side of the target.
double threshold_db(workload &load, const char *algorithm, double ebn0_db)
{
    // A long code's curve is steep, so few errors fix it well enough.
    const double errors = load.n > 20000 ? 10 : load.n > 5000 ? 30 : 100;
    const double step = load.n > 20000 ? 0.04 : 0.1;
    const auto rate_at = [&](double db) {
        return simulate(load, algorithm, db, errors, errors / TARGET_FER).rate();
    };
    double last = rate_at(ebn0_db);
    const double move = last > TARGET_FER ? step : -step;
    for (;; ebn0_db += move) {
        const double next = rate_at(ebn0_db + move);
        if ((next > TARGET_FER) != (last > TARGET_FER))
            return ebn0_db + move * std::log(last / TARGET_FER) / std::log(last / next);
        last = next;
    }
}

void compare(const std::string &label, const std::string &name, double guess_db)
{
    workload load = make_workload("ldpc:" + name, 0, 256, 0);
    const double fast = threshold_db(load, "min-sum", guess_db);
    const double exact = threshold_db(load, "sum-product", fast - 0.1);
    std::printf("| %s | %.2f | %.2f | %.2f |\n", label.c_str(), exact, fast, fast - exact);
    std::fflush(stdout);
}

void run(const std::filesystem::path &folder)
{
    std::printf("| Code | Sum-product, dB | Min-sum, dB | Loss, dB |\n|---|--:|--:|--:|\n");
    if (std::filesystem::exists(folder)) {
        compare("WiMAX (576,288)", folder / "WIMAX_288_576.alist", 2.3);
        compare("10GBASE-T", folder / "10GBPS-ETHERNET_1723_2048.alist", 3.7);
    }
    const std::pair<const char *, double> CODES[] = {
        {"wifi-648-1/2", 2},      {"wifi-648-5/6", 4.2},    {"wifi-1296-2/3", 2.4},
        {"wifi-1944-1/2", 1.5},   {"wifi-1944-5/6", 3.6},   {"ar4ja-1024-1/2", 1.5},
        {"ar4ja-4096-4/5", 2.9},  {"nr-bg1-96", 0.5},       {"nr-bg2-8", 2.4},
        {"nr-bg2-96", 0.3},       {"dvbs2-16200-1/4", 0.4}, {"dvbs2-16200-3/4", 2.4},
        {"dvbs2-16200-8/9", 3.8}, {"dvbs2-64800-1/2", 0.8},
    };
    for (const auto &[name, guess_db] : CODES)
        compare(name, name, guess_db);

    std::printf("\n| Eb/N0, dB | Sum-product FER | Errors | Min-sum FER | Errors "
                "|\n|--:|--:|--:|--:|--:|\n");
    workload load = make_workload("ldpc:wifi-1944-1/2", 0, 256, 0);
    for (const double ebn0_db : {1.75, 2.0, 2.25, 2.5, 2.75}) {
        const count fast = simulate(load, "min-sum", ebn0_db, 30, 2e7);
        const count exact = simulate(load, "sum-product", ebn0_db, 30, 4e6);
        std::printf("| %.2f | %.1e | %.0f | %.1e | %.0f |\n", ebn0_db, exact.errors / exact.frames,
                    exact.errors, fast.errors / fast.frames, fast.errors);
        std::fflush(stdout);
    }
}

} // namespace

int main(int argc, char **argv)
{
    return guarded([&] { run(argc > 1 ? argv[1] : ""); });
}
