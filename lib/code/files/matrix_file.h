/* Parity-check matrix files: alist and .qc, told apart by their first line. */
#ifndef BOXPLUS_CODE_FILES_MATRIX_FILE_H
#define BOXPLUS_CODE_FILES_MATRIX_FILE_H

#include "code/files/scanner.h"
#include "code/matrix.h"

enum { BXP_MATRIX_FILE_MAX_BYTES = 1 << 28 };

/* Which lists an alist gives first. Left to itself, the reader takes the longer side as columns. */
typedef enum bxp_alist_layout {
    BXP_ALIST_AUTO,
    BXP_ALIST_COLUMNS_FIRST,
    BXP_ALIST_ROWS_FIRST
} bxp_alist_layout;

bxp_code *bxp_read_matrix_file(const char *path, bxp_alist_layout layout, bxp_error *error);

/* Both go on from the first line, whose numbers are in `header`. A fault goes to the scanner. */
bxp_code *bxp_read_alist(bxp_scanner *scanner, const int64_t *header, bxp_alist_layout layout);
bxp_code *bxp_read_qc(bxp_scanner *scanner, const int64_t *header);

/* Starts and fills a matrix, with the largest circulants that the graph's own order shows. */
void bxp_matrix_from_graph(bxp_matrix *matrix, const bxp_graph *graph);

#endif
