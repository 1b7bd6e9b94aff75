#include "radio/dsp/dsp_kernels.h"

const bxp_dsp bxp_dsp_avx512 = DSP_KERNELS;
