/* Reads whole numbers from text, line by line. Comments start with #, % or //. Commas and
 * semicolons count as spaces. The first fault sticks, and nothing is read after it. */
#ifndef BOXPLUS_CODE_FILES_SCANNER_H
#define BOXPLUS_CODE_FILES_SCANNER_H

#include <boxplus/core.h>

typedef struct bxp_scanner {
    const char *next, *end; /* the text has a zero at `end` */
    size_t line;
    size_t item_line; /* where the thing being read began: the line that a fault names */
    bxp_error fault;
} bxp_scanner;

/* Moves to the next number, on whatever line, and gives false at the end. */
bool bxp_scanner_seek(bxp_scanner *scanner);

/* The same, and that line becomes `item_line`. At the end it is the last line. */
bool bxp_scanner_start_item(bxp_scanner *scanner);

/* Gives false if this line has no more numbers, or on a fault. */
bool bxp_scanner_number(bxp_scanner *scanner, int64_t *value);

/* Passes the next character if it is this one. */
bool bxp_scanner_take(bxp_scanner *scanner, char character);

/* Gives false, so that a reader can return it. */
bool bxp_scanner_reject(bxp_scanner *scanner, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* False, with a fault, for a matrix past the limits. */
bool bxp_scanner_check_size(bxp_scanner *scanner, uint64_t variables, uint64_t checks,
                            uint64_t edges);

#endif
