#include "radio/stream/formats.h"

#include <stdio.h>
#include <string.h>

#include "core/antennas.h"
#include "core/error.h"
#include "core/memory.h"

enum { KEPT = 6 };

struct bxp_formats {
    bxp_pool pool;
    bxp_link_settings settings; /* only the detector, decoder and antennas stay valid */
    unsigned transmit_antennas, receive_antennas, threads;
    char antennas[24];
    bool detects_differential; /* the settings' detector is for those modes, and not the others */
    bxp_payload_coder *custom;
    bxp_payload_coder *guess; /* without that: the default code with a header's modulation */
    const char *guessed_modulation;
    bxp_payload_coder *named[KEPT]; /* the latest first */
};

static const char *keep_text(bxp_pool *pool, const char *text)
{
    char *copy = text ? bxp_pool_allocate(pool, strlen(text) + 1, 1) : NULL;
    return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

/* Where a format is kept, or else where it would go. */
static size_t place_of(const bxp_formats *formats, uint32_t format)
{
    bxp_payload_coder *const *named = formats->named;
    size_t place = 0;
    while (place < KEPT - 1 && named[place] && bxp_payload_format(named[place]) != format)
        place++;
    return place;
}

static bxp_link_settings settings_for(const bxp_formats *formats, const char *modulation)
{
    bxp_link_settings settings = formats->settings;
    if (bxp_is_differential(modulation) != formats->detects_differential)
        settings.detector = NULL;
    return settings;
}

static const char *modulation_in(uint32_t custom_format)
{
    return bxp_modulation_name((custom_format - BXP_FORMAT_CUSTOM) >> BXP_FORMAT_MODULATION_SHIFT);
}

static bool keeps_guess(const bxp_formats *formats, uint32_t format)
{
    const char *modulation = modulation_in(format);
    return formats->custom || !modulation || modulation == formats->guessed_modulation;
}

/* The caller's check of the fingerprint tells whether a guess was right. */
static bxp_payload_coder *find_custom(bxp_formats *formats, uint32_t format)
{
    if (!keeps_guess(formats, format)) {
        const char *modulation = formats->guessed_modulation = modulation_in(format);
        const bxp_link_settings settings = settings_for(formats, modulation);
        bxp_payload_coder_destroy(formats->guess);
        formats->guess = bxp_payload_add_twins(
            bxp_payload_coder_for_modulation(modulation, &settings, NULL), formats->threads, NULL);
    }
    return formats->custom ? formats->custom : formats->guess;
}

static bxp_payload_coder *find_named(bxp_formats *formats, uint32_t format, bxp_error *error)
{
    const bxp_air_mode *mode = bxp_mode_numbered(format & ~(uint32_t)BXP_FORMAT_SHORT);
    if (!mode) {
        bxp_fail(error, BXP_ERROR_INVALID, "sent in mode number %u, which this release lacks",
                 format & ~(uint32_t)BXP_FORMAT_SHORT);
        return NULL;
    }
    bxp_payload_coder **named = formats->named;
    size_t place = place_of(formats, format);
    if (!named[place] || bxp_payload_format(named[place]) != format) {
        bxp_payload_coder_destroy(named[place]);
        const bxp_link_settings settings = settings_for(formats, mode->mode.modulation);
        named[place] = bxp_payload_add_twins(
            bxp_payload_coder_for_mode(mode, format & BXP_FORMAT_SHORT, &settings, error),
            formats->threads, error);
    }
    bxp_payload_coder *coder = named[place];
    for (; coder && place > 0; place--) {
        named[place] = named[place - 1];
        named[place - 1] = coder;
    }
    return coder;
}

static bxp_status settle_antennas(bxp_formats *formats, unsigned given, bxp_error *error)
{
    const char *text = formats->settings.antennas;
    if (bxp_antennas_parse(text, &formats->transmit_antennas, &formats->receive_antennas, error) !=
        BXP_OK)
        return BXP_ERROR_INVALID;
    if (given > BXP_MAX_ANTENNAS)
        return bxp_fail(error, BXP_ERROR_LIMIT, "a receiver has at most %d antennas, not %u",
                        BXP_MAX_ANTENNAS, given);
    if (given && text && given != formats->receive_antennas)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the receiver has %u antennas, but its link is %s", given, text);
    formats->receive_antennas = given ? given : formats->receive_antennas;
    snprintf(formats->antennas, sizeof formats->antennas, "%ux%u", formats->transmit_antennas,
             formats->receive_antennas);
    formats->settings.antennas = formats->antennas;
    return BXP_OK;
}

/* Goes by the name alone, so that a bad key is blamed on the right kind of link. */
static bool suits_differential(const char *spec)
{
    char name[32];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(spec, ":"), spec);
    bxp_detector_settings settings;
    bxp_detector_defaults(&settings, sizeof settings);
    settings.detector = name;
    settings.modulation = "de-qpsk";
    bxp_detector *detector = bxp_detector_create(&settings, NULL);
    const bool suits = *name && detector;
    bxp_detector_destroy(detector);
    return suits;
}

static bxp_status set_up(bxp_formats *formats, const bxp_rx_settings *given, bxp_error *error)
{
    bxp_link_settings *settings = &formats->settings;
    if (bxp_take_link_settings(settings, given->link, error) != BXP_OK ||
        settle_antennas(formats, given->antennas, error) != BXP_OK)
        return BXP_ERROR_INVALID;
    formats->threads = given->threads;
    if (bxp_is_custom_link(settings)) {
        formats->custom = bxp_payload_add_twins(bxp_payload_coder_for_link(settings, error),
                                                formats->threads, error);
        if (!formats->custom)
            return BXP_ERROR_INVALID;
    }
    settings->detector = keep_text(&formats->pool, settings->detector);
    settings->decoder = keep_text(&formats->pool, settings->decoder);
    if (formats->pool.failed)
        return bxp_fail_memory(error);
    formats->detects_differential = settings->detector && suits_differential(settings->detector);
    /* Making the default mode now checks the settings, and spares its first frame the wait. */
    const bxp_air_mode *mode =
        bxp_mode_named(formats->detects_differential ? BXP_DEFAULT_DIFFERENTIAL_MODE : NULL,
                       formats->transmit_antennas, NULL);
    return !mode || find_named(formats, mode->number, error) ? BXP_OK : BXP_ERROR_INVALID;
}

bxp_formats *bxp_formats_create(const bxp_rx_settings *settings, bxp_error *error)
{
    bxp_pool pool = {0};
    bxp_formats *formats = bxp_pool_allocate(&pool, 1, sizeof *formats);
    if (!formats) {
        bxp_fail_memory(error);
        return NULL;
    }
    formats->pool = pool;
    if (set_up(formats, settings, error) == BXP_OK)
        return formats;
    bxp_formats_destroy(formats);
    return NULL;
}

void bxp_formats_destroy(bxp_formats *formats)
{
    if (!formats)
        return;
    bxp_payload_coder_destroy(formats->custom);
    bxp_payload_coder_destroy(formats->guess);
    for (size_t i = 0; i < KEPT; i++)
        bxp_payload_coder_destroy(formats->named[i]);
    bxp_pool_free(&formats->pool);
}

bxp_status bxp_formats_describe_waveform(const bxp_formats *formats, const char *name,
                                         bxp_waveform_settings *waveform, bxp_error *error)
{
    waveform->antennas = formats->receive_antennas;
    bxp_payload_size_waveform(formats->custom, waveform);
    return bxp_waveform_parse(name, formats->transmit_antennas > 1 || formats->receive_antennas > 1,
                              &waveform->kind, error);
}

unsigned bxp_formats_iterations(const bxp_formats *formats)
{
    return formats->settings.iterations;
}

bool bxp_formats_keeps_all(const bxp_formats *formats, const bxp_header *header)
{
    if (header->format & BXP_FORMAT_CUSTOM)
        return keeps_guess(formats, header->format);
    const bxp_payload_coder *there = formats->named[place_of(formats, header->format)];
    return !there || bxp_payload_format(there) == header->format;
}

static const char *modulation_of(uint32_t format)
{
    const char *name = modulation_in(format);
    return name ? name : "an unknown modulation";
}

static void explain_mismatch(const bxp_formats *formats, uint32_t format, bxp_error *error)
{
    const char *theirs = modulation_of(format);
    const char *ours = formats->custom ? modulation_of(bxp_payload_format(formats->custom)) : NULL;
    if (!ours)
        bxp_fail(error, BXP_ERROR_INVALID,
                 "sent with a custom code and %s: give the transmitter's --code and --mod, and its "
                 "--antennas if it has several",
                 theirs);
    else if (strcmp(ours, theirs) != 0)
        bxp_fail(error, BXP_ERROR_INVALID,
                 "the custom link differs from the transmitter's: sent with %s, not %s, and the "
                 "code may differ too",
                 theirs, ours);
    else
        bxp_fail(error, BXP_ERROR_INVALID, "the code differs from the transmitter's%s",
                 formats->receive_antennas > 1 ? ", or the antennas do" : "");
}

bxp_payload_coder *bxp_formats_find(bxp_formats *formats, const bxp_header *header,
                                    bxp_rx_stats *stats, bxp_error *error)
{
    const bool is_custom = header->format & BXP_FORMAT_CUSTOM;
    bxp_payload_coder *coder = is_custom ? find_custom(formats, header->format)
                                         : find_named(formats, header->format, error);
    if (coder && bxp_payload_format(coder) == header->format &&
        header->length <= bxp_payload_capacity(coder))
        return coder;

    if (is_custom)
        explain_mismatch(formats, header->format, error);
    else if (coder)
        bxp_fail(error, BXP_ERROR_INVALID, "a length of %zu bytes is too long for its mode",
                 header->length);
    stats->code_mismatches += is_custom;
    stats->unknown_formats += !is_custom;
    return NULL;
}
