// SPDX-License-Identifier: GPL-3.0-or-later
// What the decoder benchmarks share. All decoders of a code get the same noisy frames, and each
// one's error rates are printed as proof that it decoded them.
#ifndef INCLUDED_CODELINK_HARNESS_H
#define INCLUDED_CODELINK_HARNESS_H

#include "core.h"

#include <codelink/channel.h>

#include <functional>
#include <vector>

using gr::codelink::checked;
using gr::codelink::make_code;
using gr::codelink::owned;

struct workload {
    std::string name;
    size_t k = 0, n = 0, frames = 0;
    std::vector<uint8_t> bits;
    std::vector<float> soft; // true log ratios
    float mean = 0;          // of their magnitude, before noise
};

workload make_workload(const std::string &name, size_t frame_bits, size_t frames, double ebn0_db,
                       const std::string &mode = "terminated");

// The same frames under fresh noise.
class noisy_frames
{
public:
    noisy_frames(workload &load, std::vector<uint8_t> coded, double ebn0_db);
    noisy_frames(workload &load, double ebn0_db);
    void renew();

private:
    workload &d_load;
    std::vector<uint8_t> d_coded;
    owned<codelink_noise> d_noise;
};

size_t wrong_frames(const workload &load, const std::vector<uint8_t> &bits);

using decoder = std::function<void(uint8_t *bits)>;

struct options {
    std::string algorithm;
    unsigned iterations = 0;
    bool early_stop = true;
    bool soft_output = false;
    bool int8_input = false;
};

decoder ours(const workload &load, size_t batch, const options &chosen = {});

// A clean value is 32.
std::vector<int8_t> signed_bytes(const workload &load);

// gr-fec's Viterbi and libfec take bytes. Converting to them is not counted in their time.
std::vector<uint8_t> offset_binary(const workload &load);

// The CPU time of the best of at least three runs, and of as many as take `least_seconds`.
// A shared core can run at half speed for seconds on end.
double best_seconds(const std::function<void()> &work, double least_seconds = 3);

struct figures {
    double mbps, microseconds, ber, fer;
};

figures measure(const workload &load, const decoder &decode);

// Y: gr-fec's cc_decoder on K=7 frames of 2048 bits, at 3 dB.
figures yardstick();

// Starts with the yardstick.
class table
{
public:
    table();
    void row(const std::string &code, const std::string &label, figures measured) const;

    // One row for each SIMD level that this processor has.
    void levels(const std::string &code, const std::string &how, const workload &load,
                const std::function<decoder()> &make) const;

private:
    double d_yardstick = 0;
};

// Returns the exit status.
int guarded(const std::function<void()> &run);

#endif
