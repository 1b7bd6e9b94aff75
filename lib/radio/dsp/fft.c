#include "radio/dsp/fft.h"

#include <fftw3.h>

void bxp_fft_init(bxp_fft *fft, size_t size, bxp_pool *pool)
{
    fft->time = bxp_pool_allocate(pool, size, sizeof *fft->time);
    fft->frequency = bxp_pool_allocate(pool, size, sizeof *fft->frequency);
    if (pool->failed)
        return;
    /* The process shares one planner. Timed plans would round differently from run to run. */
    fftwf_make_planner_thread_safe();
    const unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT;
    fft->forward = fftwf_plan_dft_1d((int)size, fft->time, fft->frequency, FFTW_FORWARD, flags);
    fft->backward = fftwf_plan_dft_1d((int)size, fft->frequency, fft->time, FFTW_BACKWARD, flags);
    pool->failed = !fft->forward || !fft->backward;
}

void bxp_fft_release(bxp_fft *fft)
{
    if (fft->forward)
        fftwf_destroy_plan(fft->forward);
    if (fft->backward)
        fftwf_destroy_plan(fft->backward);
}

void bxp_fft_forward(const bxp_fft *fft)
{
    fftwf_execute(fft->forward);
}

void bxp_fft_backward(const bxp_fft *fft)
{
    fftwf_execute(fft->backward);
}
