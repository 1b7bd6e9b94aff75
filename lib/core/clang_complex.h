/* glibc's <complex.h> gives C11's CMPLX macros to GCC alone, so the build adds these for Clang. */
#ifndef BOXPLUS_CORE_CLANG_COMPLEX_H
#define BOXPLUS_CORE_CLANG_COMPLEX_H

#define CMPLX(re, im) __builtin_complex((double)(re), (double)(im))
#define CMPLXF(re, im) __builtin_complex((float)(re), (float)(im))

#endif
