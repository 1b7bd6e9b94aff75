#include "detect/mimo/kernels.h"

const bxp_mimo_kernels bxp_mimo_avx512 = {load, run};
