/* The receiver's IQ input. Random samples would never pass a header's CRC, so the input is a
 * script: a byte for the settings, then steps that send real frames with any header, end bursts,
 * and damage, cut or replace the samples. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "code/code.h"
#include "core/memory.h"
#include "radio/stream/payload.h"
#include "support.h"

enum { MOST_SAMPLES = 1 << 16, MOST_CODES = 256, FILLING = 0xA5, CUSTOM = 0 };
enum step { FRAME, END_BURST, OVERWRITE, SCALE, CUT, RAW, DELIVER, FINISH, STEPS };

#define CUSTOM_CODE "ccsds:n=128"

typedef struct scene {
    bxp_waveform_sender *sender;
    bxp_rx *rx;
    unsigned antennas;
    bxp_cf32 held[MOST_SAMPLES]; /* sent, and not yet delivered */
    size_t count;
} scene;

/* Drawing a mode's graph takes longer than all the rest, so the linker's --wrap puts this store of
 * codes in the library's way. */
bxp_code *__real_bxp_code_create(const char *spec, bxp_error *error);
bxp_code *__wrap_bxp_code_create(const char *spec, bxp_error *error);

bxp_code *__wrap_bxp_code_create(const char *spec, bxp_error *error)
{
    static struct {
        char *spec;
        bxp_code *code;
    } drawn[MOST_CODES];
    size_t at = 0;
    while (drawn[at].spec && strcmp(drawn[at].spec, spec) != 0)
        REQUIRE(++at < MOST_CODES);
    if (!drawn[at].spec) {
        drawn[at].spec = strdup(spec);
        drawn[at].code = __real_bxp_code_create(spec, error);
    }
    REQUIRE(drawn[at].spec && drawn[at].code);
    return bxp_code_retain(drawn[at].code);
}

static bxp_link_settings link_for(unsigned antennas, const char *code)
{
    bxp_link_settings link;
    bxp_take_link_settings(&link, NULL, NULL);
    link.code = code;
    link.antennas = antennas == 2 ? "2x2" : "1x1";
    link.iterations = 9; /* enough for one refinement of the channel estimate */
    return link;
}

/* The senders' coders last from input to input. */
static bxp_payload_coder *coder_for(unsigned antennas, unsigned choice)
{
    static const char *const modes[] = {[CUSTOM] = NULL, "qpsk-1/2", "16qam-3/4"};
    static bxp_payload_coder *coders[2][BXP_COUNT_OF(modes)];
    choice %= BXP_COUNT_OF(modes);
    bxp_payload_coder **coder = &coders[antennas - 1][choice];
    const bxp_link_settings link = link_for(antennas, CUSTOM_CODE);
    if (!*coder)
        *coder = choice == CUSTOM
                     ? bxp_payload_coder_for_link(&link, NULL)
                     : bxp_payload_coder_for_mode(bxp_mode_named(modes[choice], antennas, NULL),
                                                  true, &link, NULL);
    REQUIRE(*coder);
    return *coder;
}

static void hold(scene *at, const void *samples, size_t count)
{
    count = BXP_MIN(count, MOST_SAMPLES - at->count);
    if (count > 0)
        memcpy(at->held + at->count, samples, count * sizeof(bxp_cf32));
    at->count += count;
}

/* The payload is true to its header, and the header that is sent differs by any bits chosen. */
static void send_frame(scene *at, fuzz_input *input)
{
    static bxp_cf32 symbols[BXP_MODE_MAX_SYMBOLS * 2];
    bxp_payload_coder *coder = coder_for(at->antennas, fuzz_take(input, 1));
    const unsigned marks = fuzz_take(input, 1);
    bxp_header header = {.version = BXP_AIR_VERSION,
                         .starts_message = marks & 1,
                         .ends_message = marks & 2,
                         .ends_stream = marks & 4,
                         .format = bxp_payload_format(coder),
                         .stream = marks / 8};
    header.sequence = fuzz_take(input, 3);
    header.length = fuzz_take(input, 1);
    uint8_t bytes[UINT8_MAX], packed[BXP_HEADER_BYTES];
    memset(bytes, FILLING, sizeof bytes);
    bxp_payload_encode(coder, &header, bytes, symbols);
    bxp_header_pack(&header, packed);
    for (unsigned changes = fuzz_take(input, 1) % 4; changes > 0; changes--) {
        const size_t place = fuzz_take(input, 1) % sizeof packed;
        packed[place] ^= fuzz_take(input, 1);
    }
    const bxp_payload_shape shape = bxp_payload_shape_of(coder, header.length);
    bxp_tx_output output = {0};
    at->sender->add_frame(at->sender, packed, symbols, &shape, &output);
    hold(at, output.samples, output.count * at->antennas);
}

static void end_burst(scene *at)
{
    bxp_tx_output output = {0};
    at->sender->end_burst(at->sender, &output);
    hold(at, output.samples, output.count * at->antennas);
}

static void damage(scene *at, enum step step, fuzz_input *input)
{
    static const float values[] = {0,      -1,     NAN,     INFINITY, FLT_MAX, 1e19F,
                                   1e9F,   1e4F,   30.0F,   0.7071F,  1e-3F,   1e-9F,
                                   1e-19F, 1e-30F, FLT_MIN, 1e-44F};
    const size_t first = fuzz_take(input, 2) % (at->count + 1), asked = fuzz_take(input, 2);
    const size_t count = BXP_MIN(asked, at->count - first);
    const float value = values[fuzz_take(input, 1) % BXP_COUNT_OF(values)];
    bxp_cf32 *span = at->held + first;
    if (step == CUT) {
        at->count -= count;
        memmove(span, span + count, (at->count - first) * sizeof *span);
        return;
    }
    for (size_t i = 0; i < count; i++)
        span[i] = step == SCALE ? (bxp_cf32){span[i].re * value, span[i].im * value}
                                : (bxp_cf32){value, -value};
}

static void send_raw(scene *at, fuzz_input *input)
{
    for (unsigned count = fuzz_take(input, 1) % 8; count > 0; count--) {
        uint32_t bits[2];
        bits[0] = fuzz_take(input, 4);
        bits[1] = fuzz_take(input, 4);
        hold(at, bits, 1);
    }
}

/* Gives the number of events. No wrong byte may come out. */
static size_t read_events(bxp_rx *rx)
{
    size_t events = 0;
    for (const bxp_rx_event *event; (event = bxp_rx_read(rx)); events++) {
        REQUIRE(event->kind == BXP_RX_FRAME || (event->reason && event->reason[0]));
        for (size_t i = 0; event->kind == BXP_RX_FRAME && i < event->count; i++)
            REQUIRE(event->bytes[i] == FILLING);
    }
    return events;
}

/* The receiver must always make room. */
static void deliver(scene *at, size_t piece)
{
    const size_t total = at->count / at->antennas;
    for (size_t done = 0; done < total;) {
        const size_t taken =
            bxp_rx_write(at->rx, at->held + done * at->antennas, BXP_MIN(piece, total - done));
        REQUIRE(read_events(at->rx) > 0 || taken > 0);
        done += taken;
    }
    at->count = 0;
}

static void finish(scene *at)
{
    deliver(at, MOST_SAMPLES);
    bxp_rx_finish(at->rx);
    read_events(at->rx);
}

static void set_up(scene *at, unsigned choices)
{
    at->antennas = choices & 1 ? 2 : 1;
    at->count = 0;
    const bool is_ofdm = at->antennas > 1 || choices & 2, is_named = choices & 4;
    bxp_waveform_settings waveform = {
        .kind = is_ofdm ? BXP_WAVEFORM_OFDM : BXP_WAVEFORM_SINGLE_CARRIER,
        .antennas = at->antennas,
        .samples_per_symbol = choices & 8 ? 3 : 2,
        .amplitude = 0.25F,
    };
    bxp_payload_size_waveform(coder_for(at->antennas, CUSTOM), &waveform);
    at->sender = bxp_waveform_sender_create(&waveform, NULL);

    const bxp_link_settings link = link_for(at->antennas, choices & 16 ? NULL : CUSTOM_CODE);
    bxp_rx_settings settings;
    bxp_rx_defaults(&settings, sizeof settings);
    settings.link = &link;
    settings.samples_per_symbol = waveform.samples_per_symbol;
    if (is_named)
        settings.waveform = is_ofdm ? "ofdm" : "single-carrier";
    at->rx = bxp_rx_create(&settings, NULL);
    REQUIRE(at->sender && at->rx);
}

void fuzz_one(fuzz_input input)
{
    static scene at;
    set_up(&at, fuzz_take(&input, 1));
    while (input.count > 0) {
        const enum step step = fuzz_take(&input, 1) % STEPS;
        if (step == FRAME)
            send_frame(&at, &input);
        else if (step == END_BURST)
            end_burst(&at);
        else if (step == RAW)
            send_raw(&at, &input);
        else if (step == DELIVER)
            deliver(&at, 1 + fuzz_take(&input, 2));
        else if (step == FINISH)
            finish(&at);
        else
            damage(&at, step, &input);
    }
    finish(&at);
    bxp_rx_destroy(at.rx);
    at.sender->destroy(at.sender);
}
