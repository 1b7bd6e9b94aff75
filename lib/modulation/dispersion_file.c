/* Dispersion matrices as text: a heading, A or B, above each matrix, whose rows are lines.
 * docs/space-time.md has the format. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/cf32.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/spec.h"
#include "core/text.h"
#include "modulation/dispersion.h"

enum { MAX_FILE_BYTES = 1 << 20 };

#define LARGEST_ENTRY 1e9
#define SEPARATORS " \t,;"

typedef struct reader {
    bxp_dispersion *code;
    unsigned rows; /* of the matrix being read */
    bool in_b;
    float energy; /* of that matrix */
} reader;

static bool is_unit(char letter)
{
    return letter && strchr("ijIJ", letter);
}

/* One real or imaginary term: 2, -1/2, 0.5j or -j. */
static bool scan_term(const char **text, double *value, bool *imaginary)
{
    const char *at = *text;
    const double sign = *at == '-' ? -1 : 1;
    at += *at == '-' || *at == '+';
    *value = 1;
    if (!is_unit(*at) && (!(isdigit((unsigned char)*at) || *at == '.') ||
                          !bxp_scan_number(&at, value) || *value > LARGEST_ENTRY))
        return false;
    *value *= sign;
    *imaginary = is_unit(*at);
    *text = at + *imaginary;
    return true;
}

static bool scan_entry(const char **text, bxp_cf32 *entry)
{
    double first, second = 0;
    bool imaginary, then_imaginary;
    if (!scan_term(text, &first, &imaginary))
        return false;
    if (!imaginary && (**text == '+' || **text == '-') &&
        !(scan_term(text, &second, &then_imaginary) && then_imaginary))
        return false;
    *entry = imaginary ? (bxp_cf32){0, (float)first} : (bxp_cf32){(float)first, (float)second};
    return !**text || strchr(SEPARATORS, **text);
}

/* These three give what is wrong, or NULL. An A matrix serves as B too, until that is given. */
static const char *read_row(reader *in, const char *line)
{
    bxp_dispersion *code = in->code;
    if (!code->symbols)
        return "the first matrix needs a line with A above it";
    if (in->rows == BXP_DISPERSION_LIMIT)
        return "a matrix may have 8 rows, one for each channel use";
    unsigned columns = 0;
    for (; *line; line += strspn(line, SEPARATORS), columns++) {
        bxp_cf32 entry;
        if (!scan_entry(&line, &entry))
            return "entries must be numbers such as 1, -1/2, j or 0.6-0.8j, of at most 1e9";
        if (columns == BXP_DISPERSION_LIMIT)
            return "a row may have 8 entries, one for each antenna";
        if (!in->in_b)
            code->axes[2 * code->symbols - 2][in->rows][columns] = entry;
        code->axes[2 * code->symbols - 1][in->rows][columns] = (bxp_cf32){-entry.im, entry.re};
        in->energy += bxp_energy(entry);
    }
    in->rows++;
    code->antennas = code->antennas ? code->antennas : columns;
    return columns == code->antennas ? NULL : "every row must have as many entries as the first";
}

static const char *end_matrix(reader *in)
{
    in->code->uses = in->code->uses ? in->code->uses : in->rows;
    if (!(in->energy > 1e-18F))
        return "the matrix that ends here is empty or zero";
    if (in->rows != in->code->uses)
        return "the matrix that ends here must have as many rows as the first";
    in->rows = 0;
    in->energy = 0;
    return NULL;
}

static const char *read_heading(reader *in, const char *line)
{
    bxp_dispersion *code = in->code;
    const bool is_b = toupper((unsigned char)*line) == 'B';
    const char *fault = code->symbols ? end_matrix(in) : NULL;
    if (fault)
        return fault;
    char *rest;
    const unsigned long number = strtoul(line + 1, &rest, 10);
    if (rest[strspn(rest, SEPARATORS ":=")])
        return "a heading is A or B and perhaps a number, on a line of its own";
    if (is_b ? in->in_b || !code->symbols : code->symbols == BXP_DISPERSION_LIMIT)
        return is_b ? "each B must follow its A" : "a code may have 8 symbols";
    code->symbols += !is_b;
    in->in_b = is_b;
    return rest == line + 1 || number == code->symbols
               ? NULL
               : "numbered headings must run A1, B1, A2, B2 and so on";
}

static bxp_status parse(bxp_dispersion *code, char *text, const char *path, bxp_error *error)
{
    reader in = {.code = code};
    const char *fault = NULL;
    size_t number = 0;
    for (char *line = text, *next; !fault && *line; line = next, number++) {
        next = line + strcspn(line, "\r\n");
        next += next[0] == '\r' && next[1] == '\n' ? 2 : *next != 0;
        line[strcspn(line, "#\r\n")] = 0;
        line += strspn(line, SEPARATORS);
        if (*line)
            fault = strchr("ABab", *line) ? read_heading(&in, line) : read_row(&in, line);
    }
    if (!fault)
        fault = code->symbols ? end_matrix(&in) : "there are no matrices";
    return fault ? bxp_fail(error, BXP_ERROR_INVALID, "space-time code '%.100s', line %zu: %s",
                            path, BXP_MAX(number, 1), fault)
                 : BXP_OK;
}

static bxp_status read_open(bxp_dispersion *code, FILE *file, uint8_t *bytes, const char *path,
                            bxp_error *error)
{
    size_t length = fread(bytes, 1, MAX_FILE_BYTES + 1, file);
    if (ferror(file))
        return bxp_fail_errno(error, "cannot read the space-time code '%.100s'", path);
    if (length > MAX_FILE_BYTES)
        return bxp_fail(error, BXP_ERROR_LIMIT, "space-time code '%.100s' is longer than %d bytes",
                        path, MAX_FILE_BYTES);
    char *text = bxp_text_decode(bytes, length, &length, NULL);
    const bxp_status status =
        text && strlen(text) == length
            ? parse(code, text, path, error)
            : bxp_fail(error, BXP_ERROR_INVALID, "space-time code '%.100s' is not text", path);
    free(text);
    return status;
}

bxp_status bxp_dispersion_read(bxp_dispersion *code, const char *path, bxp_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return bxp_fail_errno(error, "cannot open the space-time code '%.100s'", path);
    uint8_t *bytes = malloc(MAX_FILE_BYTES + 1);
    const bxp_status status =
        bytes ? read_open(code, file, bytes, path, error) : bxp_fail_memory(error);
    free(bytes);
    fclose(file);
    return status;
}
