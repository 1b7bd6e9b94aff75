#include "io/usrp/library.h"

#include <dlfcn.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"

#define ENTRY(name) {#name, offsetof(bxp_uhd, name)},

static const struct {
    const char *name;
    size_t offset;
} functions[] = {BXP_UHD_FUNCTIONS(ENTRY)};

bxp_status bxp_uhd_load(bxp_uhd *uhd, bxp_error *error)
{
    /* Where it was when we were built, and then wherever the system keeps it. */
    const int flags = RTLD_LAZY | RTLD_NODELETE;
    void *library = dlopen(BXP_UHD_FOLDER "/" BXP_UHD_LIBRARY, flags);
    if (!library)
        library = dlopen(BXP_UHD_LIBRARY, flags);
    if (!library)
        return bxp_fail(error, BXP_ERROR_IO, "cannot load UHD: %s", dlerror());
    bxp_status status = BXP_OK;
    for (size_t i = 0; i < BXP_COUNT_OF(functions) && status == BXP_OK; i++) {
        void *function = dlsym(library, functions[i].name);
        if (!function)
            status = bxp_fail(error, BXP_ERROR_IO, BXP_UHD_LIBRARY " lacks %s", functions[i].name);
        memcpy((char *)uhd + functions[i].offset, &function, sizeof function);
    }
    dlclose(library);
    return status;
}
