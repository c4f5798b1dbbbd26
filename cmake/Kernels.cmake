# SPDX-License-Identifier: GPL-3.0-or-later
# Compiles the *_kernels.c files once for each instruction set. lib/core/base/simd.c picks one at
# run time, so nothing else may be built with these flags.

function(codelink_add_kernel_level target level)
    cmake_parse_arguments(PARSE_ARGV 2 ARG "" "" "SOURCES;FLAGS")
    string(TOUPPER ${level} upper)
    add_library(${target}_${level} OBJECT ${ARG_SOURCES})
    target_link_libraries(${target}_${level} PRIVATE codelink_core_options)
    target_compile_definitions(${target}_${level} PRIVATE CL_LEVEL=${level} CL_LEVEL_${upper})
    target_compile_options(${target}_${level} PRIVATE ${ARG_FLAGS}
        $<$<BOOL:${CODELINK_FUZZ}>:-fno-sanitize=fuzzer-no-link>) # they parse nothing
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_${level}>)
endfunction()

function(codelink_add_kernels target)
    codelink_add_kernel_level(${target} portable SOURCES ${ARGN})
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
        codelink_add_kernel_level(${target} avx2 SOURCES ${ARGN} FLAGS -mavx2 -mpopcnt)
        codelink_add_kernel_level(${target} avx512 SOURCES ${ARGN}
            FLAGS -mpopcnt -mavx512f -mavx512bw -mavx512dq -mavx512vl -mprefer-vector-width=512)
        target_compile_definitions(${target} PRIVATE CL_X86_KERNELS)
    elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
        codelink_add_kernel_level(${target} neon SOURCES ${ARGN})
        target_compile_definitions(${target} PRIVATE CL_NEON_KERNELS)
    endif()
endfunction()
