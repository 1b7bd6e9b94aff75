/* What GNU Radio's ZeroMQ blocks put in a message besides raw items: the tag header of a stream,
 * and the serialised PMT (polymorphic type) of a PDU. */
#ifndef BOXPLUS_IO_GNURADIO_WIRE_H
#define BOXPLUS_IO_GNURADIO_WIRE_H

#include <boxplus/core.h>

enum { BXP_TAG_HEADER_SIZE = 19, BXP_PDU_HEADER_SIZE = 10 }; /* of those that we write */

typedef struct bxp_wire_payload {
    const uint8_t *bytes;
    size_t count;
    uint64_t first_item; /* its place in the stream, from a tag header */
} bxp_wire_payload;

/* Each skips the tags or metadata, and is false if the message is not of its kind. */
bool bxp_tag_header_parse(const uint8_t *message, size_t size, bxp_wire_payload *payload);
bool bxp_pdu_parse(const uint8_t *message, size_t size, bxp_wire_payload *payload);

/* With no tags, and with no metadata. */
void bxp_tag_header_make(uint64_t first_item, uint8_t header[BXP_TAG_HEADER_SIZE]);
void bxp_pdu_header_make(uint32_t count, uint8_t header[BXP_PDU_HEADER_SIZE]);

#endif
