#include "code/code_list.h"

#include <string.h>
#include <unistd.h>

size_t bxp_code_list_split(const char *list, const char **specs, size_t most, bxp_pool *pool)
{
    const size_t size = strlen(list) + 1;
    char *rest = bxp_pool_allocate(pool, size, 1);
    if (!rest)
        return 0;
    memcpy(rest, list, size);
    const char *separators = strchr(list, ';') && access(list, F_OK) != 0 ? ";" : "";
    size_t count = 0;
    for (; rest; count++) {
        const char *spec = strsep(&rest, separators);
        if (count < most)
            specs[count] = count ? spec + strspn(spec, " ") : spec;
    }
    return count;
}
