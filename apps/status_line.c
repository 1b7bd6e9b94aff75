#include "status_line.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

enum { USUAL_COLUMNS = 80, LONGEST_MESSAGE = 2048 };

static atomic_bool shown;

void status_line_show(const char *text)
{
    /* A line that wrapped could not be erased. */
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    fprintf(stderr, ERASE_LINE "%.*s", (window.ws_col ? window.ws_col : USUAL_COLUMNS) - 1, text);
    shown = true;
}

void status_line_clear(void)
{
    if (atomic_exchange(&shown, false))
        fputs(ERASE_LINE, stderr);
}

void status_line_tell(const char *format, ...)
{
    char message[LONGEST_MESSAGE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    status_line_clear();
    fprintf(stderr, "boxplus: %s\n", message);
}
