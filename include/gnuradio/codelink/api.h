// SPDX-License-Identifier: GPL-3.0-or-later
// Blocks refuse a bad argument with std::invalid_argument, and an unreadable file with file_error.
// Their setters and status() may be called from any thread. docs/blocks.md lists the status keys.
#ifndef INCLUDED_CODELINK_API_H
#define INCLUDED_CODELINK_API_H

#include <gnuradio/attributes.h>

#include <stdexcept>

#define CODELINK_BLOCKS_API __GR_ATTR_EXPORT

namespace gr::codelink
{

class CODELINK_BLOCKS_API file_error : public std::runtime_error
{
public:
    using std::runtime_error::runtime_error;
};

} // namespace gr::codelink

#endif
