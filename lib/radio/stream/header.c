#include "radio/stream/header.h"

enum {
    VERSION_SHIFT = 21,
    STARTS_MESSAGE = 1 << 20,
    ENDS_MESSAGE = 1 << 19,
    ENDS_STREAM = 1 << 18
};

void bxp_put_number(uint8_t *bytes, size_t count, uint32_t value)
{
    for (size_t i = count; i-- > 0; value >>= 8)
        bytes[i] = (uint8_t)value;
}

uint32_t bxp_get_number(const uint8_t *bytes, size_t count)
{
    uint32_t value = 0;
    for (size_t i = 0; i < count; i++)
        value = value << 8 | bytes[i];
    return value;
}

void bxp_header_pack(const bxp_header *header, uint8_t *bytes)
{
    bxp_put_number(bytes, 3,
                   header->version << VERSION_SHIFT | header->starts_message * STARTS_MESSAGE |
                       header->ends_message * ENDS_MESSAGE | header->ends_stream * ENDS_STREAM |
                       header->format);
    bxp_put_number(bytes + 3, 2, header->stream);
    bxp_put_number(bytes + 5, 3, header->sequence);
    bxp_put_number(bytes + 8, 2, (uint32_t)header->length);
}

bxp_header bxp_header_unpack(const uint8_t *bytes)
{
    const uint32_t first = bxp_get_number(bytes, 3);
    return (bxp_header){
        .version = first >> VERSION_SHIFT,
        .starts_message = first & STARTS_MESSAGE,
        .ends_message = first & ENDS_MESSAGE,
        .ends_stream = first & ENDS_STREAM,
        .format = first % ENDS_STREAM,
        .stream = bxp_get_number(bytes + 3, 2),
        .sequence = bxp_get_number(bytes + 5, 3),
        .length = bxp_get_number(bytes + 8, 2),
    };
}

bool bxp_header_follows(const uint8_t *earlier, const uint8_t *header)
{
    const bxp_header first = bxp_header_unpack(earlier), second = bxp_header_unpack(header);
    return second.stream == first.stream &&
           second.sequence == (first.sequence + 1) % BXP_SEQUENCE_MODULUS;
}
