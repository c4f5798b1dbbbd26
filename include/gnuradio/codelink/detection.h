// SPDX-License-Identifier: GPL-3.0-or-later
// Detectors and discrete channels; see <codelink/detection.h>. Empty priors or penalties select
// the defaults. A byte that a block has no entry for is logged, and ends the flowgraph.
#ifndef INCLUDED_CODELINK_DETECTION_H
#define INCLUDED_CODELINK_DETECTION_H

#include <gnuradio/codelink/api.h>
#include <gnuradio/sync_decimator.h>

namespace gr::codelink
{

using real_matrix = std::vector<std::vector<double>>;

// Floats in, `repeats` signal vectors at a time; the number of a hypothesis out.
class CODELINK_BLOCKS_API gaussian_detector : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<gaussian_detector>;
    static sptr make(const real_matrix &signals, double noise_variance,
                     const std::vector<double> &priors, const real_matrix &penalties,
                     size_t repeats);
    virtual void set_noise_variance(double variance) = 0;
};

// Bytes in, `repeats` at a time.
class CODELINK_BLOCKS_API discrete_detector : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<discrete_detector>;
    static sptr make(const real_matrix &likelihoods, const std::vector<double> &priors,
                     const real_matrix &penalties, size_t repeats);
};

// The mean of each `repeats` runs of `length` floats.
class CODELINK_BLOCKS_API repeat_combiner : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<repeat_combiner>;
    static sptr make(size_t repeats, size_t length);
};

class CODELINK_BLOCKS_API discrete_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<discrete_channel>;
    static sptr make(const real_matrix &transitions, uint64_t seed);
};

// Flips each bit with this probability.
class CODELINK_BLOCKS_API symmetric_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<symmetric_channel>;
    static sptr make(double probability, uint64_t seed);
    virtual void set_probability(double probability) = 0;
};

// Replaces each bit by 2 with this probability.
class CODELINK_BLOCKS_API erasure_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<erasure_channel>;
    static sptr make(double probability, uint64_t seed);
    virtual void set_probability(double probability) = 0;
};

} // namespace gr::codelink

#endif
