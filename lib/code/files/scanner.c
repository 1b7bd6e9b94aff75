#include "code/files/scanner.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "code/matrix.h"
#include "core/error.h"
#include "core/spec.h"

#define NO_BREAK_SPACE "\xC2\xA0"
#define END_OF_FILE_MARK '\x1A' /* of DOS */

enum { QUOTED_LENGTH = 20, MAX_DIGITS = 15 };

bool bxp_scanner_reject(bxp_scanner *scanner, const char *format, ...)
{
    if (scanner->fault.status != BXP_OK)
        return false;
    char reason[sizeof scanner->fault.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    bxp_fail(&scanner->fault, BXP_ERROR_INVALID, "line %zu: %s", scanner->item_line, reason);
    scanner->next = scanner->end;
    return false;
}

bool bxp_scanner_check_size(bxp_scanner *scanner, uint64_t variables, uint64_t checks,
                            uint64_t edges)
{
    bxp_error excess;
    if (scanner->fault.status == BXP_OK && bxp_check_code_size(variables, checks, edges, &excess)) {
        bxp_scanner_reject(scanner, "%s", excess.message);
        scanner->fault.status = excess.status;
    }
    return scanner->fault.status == BXP_OK;
}

static bool is_line_break(char character)
{
    return character == '\n' || character == '\r';
}

static bool starts_comment(const char *text)
{
    return *text == '#' || *text == '%' || (text[0] == '/' && text[1] == '/');
}

/* The length of the space that starts `text`, or 0. */
static size_t space_at(const char *text)
{
    if (*text == ' ' || *text == '\t' || *text == ',' || *text == ';' || *text == '\f' ||
        *text == END_OF_FILE_MARK)
        return 1;
    return text[0] == NO_BREAK_SPACE[0] && text[1] == NO_BREAK_SPACE[1] ? 2 : 0;
}

/* Gives whether the line has more. */
static bool skip_spaces(bxp_scanner *scanner)
{
    while (space_at(scanner->next))
        scanner->next += space_at(scanner->next);
    if (starts_comment(scanner->next))
        while (scanner->next < scanner->end && !is_line_break(*scanner->next))
            scanner->next++;
    return scanner->next < scanner->end && !is_line_break(*scanner->next);
}

bool bxp_scanner_seek(bxp_scanner *scanner)
{
    while (!skip_spaces(scanner)) {
        if (scanner->next == scanner->end)
            return false;
        scanner->next += scanner->next[0] == '\r' && scanner->next[1] == '\n' ? 2 : 1;
        scanner->line += scanner->next < scanner->end;
    }
    return true;
}

bool bxp_scanner_start_item(bxp_scanner *scanner)
{
    const bool found = bxp_scanner_seek(scanner);
    scanner->item_line = scanner->line;
    return found;
}

bool bxp_scanner_take(bxp_scanner *scanner, char character)
{
    const bool found = *scanner->next == character;
    scanner->next += found;
    return found;
}

static bool ends_word(const bxp_scanner *scanner, const char *text)
{
    return text == scanner->end || space_at(text) || is_line_break(*text) || starts_comment(text);
}

static bool reject_word(bxp_scanner *scanner)
{
    char word[QUOTED_LENGTH + 1] = "";
    for (size_t i = 0; i < QUOTED_LENGTH && !ends_word(scanner, scanner->next + i); i++)
        word[i] = scanner->next[i] >= ' ' && scanner->next[i] <= '~' ? scanner->next[i] : '?';
    scanner->item_line = scanner->line;
    return bxp_scanner_reject(
        scanner, "'%s' is not a whole number of up to %d digits (a comment starts with #)", word,
        MAX_DIGITS);
}

bool bxp_scanner_number(bxp_scanner *scanner, int64_t *value)
{
    if (!skip_spaces(scanner))
        return false;
    const char *const digits = scanner->next + (*scanner->next == '-'), *end = digits;
    for (*value = 0; *end >= '0' && *end <= '9' && end < digits + MAX_DIGITS; end++)
        *value = 10 * *value + (*end - '0');
    if (digits != scanner->next)
        *value = -*value;
    if (end > digits && *end == '.') { /* numeric tools write 3 as 3.0 or 3.000e+00 */
        double real;
        end = scanner->next;
        if (!bxp_scan_number(&end, &real) || real != floor(real) || fabs(real) > INT32_MAX)
            return reject_word(scanner);
        *value = (int64_t)real;
    }
    if (end == digits || !(ends_word(scanner, end) || *end == '+'))
        return reject_word(scanner);
    scanner->next = end;
    return true;
}
