/* Prints what must be the same on every CPU: code fingerprints, and hashes of what each encoder
 * and decoder gives. check.sh compares an ARM build's lines with a native one's. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include <boxplus/decoder.h>

#include "core/memory.h"
#include "core/random.h"

static const char *const codes[] = {
    "scldgm:k=8192,rate=1/2",
    "scldgm:k=1024,rate=1/4",
    "scldgm:k=1500,rate=0.58",
    "scldgm:k=2000,rate=1/2,p=0.03,d1=3,d2=5,dp=32",
    "ldpc:n=6000,dv=3,dc=6",
    "ldpc:n=500,dv=3,dc=6",
    "ldpc:n=3072,z=64,lambda=2:0.5473+3:0.0116+4:0.4411,rho=3:0.3157+4:0.2259+8:0.0273+15:0.4311",
    "ldgm:k=2000,rate=0.9,dv=5",
    "layered-ldgm:k=1000,r1=0.87,r2=0.62,r3=0.185,d01=3,d02=2,d03=19,d12=10,d13=17,d23=2",
    "ira:k=640,rate=1/2,z=80,dv=3",
    "ira-ldgm:k=2000,r1=0.85,r2=0.588,d01=2:0.94+3:0.06,d02=3,d12=21",
    "wifi:n=1944,rate=5/6,puncture=54,shorten=100",
    "dvbs2:n=16200,rate=1/2",
    "nr:bg=1,z=36",
    "ccsds:n=8176,k=7154",
};
static const char *const decoders[] = {"fast:bits=8", "fast:bits=16", "exact", "amin",
                                       "min-sum:scale=0.8,schedule=flooding"};

static bool print_decoder(const bxp_code *code, const char *spec, const float *llrs, float *soft)
{
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    settings.decoder = spec;
    bxp_decoder *decoder = bxp_decoder_create(code, &settings, NULL);
    if (!decoder)
        return false;
    bxp_frame_result result;
    bxp_decoder_load(decoder, llrs, 1);
    bxp_decoder_iterate(decoder, 12, &result);
    bxp_decoder_extrinsic(decoder, soft);
    uint64_t hash = 0;
    for (size_t i = 0; i < bxp_code_n(code); i++) {
        uint32_t bits;
        memcpy(&bits, &soft[i], sizeof bits);
        hash = bxp_hash(hash, bits);
    }
    printf("  %s: %016" PRIx64 " after %" PRIu32 " iterations\n", spec, hash, result.iterations);
    bxp_decoder_destroy(decoder);
    return true;
}

static bool print_code(const bxp_code *code, bxp_pool *pool)
{
    const size_t n = bxp_code_n(code), k = bxp_code_k(code);
    uint8_t *information = bxp_pool_allocate(pool, k, 1), *sent = bxp_pool_allocate(pool, n, 1);
    float *llrs = bxp_pool_allocate(pool, 2 * n, sizeof *llrs);
    bxp_encoder *encoder = pool->failed ? NULL : bxp_encoder_create(code, NULL);
    if (!encoder)
        return false;
    bxp_random random = bxp_random_seeded(1, 0);
    bxp_random_bits(&random, information, k);
    bxp_encoder_encode(encoder, information, sent);
    bxp_encoder_destroy(encoder);
    /* Triangular noise from integers, so that the C library has no say in it. */
    for (size_t i = 0; i < n; i++) {
        const int rise = (int)bxp_random_below(&random, 700);
        const int noise = rise - (int)bxp_random_below(&random, 700);
        llrs[i] = (float)((sent[i] ? -400 : 400) + noise) / 100;
    }
    bool printed = true;
    for (size_t i = 0; i < BXP_COUNT_OF(decoders); i++)
        printed &= print_decoder(code, decoders[i], llrs, llrs + n);
    return printed;
}

int main(void)
{
    fprintf(stderr, "SIMD level: %s\n", bxp_simd_name());
    for (size_t i = 0; i < BXP_COUNT_OF(codes); i++) {
        bxp_error error = {.message = "out of memory"};
        bxp_pool pool = {0};
        bxp_code *code = bxp_code_create(codes[i], &error);
        if (code)
            printf("%s: %016" PRIx64 "\n", codes[i], bxp_code_fingerprint(code));
        const bool printed = code && print_code(code, &pool);
        bxp_code_destroy(code);
        bxp_pool_free(&pool);
        if (!printed) {
            fprintf(stderr, "%s: %s\n", codes[i], error.message);
            return 1;
        }
    }
    return 0;
}
