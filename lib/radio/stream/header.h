/* The fields of a frame's header. */
#ifndef BOXPLUS_RADIO_HEADER_H
#define BOXPLUS_RADIO_HEADER_H

#include "radio/waveform.h"

enum {
    BXP_AIR_VERSION = 1,
    BXP_SEQUENCE_MODULUS = 1 << 24,
    BXP_STREAM_MODULUS = 1 << 16,
    BXP_MAX_FRAME_BYTES = 65535,
};

/* The format field names the payload's link: a mode's number, perhaps with BXP_FORMAT_SHORT, or
 * else BXP_FORMAT_CUSTOM with a modulation's number and the end of the link's fingerprint. */
enum {
    BXP_FORMAT_CUSTOM = 1 << 17,
    BXP_FORMAT_SHORT = 1 << 16,
    BXP_FORMAT_MODULATION_SHIFT = 13,
};

typedef struct bxp_header {
    unsigned version;
    bool starts_message, ends_message, ends_stream;
    uint32_t format;
    uint32_t stream, sequence;
    size_t length; /* of the payload, in bytes */
} bxp_header;

void bxp_header_pack(const bxp_header *header, uint8_t *bytes);
bxp_header bxp_header_unpack(const uint8_t *bytes);
bxp_header_order bxp_header_follows;

/* Most significant byte first. */
void bxp_put_number(uint8_t *bytes, size_t count, uint32_t value);
uint32_t bxp_get_number(const uint8_t *bytes, size_t count);

#endif
