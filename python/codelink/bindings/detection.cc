// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/codelink/detection.h>

namespace
{

template <typename Block>
using decimator_class = block_class<Block, gr::sync_decimator, gr::sync_block>;

template <typename Block>
void bind_binary_channel(py::module_ &module, const char *name, const char *doc)
{
    block_class<Block, gr::sync_block>(module, name, doc)
        .def(py::init(&Block::make), arg("probability"), arg("seed") = 0)
        .def("set_probability", &Block::set_probability, arg("probability"));
}

} // namespace

void bind_detection(py::module_ &module)
{
    const auto priors = arg("priors") = std::vector<double>();
    const auto penalties = arg("penalties") = blocks::real_matrix();
    const auto repeats = arg("repeats") = 1;
    decimator_class<blocks::gaussian_detector>(module, "gaussian_detector",
                                               "Decides among signals in Gaussian noise.")
        .def(py::init(&blocks::gaussian_detector::make), arg("signals"),
             arg("noise_variance") = 1.0, priors, penalties, repeats)
        .def("set_noise_variance", &blocks::gaussian_detector::set_noise_variance,
             arg("noise_variance"));
    decimator_class<blocks::discrete_detector>(module, "discrete_detector",
                                               "Decides from a discrete channel's outputs.")
        .def(py::init(&blocks::discrete_detector::make), arg("likelihoods"), priors, penalties,
             repeats);
    decimator_class<blocks::repeat_combiner>(module, "repeat_combiner", "Averages repeats.")
        .def(py::init(&blocks::repeat_combiner::make), arg("repeats"), arg("length") = 1);
    block_class<blocks::discrete_channel, gr::sync_block>(
        module, "discrete_channel", "A channel given by its transition probabilities.")
        .def(py::init(&blocks::discrete_channel::make), arg("transitions"), arg("seed") = 0);
    bind_binary_channel<blocks::symmetric_channel>(module, "symmetric_channel", "Flips bits.");
    bind_binary_channel<blocks::erasure_channel>(module, "erasure_channel", "Erases bits.");
}
