# SPDX-License-Identifier: GPL-3.0-or-later
"""A software PlutoSDR that speaks the iiod protocol on the loopback address."""
