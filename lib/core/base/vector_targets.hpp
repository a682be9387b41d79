// Chooses the vector units that Highway compiles our hot loops for. Include it before any of Highway's
// headers.
#pragma once

// Each target costs compile time. Those that are newer than AVX-512 add nothing that the loops use, and
// the loops keep vectors in arrays, which scalable vectors do not allow; such processors use NEON or plain
// code.
#define HWY_DISABLED_TARGETS \
    ((HWY_AVX3 - 1) | HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// Every 64-bit ARM has NEON, so this turns the choice at run time off there. With that choice, Highway 1.0
// takes NEON only together with AES instructions, which a Raspberry Pi 4 lacks, and GCC cannot build structs
// of vectors.
#ifdef __aarch64__
#define TOOLCHAIN_MISS_SYS_AUXV_H
#endif
