// SPDX-License-Identifier: GPL-3.0-or-later
#include "sample_block.h"

#include <codelink/mixer.h>
#include <gnuradio/codelink/converters.h>

namespace gr::codelink
{
namespace
{

template <typename Interface>
class converter_impl : public Interface
{
    static constexpr bool UP = std::is_same_v<Interface, upconverter>;

public:
    converter_impl(const codelink_mixer_settings &settings, bool real)
        : gr::sync_block(UP ? "upconverter" : "downconverter", sample_signature(real && !UP),
                         sample_signature(real && UP)),
          d_settings(settings), d_real(real),
          d_mixer(checked(codelink_mixer_create, &settings), codelink_mixer_destroy)
    {
    }

    void set_carrier_hz(double hz) override { set(&codelink_mixer_settings::carrier_hz, hz); }
    void set_mismatch_hz(double hz) override { set(&codelink_mixer_settings::mismatch_hz, hz); }
    void set_phase_rad(double rad) override { set(&codelink_mixer_settings::phase_rad, rad); }

    int work(int noutput_items, gr_vector_const_void_star &input_items,
             gr_vector_void_star &output_items) override
    {
        const auto *in = static_cast<const codelink_complex *>(input_items[0]);
        auto *out = static_cast<codelink_complex *>(output_items[0]);
        const std::lock_guard lock(d_core_mutex);
        if (!d_real)
            (UP ? codelink_mixer_up : codelink_mixer_down)(d_mixer.get(), in, noutput_items, out);
        else if (UP)
            codelink_mixer_up_real(d_mixer.get(), in, noutput_items,
                                   static_cast<float *>(output_items[0]));
        else
            codelink_mixer_down_real(d_mixer.get(), static_cast<const float *>(input_items[0]),
                                     noutput_items, out);
        return noutput_items;
    }

private:
    void set(double codelink_mixer_settings::*field, double value)
    {
        change_settings(d_core_mutex, codelink_mixer_set, d_mixer, d_settings,
                        [&](codelink_mixer_settings &settings) { settings.*field = value; });
    }

    codelink_mixer_settings d_settings;
    bool d_real;
    owned<codelink_mixer> d_mixer;
    std::mutex d_core_mutex;
};

} // namespace

upconverter::sptr upconverter::make(double sample_rate, double carrier_hz, double mismatch_hz,
                                    double phase_rad, bool real)
{
    return gnuradio::make_block_sptr<converter_impl<upconverter>>(
        codelink_mixer_settings{sample_rate, carrier_hz, mismatch_hz, phase_rad}, real);
}

downconverter::sptr downconverter::make(double sample_rate, double carrier_hz, double mismatch_hz,
                                        double phase_rad, bool real)
{
    return gnuradio::make_block_sptr<converter_impl<downconverter>>(
        codelink_mixer_settings{sample_rate, carrier_hz, mismatch_hz, phase_rad}, real);
}

} // namespace gr::codelink
