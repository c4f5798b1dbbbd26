// SPDX-License-Identifier: GPL-3.0-or-later
// What the files that bind the core's objects share.
#ifndef INCLUDED_CODELINK_ARRAYS_H
#define INCLUDED_CODELINK_ARRAYS_H

#include "bindings.h"
#include "core.h"

#include <pybind11/numpy.h>

#include <mutex>

namespace py = pybind11;
using gr::codelink::c_text;
using gr::codelink::checked;
using gr::codelink::owned;

template <typename Item>
using flat = py::array_t<Item, py::array::c_style>;

// Work runs without the interpreter lock, so each object has a lock of its own.
template <typename Object>
struct guarded {
    explicit guarded(owned<Object> created) : object(std::move(created)) {}

    template <typename Work>
    auto use(Work work)
    {
        const py::gil_scoped_release released;
        const std::lock_guard lock(mutex);
        return work(object.get());
    }

    owned<Object> object;
    std::mutex mutex;
};

template <typename Item>
flat<Item> to_array(std::vector<Item> items)
{
    auto *kept = new std::vector<Item>(std::move(items));
    const py::capsule owner(kept,
                            [](void *held) { delete static_cast<std::vector<Item> *>(held); });
    return flat<Item>(static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

#endif
