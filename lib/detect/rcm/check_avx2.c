#include "detect/rcm/check_kernels.h"

void bxp_rcm_check_avx2(const bxp_rcm_rows *rows, const float *inputs, float *outputs)
{
    check_rows(rows, inputs, outputs);
}
