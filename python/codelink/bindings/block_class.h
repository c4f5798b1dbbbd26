// SPDX-License-Identifier: GPL-3.0-or-later
// What the files that bind blocks share.
#ifndef INCLUDED_CODELINK_BLOCK_CLASS_H
#define INCLUDED_CODELINK_BLOCK_CLASS_H

#include "bindings.h"

#include <gnuradio/block.h>
#include <gnuradio/codelink/api.h>
#include <pybind11/stl.h>

namespace py = pybind11;
namespace blocks = gr::codelink;
using py::arg;

template <typename Block, typename... Bases>
using block_class = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

template <typename Block>
py::object status_of(Block &block)
{
    return to_python(block.status());
}

#endif
