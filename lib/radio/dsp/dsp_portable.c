#include "radio/dsp/dsp_kernels.h"

const bxp_dsp bxp_dsp_portable = DSP_KERNELS;
