/* Stands in for CMSIS-Core, which the source package lacks. It gives the library the compiler's own
 * intrinsics, so that each core runs the code that it would on a board. */
#ifndef CMSIS_COMPILER_H
#define CMSIS_COMPILER_H

#include <arm_acle.h>

#define __STATIC_INLINE static inline
#define __STATIC_FORCEINLINE static inline __attribute__((always_inline))
#define __ALIGNED(bytes) __attribute__((aligned(bytes)))
#define __WEAK __attribute__((weak))
#define __ASM __asm__

#define __CLZ(x) ((x) ? __builtin_clz(x) : 32)
#define __SSAT __ssat
#define __USAT __usat
#define __QADD __qadd
#define __QSUB __qsub
#define __SMUAD __smuad
#define __SMUADX __smuadx
#define __SMLALD __smlald
#define __SMLALDX __smlaldx
#define __PKHBT(low, high, shift) (((uint32_t)(low) & 0xFFFFu) | (((uint32_t)(high) << (shift)) & 0xFFFF0000u))

#endif
