#include <boxplus/core.h>

const char *bxp_version(void)
{
    return BXP_VERSION_TEXT;
}
