/* The payload coders of one receiver, by the header's format field. It keeps only the few that
 * were used last, so memory stays small however many modes it meets. */
#ifndef BOXPLUS_RADIO_FORMATS_H
#define BOXPLUS_RADIO_FORMATS_H

#include "radio/stream/payload.h"

typedef struct bxp_formats bxp_formats;

bxp_formats *bxp_formats_create(const bxp_rx_settings *settings, bxp_error *error);
void bxp_formats_destroy(bxp_formats *formats);

/* Fills in the antennas, the largest payloads and the kind of waveform that is named. */
bxp_status bxp_formats_describe_waveform(const bxp_formats *formats, const char *name,
                                         bxp_waveform_settings *waveform, bxp_error *error);

unsigned bxp_formats_iterations(const bxp_formats *formats); /* the settings' limit */

/* Whether finding this header's coder will leave all the others alive. */
bool bxp_formats_keeps_all(const bxp_formats *formats, const bxp_header *header);

/* The coder of a header's payload, with a twin for each thread. Failing that, it gives NULL, says
 * why in `error`, and counts an unknown format or a code mismatch. */
bxp_payload_coder *bxp_formats_find(bxp_formats *formats, const bxp_header *header,
                                    bxp_rx_stats *stats, bxp_error *error);

#endif
