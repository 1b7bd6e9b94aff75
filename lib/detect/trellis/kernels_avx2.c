#include "detect/trellis/viterbi_kernels.h"

const bxp_trellis_kernels bxp_trellis_avx2 = {detect, evidence, viterbi};
