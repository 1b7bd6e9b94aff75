#include "detect/demap_kernels.h"

const bxp_demap_kernels bxp_demap_avx512 = {demap, match};
