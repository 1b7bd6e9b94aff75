/* Products of small probabilities often underflow, and x86 then takes a hundred cycles to round
 * them gradually. Between these two calls the thread flushes them to zero instead. */
#ifndef BOXPLUS_DETECT_TRELLIS_SUBNORMALS_H
#define BOXPLUS_DETECT_TRELLIS_SUBNORMALS_H

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

static inline unsigned bxp_subnormals_flush(void)
{
#ifdef __SSE2__
    const unsigned saved = _MM_GET_FLUSH_ZERO_MODE();
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    return saved;
#else
    return 0;
#endif
}

static inline void bxp_subnormals_restore(unsigned saved)
{
#ifdef __SSE2__
    _MM_SET_FLUSH_ZERO_MODE(saved);
#else
    (void)saved;
#endif
}

#endif
