/* Unscaled transforms between two buffers of one size, by FFTW. */
#ifndef BOXPLUS_RADIO_FFT_H
#define BOXPLUS_RADIO_FFT_H

#include <complex.h>

#include "core/memory.h"

typedef struct bxp_fft {
    float complex *time, *frequency;
    struct fftwf_plan_s *forward, *backward;
} bxp_fft;

/* A failure is marked in `pool`, which holds the buffers. Release before freeing the pool. */
void bxp_fft_init(bxp_fft *fft, size_t size, bxp_pool *pool);
void bxp_fft_release(bxp_fft *fft);

/* Each may overwrite its input. */
void bxp_fft_forward(const bxp_fft *fft);
void bxp_fft_backward(const bxp_fft *fft);

#endif
