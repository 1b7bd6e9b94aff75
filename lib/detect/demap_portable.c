#include "detect/demap_kernels.h"

const bxp_demap_kernels bxp_demap_portable = {demap, match};
