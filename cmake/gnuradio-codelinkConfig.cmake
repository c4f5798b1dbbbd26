# SPDX-License-Identifier: GPL-3.0-or-later
include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10 COMPONENTS fec)
find_dependency(codelink)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-codelinkTargets.cmake)
