#include "code/files/matrix_file.h"

#include <stdlib.h>
#include <strings.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/text.h"

/* The size is not asked for, since the file may be a pipe. */
static bxp_status read_all(FILE *file, uint8_t **bytes, size_t *count, bxp_error *error)
{
    for (size_t capacity = 1 << 16; !feof(file); capacity *= 4) {
        capacity = BXP_MIN(capacity, (size_t)BXP_MATRIX_FILE_MAX_BYTES + 1);
        uint8_t *larger = realloc(*bytes, capacity);
        if (!larger)
            return bxp_fail_memory(error);
        *bytes = larger;
        *count += fread(larger + *count, 1, capacity - *count, file);
        if (ferror(file))
            return bxp_fail_errno(error, "cannot read it");
        if (*count > BXP_MATRIX_FILE_MAX_BYTES)
            return bxp_fail(error, BXP_ERROR_LIMIT, "a matrix file may have at most %d bytes",
                            BXP_MATRIX_FILE_MAX_BYTES);
    }
    return BXP_OK;
}

static char *read_text(const char *path, size_t *length, bxp_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        bxp_fail_errno(error, "cannot open it");
        return NULL;
    }
    uint8_t *bytes = NULL;
    size_t count = 0;
    char *text =
        read_all(file, &bytes, &count, error) ? NULL : bxp_text_decode(bytes, count, length, error);
    free(bytes);
    fclose(file);
    return text;
}

static bxp_code *parse(bxp_scanner *scanner, bxp_alist_layout layout)
{
    /* The banner would pass for a comment, and the sizes under it for those of a .qc file. */
    static const char banner[] = "%%MatrixMarket";
    const bool is_market = strncasecmp(scanner->next, banner, sizeof banner - 1) == 0;
    if (!bxp_scanner_start_item(scanner))
        bxp_scanner_reject(scanner, "the file holds no matrix");
    if (is_market)
        bxp_scanner_reject(scanner, "this is a Matrix Market file; give an alist or a .qc file");
    int64_t header[4];
    size_t count = 0;
    bool positive = true;
    while (count < BXP_COUNT_OF(header) && bxp_scanner_number(scanner, &header[count]))
        positive &= header[count++] > 0;
    if (count < 2 || count > 3 || !positive)
        bxp_scanner_reject(scanner, "the first line must hold positive sizes: 'columns rows' in an "
                                    "alist, or 'columns rows z' in a .qc file");
    else if (bxp_scanner_check_size(scanner, header[0], header[1], 0))
        return count == 2 ? bxp_read_alist(scanner, header, layout) : bxp_read_qc(scanner, header);
    return NULL;
}

bxp_code *bxp_read_matrix_file(const char *path, bxp_alist_layout layout, bxp_error *error)
{
    bxp_scanner scanner = {.line = 1};
    size_t length;
    char *text = read_text(path, &length, &scanner.fault);
    bxp_code *code = NULL;
    if (text) {
        scanner.next = text;
        scanner.end = text + length;
        code = parse(&scanner, layout);
        free(text);
    }
    if (!code)
        bxp_fail(error, scanner.fault.status, "%.600s: %s", path, scanner.fault.message);
    return code;
}
