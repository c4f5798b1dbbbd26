# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter analog digital trellis)
# Static: its Reed-Solomon functions have the names of gr-fec's.
find_library(LIBFEC_LIBRARY NAMES libfec.a fec REQUIRED)

add_executable(bench_viterbi viterbi.cc)
target_include_directories(bench_viterbi PRIVATE ${PROJECT_SOURCE_DIR}/lib/blocks)
target_compile_definitions(bench_viterbi PRIVATE
    THREE_STATE_FSM="${PROJECT_SOURCE_DIR}/examples/three_state.fsm")
target_link_libraries(bench_viterbi PRIVATE
    codelink gnuradio::gnuradio-fec gnuradio::gnuradio-trellis ${LIBFEC_LIBRARY})
