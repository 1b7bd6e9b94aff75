/* Encodes a frame with the 802.11n code, erases every fourth bit, and decodes it.
 *
 *     cc decode_frame.c $(pkg-config --cflags --libs boxplus) -o decode_frame
 */
#include <stdio.h>
#include <string.h>

#include <boxplus/boxplus.h>

enum { N = 1944, K = 972 };

static bool round_trip(bxp_encoder *encoder, bxp_decoder *decoder)
{
    uint8_t information[K], sent[N], decoded[K];
    for (int i = 0; i < K; i++)
        information[i] = i % 7 < 3;
    bxp_encoder_encode(encoder, information, sent);

    float llrs[N]; /* ln P(0)/P(1), so 0 says nothing about a bit */
    for (int i = 0; i < N; i++)
        llrs[i] = i % 4 == 0 ? 0 : sent[i] ? -6 : 6;

    bxp_frame_result result;
    bxp_decoder_decode(decoder, llrs, 1, decoded, &result);
    const bool right = result.converged && memcmp(decoded, information, K) == 0;
    printf("%s after %u iterations\n", right ? "decoded" : "failed", result.iterations);
    return right;
}

int main(void)
{
    bxp_error error;
    bxp_code *code = bxp_code_create("wifi:n=1944,rate=1/2", &error);
    bxp_encoder *encoder = code ? bxp_encoder_create(code, &error) : NULL;
    bxp_decoder *decoder = encoder ? bxp_decoder_create(code, NULL, &error) : NULL;
    if (!decoder)
        fprintf(stderr, "%s\n", error.message);

    const bool right = decoder && round_trip(encoder, decoder);
    bxp_decoder_destroy(decoder);
    bxp_encoder_destroy(encoder);
    bxp_code_destroy(code);
    return right ? 0 : 1;
}
