#include "radio/dsp/dsp_kernels.h"

const bxp_dsp bxp_dsp_avx2 = DSP_KERNELS;
