/* The transport for a descriptor that carries a plain run of bytes. Others build on it. */
#ifndef BOXPLUS_IO_STREAM_H
#define BOXPLUS_IO_STREAM_H

#include "io/endpoint.h"

#define BXP_UNTIL_END UINT64_MAX

typedef struct bxp_stream {
    bxp_transport transport;
    int descriptor;     /* -1 while there is none */
    uint64_t remaining; /* bytes that may still be read, or BXP_UNTIL_END */
    uint64_t written;
    uint8_t *buffer;
    size_t capacity, held, given; /* the bytes held past those given are part of an item */
} bxp_stream;

/* Attaches a stream at the start of a struct of `size` bytes. NULL if there is no memory. */
void *bxp_stream_attach(bxp_endpoint *endpoint, size_t size);

/* Takes over a file or pipe, and sets the endpoint's kind. */
void bxp_stream_adopt(bxp_stream *stream, int descriptor);

bxp_status bxp_stream_read(bxp_transport *transport, double timeout, bxp_chunk *chunk,
                           bxp_error *error);
bxp_status bxp_stream_write(bxp_transport *transport, const uint8_t *bytes, size_t count,
                            bxp_error *error);
bxp_status bxp_stream_finish(bxp_transport *transport, bxp_error *error);
void bxp_stream_destroy(bxp_transport *transport);

#endif
