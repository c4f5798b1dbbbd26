// SPDX-License-Identifier: GPL-3.0-or-later
#include "sample_block.h"

#include <codelink/channel.h>
#include <gnuradio/codelink/channel.h>

namespace gr::codelink
{
namespace
{

class channel_impl
    : public channel,
      public sample_block<codelink_channel, codelink_channel_process, codelink_channel_flush>
{
    using settings = codelink_channel_settings;

public:
    explicit channel_impl(const settings &initial)
        : gr::block("channel", sample_signature(), sample_signature()),
          sample_block({checked(codelink_channel_create, &initial), codelink_channel_destroy}),
          d_settings(initial)
    {
        set_relative_rate(1 / d_step);
        set_tag_propagation_policy(TPP_DONT); // the rate can change
    }

    void set_ebn0_db(double db) override
    {
        change_settings(d_core_mutex, codelink_channel_set, d_object, d_settings,
                        [db](settings &changed) { changed.noise.ebn0_db = db; });
    }
    void set_offset_hz(double hz) override { set(&settings::offset_hz, hz); }
    void set_drift_hz_per_s(double rate) override { set(&settings::drift_hz_per_s, rate); }
    void set_phase_rad(double rad) override { set(&settings::phase_rad, rad); }
    void set_clock_ppm(double ppm) override { set(&settings::clock_ppm, ppm); }

private:
    void set(double settings::*field, double value)
    {
        change_settings(d_core_mutex, codelink_channel_set, d_object, d_settings,
                        [&](settings &changed) { changed.*field = value; });
    }

    codelink_progress process(const void *in, size_t count, gr_vector_void_star &outs,
                              size_t capacity) override
    {
        if (const double step = step_of(d_settings); step != d_step) {
            d_origin += static_cast<double>(nitems_written(0)) * (d_step - step);
            d_step = step;
        }
        const codelink_progress done = sample_block::process(in, count, outs, capacity);
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, done.consumed);
        for (gr::tag_t &tag : tags) {
            const auto place = std::llround((static_cast<double>(tag.offset) - d_origin) / d_step);
            tag.offset = std::max<int64_t>(place, static_cast<int64_t>(nitems_written(0)));
            add_item_tag(0, tag);
        }
        return done;
    }

    static double step_of(const settings &given) { return 1 + given.clock_ppm * 1e-6; }

    settings d_settings;
    // Output sample i is the input at d_origin + i * d_step.
    double d_origin = 0;
    double d_step = step_of(d_settings);
};

class real_channel_impl : public real_channel
{
public:
    explicit real_channel_impl(const codelink_noise_settings &settings)
        : gr::sync_block("real_channel", sample_signature(true), sample_signature(true)),
          d_settings(settings),
          d_noise(checked(codelink_noise_create, &settings), codelink_noise_destroy)
    {
    }

    void set_ebn0_db(double db) override
    {
        change_settings(d_core_mutex, codelink_noise_set, d_noise, d_settings,
                        [db](codelink_noise_settings &changed) { changed.ebn0_db = db; });
    }

    int work(int noutput_items, gr_vector_const_void_star &input_items,
             gr_vector_void_star &output_items) override
    {
        const std::lock_guard lock(d_core_mutex);
        codelink_noise_add(d_noise.get(), static_cast<const float *>(input_items[0]), noutput_items,
                           static_cast<float *>(output_items[0]));
        return noutput_items;
    }

private:
    codelink_noise_settings d_settings;
    owned<codelink_noise> d_noise;
    std::mutex d_core_mutex;
};

} // namespace

channel::sptr channel::make(double sample_rate, double bit_rate, double ebn0_db, double offset_hz,
                            double drift_hz_per_s, double phase_rad, double clock_ppm,
                            uint64_t seed)
{
    return gnuradio::make_block_sptr<channel_impl>(codelink_channel_settings{
        {sample_rate, bit_rate, ebn0_db, seed}, offset_hz, drift_hz_per_s, phase_rad, clock_ppm});
}

real_channel::sptr real_channel::make(double sample_rate, double bit_rate, double ebn0_db,
                                      uint64_t seed)
{
    return gnuradio::make_block_sptr<real_channel_impl>(
        codelink_noise_settings{sample_rate, bit_rate, ebn0_db, seed});
}

} // namespace gr::codelink
