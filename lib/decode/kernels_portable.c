#include "decode/kernel_table.h"

const bxp_decode_kernels bxp_decode_kernels_portable = DECODE_KERNELS;
