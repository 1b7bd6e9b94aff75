/* Matrix files: parity checks as alist or .qc, or the dispersion matrices of a space-time code.
 * The first byte says which, and how an alist is laid out. */
#include <stdlib.h>

#include <boxplus/decoder.h>

#include "code/files/matrix_file.h"
#include "modulation/dispersion.h"
#include "support.h"

enum { MEMORY = 1 << 20, LAYOUTS = 3 };

static void check_parity(const bxp_code *code, const uint8_t *sent, uint8_t *word)
{
    for (size_t i = 0; i < code->n; i++)
        word[code->sent[i]] = sent[i];
    const bxp_graph *graph = &code->graph;
    for (size_t check = 0; check < graph->checks; check++) {
        unsigned parity = 0;
        for (size_t edge = graph->check_start[check]; edge < graph->check_start[check + 1]; edge++)
            parity ^= word[graph->edge_variable[edge]];
        REQUIRE(parity == 0);
    }
}

/* Whatever is accepted must encode to a word that meets its checks, and decode. */
static void use(const bxp_code *code)
{
    const bool is_whole = code->n == code->graph.variables; /* else some bits are not sent */
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    settings.iterations = settings.batch = 1;
    bxp_decoder *decoder = bxp_decoder_create(code, &settings, NULL);
    bxp_encoder *encoder = bxp_encoder_create(code, NULL);
    uint8_t *bits = malloc(code->k), *sent = malloc(code->n);
    uint8_t *word = calloc(code->graph.variables, 1);
    float *llrs = malloc(code->n * sizeof *llrs);
    REQUIRE(bits && sent && word && llrs);
    if (encoder && decoder) {
        for (size_t i = 0; i < code->k; i++)
            bits[i] = i % 3 != 1;
        bxp_encoder_encode(encoder, bits, sent);
        if (is_whole)
            check_parity(code, sent, word);
        for (size_t i = 0; i < code->n; i++)
            llrs[i] = sent[i] ? -4 : 4;
        bxp_decoder_decode(decoder, llrs, 1, bits, NULL);
        for (size_t i = 0; is_whole && i < code->k; i++)
            REQUIRE(bits[i] == (i % 3 != 1));
    }
    free(llrs);
    free(word);
    free(sent);
    free(bits);
    bxp_encoder_destroy(encoder);
    bxp_decoder_destroy(decoder);
}

void fuzz_one(fuzz_input input)
{
    const unsigned kind = fuzz_take(&input, 1) % (LAYOUTS + 1);
    const char *path = fuzz_as_file(input);
    bxp_error error = {0};
    fuzz_limit_memory(MEMORY);
    if (kind == LAYOUTS) {
        bxp_dispersion dispersion = {0};
        if (fuzz_explained(bxp_dispersion_read(&dispersion, path, &error) == BXP_OK, &error))
            bxp_dispersion_scale(&dispersion, false);
        return;
    }
    bxp_code *code = bxp_read_matrix_file(path, (bxp_alist_layout)kind, &error);
    if (fuzz_explained(code, &error))
        use(code);
    bxp_code_destroy(code);
}
