// SPDX-License-Identifier: GPL-3.0-or-later
#include "sample_block.h"

#include <codelink/pulse.h>
#include <gnuradio/codelink/pulse.h>

namespace gr::codelink
{
namespace
{

codelink_pulse describe_pulse(double samples_per_symbol, const std::string &shape, double rolloff,
                              unsigned span)
{
    codelink_pulse pulse{CODELINK_ROOT_RAISED_COSINE, samples_per_symbol, rolloff, span};
    checked(codelink_pulse_shape_named, c_text(shape), &pulse.shape);
    return pulse;
}

class pulse_shaper_impl
    : public pulse_shaper,
      public sample_block<codelink_shaper, codelink_shaper_process, codelink_shaper_flush>
{
public:
    explicit pulse_shaper_impl(const codelink_pulse &pulse)
        : gr::block("pulse_shaper", sample_signature(), sample_signature()),
          sample_block({checked(codelink_shaper_create, &pulse), codelink_shaper_destroy})
    {
        set_relative_rate(pulse.samples_per_symbol);
    }
};

class matched_filter_impl
    : public matched_filter,
      public sample_block<codelink_matched_filter, codelink_matched_filter_process,
                          codelink_matched_filter_flush>
{
public:
    matched_filter_impl(const codelink_pulse &pulse, unsigned outputs_per_symbol)
        : gr::block("matched_filter", sample_signature(), sample_signature()),
          sample_block({checked(codelink_matched_filter_create, &pulse, outputs_per_symbol),
                        codelink_matched_filter_destroy})
    {
        set_relative_rate(outputs_per_symbol / pulse.samples_per_symbol);
    }
};

} // namespace

pulse_shaper::sptr pulse_shaper::make(double samples_per_symbol, const std::string &pulse,
                                      double rolloff, unsigned span)
{
    return gnuradio::make_block_sptr<pulse_shaper_impl>(
        describe_pulse(samples_per_symbol, pulse, rolloff, span));
}

matched_filter::sptr matched_filter::make(double samples_per_symbol, const std::string &pulse,
                                          double rolloff, unsigned span,
                                          unsigned outputs_per_symbol)
{
    return gnuradio::make_block_sptr<matched_filter_impl>(
        describe_pulse(samples_per_symbol, pulse, rolloff, span), outputs_per_symbol);
}

} // namespace gr::codelink
