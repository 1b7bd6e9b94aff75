/* liquid-dsp's flexframesync on back-to-back QPSK frames of 1024 bytes, at 2 samples a symbol.
 * It runs without a payload code and at Es/N0 15 dB, where it decodes: its fastest real work. */
#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include <liquid/liquid.h>

#include "peer.h"

enum { PAYLOAD_BYTES = 1024, FRAMES = 32, GAP = 128 };
static const float esn0_db = 15, carrier_offset = 0.01F; /* radians a sample */

static int count_frame(unsigned char *header, int header_valid, unsigned char *payload,
                       unsigned length, int payload_valid, framesyncstats_s stats, void *count)
{
    (void)header, (void)payload, (void)length, (void)stats;
    *(long *)count += header_valid && payload_valid;
    return 0;
}

static float complex *make_signal(size_t *count)
{
    flexframegenprops_s properties = {LIQUID_CRC_32, LIQUID_FEC_NONE, LIQUID_FEC_NONE,
                                      LIQUID_MODEM_QPSK};
    flexframegen generator = flexframegen_create(&properties);
    unsigned char payload[PAYLOAD_BYTES];
    for (size_t i = 0; i < sizeof payload; i++)
        payload[i] = (unsigned char)(256 * randf());
    flexframegen_assemble(generator, NULL, payload, sizeof payload);
    const size_t length = flexframegen_getframelen(generator) + GAP;
    *count = FRAMES * length;
    float complex *samples = calloc(*count, sizeof *samples);
    if (samples) {
        flexframegen_write_samples(generator, samples, length - GAP);
        const float deviation = powf(10, -esn0_db / 20);
        for (size_t i = *count; i-- > 0;)
            samples[i] = samples[i % length] * cexpf(I * carrier_offset * (float)i) +
                         deviation * (randnf() + I * randnf());
    }
    flexframegen_destroy(generator);
    return samples;
}

int main(void)
{
    size_t count;
    float complex *samples = make_signal(&count);
    if (!samples)
        return 1;
    long passes = 0, good = 0;
    flexframesync receiver = flexframesync_create(count_frame, &good);
    const double start = peer_cpu_seconds();
    for (; peer_cpu_seconds() - start < PEER_SECONDS; passes++)
        flexframesync_execute(receiver, samples, count);
    peer_report(1e-6 * (double)(passes * count) / (peer_cpu_seconds() - start), "MS/s",
                passes * FRAMES, passes * FRAMES - good);
    flexframesync_destroy(receiver);
    free(samples);
    return 0;
}
