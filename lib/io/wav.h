/* WAV headers, with RF64 for files past 4 GiB. Each IQ channel is a pair of audio channels. */
#ifndef BOXPLUS_IO_WAV_H
#define BOXPLUS_IO_WAV_H

#include "io/recording.h"

enum { BXP_WAV_HEADER_SIZE = 80, BXP_WAV_SIGNATURE_SIZE = 12 };
enum { BXP_WAV_LARGEST_HEADER = 1 << 24, BXP_WAV_MOST_CHUNKS = 1000 }; /* before the samples */

bool bxp_wav_has_signature(const uint8_t bytes[BXP_WAV_SIGNATURE_SIZE]);

/* Parses the first `count` bytes of a file of `file_size`, which may be BXP_UNTIL_END. If
 * recording->offset then exceeds `count`, call again with that many; else the samples start there.
 */
bxp_status bxp_wav_parse(const uint8_t *bytes, size_t count, uint64_t file_size,
                         bxp_recording *recording, bxp_error *error);

/* Fails if WAV cannot hold the recording's format or rate. */
bxp_status bxp_wav_make_header(const bxp_recording *recording, uint8_t header[BXP_WAV_HEADER_SIZE],
                               bxp_error *error);

#endif
