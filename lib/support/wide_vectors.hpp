#pragma once

#include <cstdlib>  // says which C library this is

/// Compiles a function for AVX2 and AVX-512 as well; the best version is chosen when the program loads.
/// That choice takes glibc's loader.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define DTCRIT_WIDE_VECTORS [[gnu::target_clones("avx512f", "avx2", "default")]]
#else
#define DTCRIT_WIDE_VECTORS
#endif
