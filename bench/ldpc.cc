// SPDX-License-Identifier: GPL-3.0-or-later
// LDPC throughput on one core, beside gr-fec and IT++. The argument is a folder with the WiMAX
// matrix.
#include "itpp_ldpc.h"

#include <gnuradio/fec/ldpc_decoder.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>

namespace
{

// `load` must have the message where gr-fec does.
decoder gr_fec(const workload &load, const std::string &alist, int iterations)
{
    // It takes a value x for a log ratio of x / (2 sigma^2), and its sigma is 0.5 by default.
    const auto peer = gr::fec::ldpc_decoder::make(alist, 0.5, iterations);
    std::vector<float> halved(load.soft.size());
    std::transform(load.soft.begin(), load.soft.end(), halved.begin(),
                   [](float x) { return x / 2; });
    return [&load, peer, halved](uint8_t *bits) mutable {
        for (size_t frame = 0; frame < load.frames; frame++)
            peer->generic_work(&halved[frame * load.n], bits + frame * load.k);
    };
}

void time_wimax(const table &out, const std::string &alist)
{
    const std::string fixed = "WiMAX, 10 iterations";
    const std::string stopping = "WiMAX, up to 50";
    const workload many = make_workload("ldpc:" + alist, 0, 16384, 2.5);
    const workload few = make_workload(many.name, 0, 2048, 2.5);
    out.levels(fixed, "", many, [&] { return ours(many, many.frames, {"", 10, false}); });
    out.levels(fixed, ", one frame a call", many, [&] { return ours(many, 1, {"", 10, false}); });
    out.row(fixed, "IT++", measure(few, itpp_ldpc(few, alist, 10, false)));
    out.row(stopping, "codelink", measure(many, ours(many, many.frames)));
    out.row(stopping, "codelink, one frame a call", measure(many, ours(many, 1)));
    out.row(stopping, "codelink sum-product",
            measure(many, ours(many, many.frames, {"sum-product"})));
    const workload reordered = make_workload(many.name + ",order=gr-fec", 0, few.frames, 2.5);
    out.row(stopping, "gr-fec", measure(reordered, gr_fec(reordered, alist, 50)));
    out.row(stopping, "IT++", measure(few, itpp_ldpc(few, alist, 50, true)));
}

std::vector<std::string> built_in(const std::string &family)
{
    const std::vector<std::string> rates{"1/4", "1/3", "2/5", "1/2", "3/5", "2/3",
                                         "3/4", "4/5", "5/6", "8/9", "9/10"};
    std::vector<std::string> guesses{"ccsds-128", "ccsds-256", "ccsds-512", "ccsds-c2"};
    for (const char *stem : {"wifi-648-", "wifi-1296-", "wifi-1944-", "dvbs2-16200-",
                             "dvbs2-64800-", "ar4ja-1024-", "ar4ja-4096-", "ar4ja-16384-"}) {
        for (const std::string &rate : rates)
            guesses.push_back(stem + rate);
    }
    for (int size = 2; size <= 384; size++) {
        for (const char *stem : {"nr-bg1-", "nr-bg2-"})
            guesses.push_back(stem + std::to_string(size));
    }
    std::vector<std::string> names;
    for (const std::string &guess : guesses) {
        const std::string name = "ldpc:" + guess;
        if (guess.rfind(family, 0) == 0 &&
            owned<codelink_code>(codelink_code_create(name.c_str(), nullptr, nullptr),
                                 codelink_code_destroy))
            names.push_back(name);
    }
    return names;
}

// Decoding is timed at 6 dB, where it needs the fewest iterations that it ever does in use.
void time_encoders(const std::string &family, size_t batch)
{
    constexpr double BRIEF_SECONDS = 0.02;
    double slowest = INFINITY;
    double least_lead = INFINITY;
    const std::vector<std::string> names = built_in(family);
    for (const std::string &name : names) {
        const workload load = make_workload(name, 0, 64, 6);
        const auto code = make_code(name, 0, "terminated");
        std::vector<uint8_t> out(load.soft.size());
        const decoder decode = ours(load, batch);
        const double encoding = best_seconds(
            [&] {
                for (size_t i = 0; i < load.frames; i += batch)
                    codelink_code_encode(code.get(), &load.bits[i * load.k], batch,
                                         &out[i * load.n]);
            },
            BRIEF_SECONDS);
        slowest = std::min(slowest, static_cast<double>(load.bits.size()) / encoding / 1e6);
        least_lead = std::min(least_lead,
                              best_seconds([&] { decode(out.data()); }, BRIEF_SECONDS) / encoding);
    }
    std::printf("| %s | %zu | %zu | %.0f | %.1f |\n", family.c_str(), names.size(), batch, slowest,
                least_lead);
}

void run(const std::string &alist)
{
    const table out;
    if (std::filesystem::exists(alist))
        time_wimax(out, alist);
    else
        std::fprintf(stderr, "No WiMAX rows: its matrix is not at '%s'\n", alist.c_str());
    const workload dvb = make_workload("ldpc:dvbs2-64800-1/2", 0, 32, 2);
    out.levels("DVB-S2, up to 25", ", one frame a call", dvb, [&] {
        return ours(dvb, 1, {"", 25});
    });

    std::printf("\n| Family | Codes | Frames a call | Slowest encoder, Mbit/s | Least lead over "
                "the decoder |\n|---|--:|--:|--:|--:|\n");
    for (const char *family : {"wifi", "dvbs2", "ccsds", "ar4ja", "nr"}) {
        time_encoders(family, 1);
        time_encoders(family, 64);
    }
}

} // namespace

int main(int argc, char **argv)
{
    return guarded([&] { run(std::string(argc > 1 ? argv[1] : ".") + "/WIMAX_288_576.alist"); });
}
