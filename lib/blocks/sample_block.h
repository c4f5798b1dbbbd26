// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_CODELINK_SAMPLE_BLOCK_H
#define INCLUDED_CODELINK_SAMPLE_BLOCK_H

#include "core.h"
#include "draining_block.h"

namespace gr::codelink
{

inline gr::io_signature::sptr sample_signature(bool real = false)
{
    return gr::io_signature::make(1, 1, real ? sizeof(float) : sizeof(gr_complex));
}

// Adapts a core object that turns complex samples into complex samples.
template <typename Object, auto process_samples, auto flush_samples>
class sample_block : public draining_block
{
protected:
    explicit sample_block(owned<Object> object) : d_object(std::move(object)) {}

    codelink_progress process(const void *in, size_t count, gr_vector_void_star &outs,
                              size_t capacity) override
    {
        return process_samples(d_object.get(), static_cast<const codelink_complex *>(in), count,
                               static_cast<codelink_complex *>(outs[0]), capacity);
    }

    size_t flush(gr_vector_void_star &outs, size_t capacity) override
    {
        return flush_samples(d_object.get(), static_cast<codelink_complex *>(outs[0]), capacity);
    }

    owned<Object> d_object;
};

// Changes one field of an object's settings. If the core refuses, they stay as they were.
template <typename Object, typename Settings, typename Change>
void change_settings(std::mutex &mutex, bool (*set)(Object *, const Settings *, codelink_error *),
                     const owned<Object> &object, Settings &settings, Change change)
{
    const std::lock_guard lock(mutex);
    Settings changed = settings;
    change(changed);
    checked(set, object.get(), &changed);
    settings = changed;
}

} // namespace gr::codelink

#endif
