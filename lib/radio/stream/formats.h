/* The payload coders of one receiver, by the header's format field. It keeps only the few that
 * were used last, so memory stays small however many modes it meets. */
#ifndef BOXPLUS_RADIO_FORMATS_H
#define BOXPLUS_RADIO_FORMATS_H

#include "radio/stream/payload.h"

typedef struct bxp_formats bxp_formats;

/* `link` is that of bxp_rx_settings. */
bxp_formats *bxp_formats_create(const bxp_link_settings *link, bxp_error *error);
void bxp_formats_destroy(bxp_formats *formats);

size_t bxp_formats_max_vectors(const bxp_formats *formats);

/* The coder of a header's payload, valid until the next call. Failing that, it gives NULL, says
 * why in `error`, and counts an unknown format or a code mismatch. */
bxp_payload_coder *bxp_formats_find(bxp_formats *formats, const bxp_header *header,
                                    bxp_rx_stats *stats, bxp_error *error);

#endif
