/* The code with no checks, for a level or a modulation that needs none. */
#include "code/families.h"
#include "code/matrix.h"

enum { CIRCULANT_SIZE = 64 };

bxp_code *bxp_build_uncoded(bxp_spec *spec, bxp_error *error)
{
    bxp_spec_require(spec, "k");
    const uint32_t k = (uint32_t)bxp_spec_integer(spec, "k", 1, 1, BXP_CODE_MAX_VARIABLES);
    if (bxp_spec_finish(spec, error))
        return NULL;
    /* Blocks spare the decoder its lanes of frames. */
    uint32_t z = CIRCULANT_SIZE;
    while (k % z)
        z--;
    bxp_matrix matrix;
    bxp_matrix_start(&matrix, z, 0, k / z);
    return bxp_code_assemble(&matrix, error);
}
