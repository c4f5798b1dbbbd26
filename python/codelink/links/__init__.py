# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole links as flowgraphs, for `codelink link`."""
