# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Threads REQUIRED)
find_library(CMOCKA_LIBRARY cmocka REQUIRED)
find_library(LIBFEC_LIBRARY NAMES libfec.a fec REQUIRED)

add_library(test_support STATIC support.c signals.c packets.c)
target_compile_definitions(test_support PUBLIC
    _POSIX_C_SOURCE=200809L THREE_STATES="fsm:${PROJECT_SOURCE_DIR}/examples/three_state.fsm")
target_link_libraries(test_support PUBLIC
    codelink ${CMOCKA_LIBRARY} ${LIBFEC_LIBRARY} Threads::Threads m)

set(suites analysis simulation bytes bcjr ber block_codes concatenation deframer detection encoders turbo ldpc matrix_files names packets
    pulses channel receiver streams text viterbi)
if(NOT CODELINK_SANITIZE)
    list(APPEND suites allocation) # it replaces calloc, as the sanitizer does
    list(APPEND suites error_rates) # billions of bits, through code that the others cover
endif()
foreach(suite IN LISTS suites)
    add_executable(test_${suite} test_${suite}.c)
    target_link_libraries(test_${suite} PRIVATE test_support)
    add_test(NAME ${suite} COMMAND test_${suite})
    set_tests_properties(${suite} PROPERTIES TIMEOUT 600)
endforeach()

if(TARGET codelink-pluto)
    add_executable(pluto_client pluto_client.c)
    target_link_libraries(pluto_client PRIVATE codelink-pluto Threads::Threads)
endif()
