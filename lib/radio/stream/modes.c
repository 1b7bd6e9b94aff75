#include "radio/stream/modes.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "core/error.h"
#include "core/memory.h"

#define CODE(k, rate) "scldgm:k=" #k ",rate=" rate
#define MODE(modulation, k, rate, bits, esn0_db)                                                   \
    {                                                                                              \
        modulation "-" rate, modulation, CODE(k, rate), "1x1", bits, esn0_db, NULL                 \
    }
#define DIFFERENTIAL_CODE(keys) "named:de-low-floor," keys
#define DIFFERENTIAL_MODE(modulation, bits, esn0_db)                                               \
    {                                                                                              \
        modulation "-1/2", modulation, DIFFERENTIAL_CODE("n=16384,z=128"), "1x1", bits, esn0_db,   \
            NULL                                                                                   \
    }
#define ALAMOUTI_MODE(modulation, k, rate, bits, esn0_db)                                          \
    {                                                                                              \
        "2x1-alamouti-" modulation "-" rate, modulation, CODE(k, rate), "2x1", bits, esn0_db,      \
            "alamouti"                                                                             \
    }
#define PROFILE(z, p, d2, dp) ",z=" #z ",p=" #p ",d1=3,d2=" #d2 ",dp=" #dp
#define MIMO_MODE(antennas, modulation, k, rate, profile, bits, esn0_db)                           \
    {                                                                                              \
        antennas "-" modulation "-" rate, modulation, CODE(k, rate profile), antennas, bits,       \
            esn0_db, NULL                                                                          \
    }

/* Dense constellations take longer codes, so that the header stays a small part of the frame.
 * tools/thresholds.py measures the Es/N0. */
static const bxp_air_mode modes[] = {
    {MODE("qpsk", 8192, "1/4", 0.5, -3.3), 1, "bpsk", CODE(1024, "1/4")},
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

    /* Without pilots. */
    {DIFFERENTIAL_MODE("de-bpsk", 0.5, -0.7), 16, "de-bpsk",
     DIFFERENTIAL_CODE("n=3072,z=32,rate=1/3")},
    {DIFFERENTIAL_MODE("de-qpsk", 1, 2.5), 17, "de-bpsk", DIFFERENTIAL_CODE("n=2048,z=32")},

    /* Each long codeword fills 32 OFDM symbols. A detector that gains from feedback wants a profile
     * of lower degree than the tuned family's. bench/ofdm_loss.c measures the Es/N0. */
    {ALAMOUTI_MODE("qpsk", 6144, "1/2", 1, 1.9), 72, "qpsk", CODE(1024, "1/3")},
    {ALAMOUTI_MODE("16qam", 12288, "1/2", 2, 6.9), 73, "16qam", CODE(2048, "1/3")},
    {ALAMOUTI_MODE("64qam", 24576, "2/3", 4, 14.7), 74, "64qam", CODE(2048, "1/2")},
    {MIMO_MODE("2x2", "qpsk", 12288, "1/2", PROFILE(64, 0.031, 5, 28), 2, 2.7), 64, "qpsk",
     CODE(1024, "1/3")},
    {MIMO_MODE("2x2", "qpsk", 18432, "3/4", "", 3, 7.4), 65, "qpsk", CODE(2048, "1/2")},
    {MIMO_MODE("2x2", "16qam", 24576, "1/2", PROFILE(128, 0.047, 4, 20), 4, 8.2), 66, "16qam",
     CODE(2048, "1/3")},
    {MIMO_MODE("2x2", "16qam", 36864, "3/4", PROFILE(128, 0.042, 3, 16), 6, 13.5), 67, "16qam",
     CODE(2048, "1/2")},
    {MIMO_MODE("2x2", "64qam", 49152, "2/3", "", 8, 19.7), 68, "64qam", CODE(2048, "1/2")},
    {MIMO_MODE("3x3", "qpsk", 18432, "1/2", PROFILE(64, 0.031, 5, 28), 3, 2.6), 80, "qpsk",
     CODE(1024, "1/3")},
    {MIMO_MODE("3x3", "16qam", 36864, "1/2", PROFILE(128, 0.031, 4, 30), 6, 9.6), 81, "16qam",
     CODE(2048, "1/3")},
    {MIMO_MODE("4x4", "qpsk", 24576, "1/2", PROFILE(128, 0.031, 5, 20), 4, 2.4), 96, "qpsk",
     CODE(2048, "1/3")},
    {MIMO_MODE("4x4", "qpsk", 36864, "3/4", "", 6, 6.6), 97, "qpsk", CODE(2048, "1/2")},
    {MIMO_MODE("4x4", "16qam", 49152, "1/2", PROFILE(128, 0.031, 4, 30), 8, 9.3), 98, "16qam",
     CODE(2048, "1/3")},
    {MIMO_MODE("4x4", "16qam", 73728, "3/4", PROFILE(128, 0.028, 3, 20), 12, 16.3), 99, "16qam",
     CODE(2048, "1/2")},
    {MIMO_MODE("4x4", "64qam", 98304, "2/3", PROFILE(128, 0.021, 4, 24), 16, 21.1), 100, "64qam",
     CODE(2048, "1/2")},
};

static const char *const modulations[] = {"bpsk",   "qpsk",    "8psk",    "16qam",   "64qam",
                                          "256qam", "de-bpsk", "de-qpsk", "de-8psk", "de-16qam"};
enum { OTHER_MODULATION = 15 };

const bxp_mode *bxp_mode_at(size_t index)
{
    return index < BXP_COUNT_OF(modes) ? &modes[index].mode : NULL;
}

unsigned bxp_mode_antennas(const bxp_air_mode *mode)
{
    return (unsigned)(mode->mode.antennas[0] - '0');
}

static bool answers_to(const bxp_air_mode *mode, const char *name, unsigned antennas)
{
    if (antennas > 0 && antennas != bxp_mode_antennas(mode))
        return false;
    const char *full = mode->mode.name;
    return strcasecmp(name, full) == 0 ||
           (antennas > 1 && strcasecmp(name, strchr(full, '-') + 1) == 0);
}

const bxp_air_mode *bxp_mode_named(const char *name, unsigned antennas, bxp_error *error)
{
    name = name ? name : BXP_DEFAULT_MODE;
    char names[sizeof error->message - 128] = "";
    for (size_t i = 0; i < BXP_COUNT_OF(modes); i++) {
        if (answers_to(&modes[i], name, antennas))
            return &modes[i];
        const size_t used = strlen(names);
        if (antennas == 0 || antennas == bxp_mode_antennas(&modes[i]))
            snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "",
                     modes[i].mode.name);
    }
    if (antennas == 0)
        bxp_fail(error, BXP_ERROR_INVALID, "unknown mode '%.60s'; the modes are %s", name, names);
    else
        bxp_fail(error, BXP_ERROR_INVALID,
                 "unknown mode '%.60s' for %u transmit antenna%s; the modes are %s", name, antennas,
                 antennas > 1 ? "s" : "", *names ? names : "for 1 to 4");
    return NULL;
}

const bxp_air_mode *bxp_mode_numbered(unsigned number)
{
    for (size_t i = 0; i < BXP_COUNT_OF(modes); i++)
        if (modes[i].number == number)
            return &modes[i];
    return NULL;
}

bool bxp_is_differential(const char *modulation)
{
    return modulation && strncasecmp(modulation, "de-", 3) == 0;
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
