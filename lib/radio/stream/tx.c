/* The transmitter: bytes to numbered frames, and those to the modulator. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/sized.h"
#include "radio/stream/payload.h"

struct bxp_tx {
    bxp_pool pool;
    bxp_waveform_sender *modulator;
    bxp_payload_coder *coder, *short_coder; /* a custom link has no short one */
    bxp_cf32 *symbols;
    bxp_tx_output output;

    uint32_t stream;
    uint64_t sequence;
    bool in_message; /* a frame has started one, and none has ended it */

    /* A full frame is held until the next byte or a flag, so that it can carry any mark. */
    uint8_t *held;
    size_t held_count;
    bool overflowing; /* more bytes were offered than fitted */
    unsigned flags;   /* to follow the bytes held */
};

void bxp_tx_defaults(bxp_tx_settings *settings, size_t size)
{
    const bxp_tx_settings defaults = {.samples_per_symbol = 2, .amplitude = 0.25F};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bxp_status set_mode(bxp_tx *tx, const char *name, unsigned antennas, bxp_error *error)
{
    bxp_error unwanted;
    error = error ? error : &unwanted;
    bxp_link_settings link;
    bxp_take_link_settings(&link, NULL, NULL);
    const bxp_air_mode *mode = bxp_mode_named(name, antennas, error);
    bxp_payload_coder *coder = mode ? bxp_payload_coder_for_mode(mode, false, &link, error) : NULL;
    bxp_payload_coder *short_coder =
        coder ? bxp_payload_coder_for_mode(mode, true, &link, error) : NULL;
    if (!short_coder) {
        bxp_payload_coder_destroy(coder);
        return error->status;
    }
    bxp_payload_coder_destroy(tx->coder);
    bxp_payload_coder_destroy(tx->short_coder);
    tx->coder = coder;
    tx->short_coder = short_coder;
    return BXP_OK;
}

bxp_status bxp_tx_set_mode(bxp_tx *tx, const char *name, bxp_error *error)
{
    return set_mode(tx, name, bxp_tx_antennas(tx), error);
}

static bxp_status choose_stream(bxp_tx *tx, unsigned stream_id, bxp_error *error)
{
    if (stream_id >= BXP_STREAM_MODULUS)
        return bxp_fail(error, BXP_ERROR_INVALID, "the stream id must be 0 to %d, not %u",
                        BXP_STREAM_MODULUS - 1, stream_id);
    if (stream_id == 0 && getentropy(&stream_id, sizeof stream_id) != 0)
        return bxp_fail_errno(error, "cannot draw a random stream id");
    tx->stream = stream_id % BXP_STREAM_MODULUS;
    return BXP_OK;
}

static bool choose_link(bxp_tx *tx, const bxp_tx_settings *settings, unsigned *receive_antennas,
                        bxp_error *error)
{
    bxp_link_settings link;
    unsigned antennas;
    if (bxp_take_link_settings(&link, settings->link, error) != BXP_OK ||
        bxp_antennas_parse(link.antennas, &antennas, receive_antennas, error) != BXP_OK)
        return false;
    if (!bxp_is_custom_link(&link))
        return set_mode(tx, settings->mode, link.antennas ? antennas : 0, error) == BXP_OK;
    if (settings->mode)
        bxp_fail(error, BXP_ERROR_INVALID,
                 "the mode '%.200s' sets the code, modulation, interleaver, antennas and "
                 "space-time code: give it or them",
                 settings->mode);
    else
        tx->coder = bxp_payload_coder_for_link(&link, error);
    return tx->coder != NULL;
}

static bool set_up(bxp_tx *tx, const bxp_tx_settings *settings, bxp_error *error)
{
    if (!(settings->amplitude > 0) || isinf(settings->amplitude)) {
        bxp_fail(error, BXP_ERROR_INVALID, "the amplitude must be positive and finite, not %g",
                 settings->amplitude);
        return false;
    }
    unsigned receive_antennas;
    if (choose_stream(tx, settings->stream_id, error) != BXP_OK ||
        !choose_link(tx, settings, &receive_antennas, error))
        return false;
    bxp_waveform_settings waveform = {
        .antennas = bxp_payload_shape_of(tx->coder, 0).antennas,
        .samples_per_symbol = settings->samples_per_symbol,
        .amplitude = settings->amplitude,
    };
    bxp_payload_size_waveform(tx->coder, &waveform);
    if (bxp_waveform_parse(settings->waveform, waveform.antennas > 1 || receive_antennas > 1,
                           &waveform.kind, error) != BXP_OK)
        return false;
    tx->symbols = bxp_pool_allocate(&tx->pool, waveform.max_symbols, sizeof *tx->symbols);
    tx->held = bxp_pool_allocate(&tx->pool, BXP_MAX_FRAME_BYTES, 1);
    if (tx->pool.failed)
        bxp_fail_memory(error);
    else
        tx->modulator = bxp_waveform_sender_create(&waveform, error);
    return tx->modulator != NULL;
}

bxp_tx *bxp_tx_create(const bxp_tx_settings *settings, bxp_error *error)
{
    bxp_tx_settings ours;
    bxp_tx_defaults(&ours, sizeof ours);
    if (bxp_take_settings(&ours, sizeof ours, settings, error) != BXP_OK)
        return NULL;
    bxp_tx *tx = bxp_allocate(1, sizeof *tx);
    if (!tx)
        bxp_fail_memory(error);
    else if (set_up(tx, &ours, error))
        return tx;
    bxp_tx_destroy(tx);
    return NULL;
}

void bxp_tx_destroy(bxp_tx *tx)
{
    if (!tx)
        return;
    if (tx->modulator)
        tx->modulator->destroy(tx->modulator);
    bxp_payload_coder_destroy(tx->coder);
    bxp_payload_coder_destroy(tx->short_coder);
    bxp_pool_free(&tx->pool);
    free(tx);
}

unsigned bxp_tx_antennas(const bxp_tx *tx)
{
    return tx->modulator->antennas;
}

size_t bxp_tx_frame_bytes(const bxp_tx *tx)
{
    return bxp_payload_capacity(tx->coder);
}

size_t bxp_tx_write(bxp_tx *tx, const uint8_t *bytes, size_t count, unsigned flags)
{
    if (tx->flags)
        return 0;
    const size_t capacity = bxp_tx_frame_bytes(tx); /* less than is held, after a change of mode */
    const size_t taken = BXP_MIN(count, capacity - BXP_MIN(tx->held_count, capacity));
    if (taken > 0)
        memcpy(tx->held + tx->held_count, bytes, taken);
    tx->held_count += taken;
    tx->overflowing = taken < count;
    tx->flags = taken < count ? 0 : flags;
    return taken;
}

static bxp_payload_coder *quickest_coder(const bxp_tx *tx, size_t length)
{
    const bool is_short =
        tx->short_coder && length <= bxp_payload_capacity(tx->short_coder) &&
        bxp_payload_vectors(tx->short_coder, length) < bxp_payload_vectors(tx->coder, length);
    return is_short ? tx->short_coder : tx->coder;
}

static void send_frame(bxp_tx *tx, unsigned flags)
{
    const size_t length = BXP_MIN(tx->held_count, bxp_tx_frame_bytes(tx));
    bxp_payload_coder *coder = quickest_coder(tx, length);
    /* An end mark that follows a whole message is not one more, empty, message. */
    const bool has_message =
        length > 0 || tx->in_message || tx->sequence == 0 || (flags & BXP_TX_END_OF_MESSAGE);
    const bxp_header header = {
        .version = BXP_AIR_VERSION,
        .starts_message = has_message && !tx->in_message,
        .ends_message = has_message && (flags & (BXP_TX_END_OF_MESSAGE | BXP_TX_END_OF_STREAM)),
        .ends_stream = flags & BXP_TX_END_OF_STREAM,
        .format = bxp_payload_format(coder),
        .stream = tx->stream,
        .sequence = tx->sequence % BXP_SEQUENCE_MODULUS,
        .length = length,
    };
    uint8_t packed[BXP_HEADER_BYTES];
    bxp_header_pack(&header, packed);
    bxp_payload_encode(coder, &header, tx->held, tx->symbols);
    const bxp_payload_shape shape = bxp_payload_shape_of(coder, length);
    tx->modulator->add_frame(tx->modulator, packed, tx->symbols, &shape, &tx->output);

    tx->held_count -= length;
    memmove(tx->held, tx->held + length, tx->held_count);
    tx->in_message = has_message && !header.ends_message;
    tx->sequence = header.ends_stream ? 0 : tx->sequence + 1;
    tx->stream = (tx->stream + header.ends_stream) % BXP_STREAM_MODULUS;
}

const bxp_tx_output *bxp_tx_read(bxp_tx *tx)
{
    tx->output = (bxp_tx_output){0};
    if (tx->held_count + tx->overflowing > bxp_tx_frame_bytes(tx)) {
        send_frame(tx, 0);
        tx->overflowing = tx->overflowing && tx->held_count > 0;
        return &tx->output;
    }
    const bool has_mark = tx->flags & (BXP_TX_END_OF_MESSAGE | BXP_TX_END_OF_STREAM);
    if (has_mark || (tx->flags && tx->held_count > 0))
        send_frame(tx, tx->flags);
    if (tx->flags & (BXP_TX_FLUSH | BXP_TX_END_OF_STREAM))
        tx->modulator->end_burst(tx->modulator, &tx->output);
    tx->flags = 0;
    return tx->output.count > 0 ? &tx->output : NULL;
}
