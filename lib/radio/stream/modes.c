#include "radio/stream/modes.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "core/error.h"
#include "core/memory.h"

#define CODE(k, rate) "scldgm:k=" #k ",rate=" rate
#define MODE(modulation, k, rate, bits, esn0_db)                                                   \
    {                                                                                              \
        modulation "-" rate, modulation, CODE(k, rate), "1x1", bits, esn0_db                       \
    }

/* Dense constellations take longer codes, so that the header stays a small part of the frame.
 * tools/thresholds.py measures the Es/N0. */
static const bxp_air_mode modes[] = {
    {MODE("qpsk", 8192, "1/4", 0.5, -3.2), 1, "bpsk", CODE(1024, "1/4")},
    {MODE("bpsk", 8192, "1/2", 0.5, -2.2), 2, "bpsk", CODE(1024, "1/3")},
    {MODE("qpsk", 8192, "1/3", 2.0 / 3, -1.7), 3, "qpsk", CODE(1024, "1/4")},
    {MODE("qpsk", 8192, "1/2", 1, 0.8), 4, "qpsk", CODE(1024, "1/3")},
    {MODE("qpsk", 8192, "2/3", 4.0 / 3, 2.9), 5, "qpsk", CODE(1024, "1/2")},
    {MODE("qpsk", 8192, "3/4", 1.5, 4.0), 6, "qpsk", CODE(1024, "1/2")},
    {MODE("16qam", 16384, "1/2", 2, 5.8), 7, "qpsk", CODE(2048, "3/4")},
    {MODE("8psk", 16384, "2/3", 2, 6.4), 8, "8psk", CODE(2048, "1/2")},
    {MODE("16qam", 16384, "2/3", 8.0 / 3, 8.6), 9, "16qam", CODE(2048, "1/2")},
    {MODE("16qam", 16384, "3/4", 3, 9.9), 10, "16qam", CODE(2048, "2/3")},
    {MODE("64qam", 24576, "2/3", 4, 13.4), 11, "16qam", CODE(2048, "3/4")},
    {MODE("64qam", 24576, "3/4", 4.5, 15.1), 12, "64qam", CODE(2048, "2/3")},
    {MODE("64qam", 24576, "5/6", 5, 16.9), 13, "64qam", CODE(2048, "2/3")},
    {MODE("256qam", 32768, "3/4", 6, 20.2), 14, "64qam", CODE(2048, "3/4")},
    {MODE("256qam", 32768, "7/8", 7, 23.2), 15, "256qam", CODE(2048, "3/4")},
};

static const char *const modulations[] = {"bpsk",   "qpsk",    "8psk",    "16qam",   "64qam",
                                          "256qam", "de-bpsk", "de-qpsk", "de-8psk", "de-16qam"};
enum { OTHER_MODULATION = 15 };

const bxp_mode *bxp_mode_at(size_t index)
{
    return index < BXP_COUNT_OF(modes) ? &modes[index].mode : NULL;
}

const bxp_air_mode *bxp_mode_named(const char *name, bxp_error *error)
{
    char names[sizeof error->message / 2] = "";
    for (size_t i = 0; i < BXP_COUNT_OF(modes); i++) {
        if (strcasecmp(name ? name : BXP_DEFAULT_MODE, modes[i].mode.name) == 0)
            return &modes[i];
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", modes[i].mode.name);
    }
    bxp_fail(error, BXP_ERROR_INVALID, "unknown mode '%.200s'; the modes are %s", name, names);
    return NULL;
}

const bxp_air_mode *bxp_mode_numbered(unsigned number)
{
    for (size_t i = 0; i < BXP_COUNT_OF(modes); i++)
        if (modes[i].number == number)
            return &modes[i];
    return NULL;
}

unsigned bxp_modulation_number(const char *name)
{
    for (unsigned i = 0; i < BXP_COUNT_OF(modulations); i++)
        if (strcasecmp(name ? name : "qpsk", modulations[i]) == 0)
            return i;
    return OTHER_MODULATION;
}

const char *bxp_modulation_name(unsigned number)
{
    return number < BXP_COUNT_OF(modulations) ? modulations[number] : NULL;
}
