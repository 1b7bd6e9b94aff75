/* What the program's commands share: exit statuses, messages, options and JSON lines. */
#ifndef BOXPLUS_APPS_CLI_H
#define BOXPLUS_APPS_CLI_H

#include <stdio.h>

#include <jansson.h>

#include <boxplus/link.h>

enum {
    CLI_OK = 0,
    CLI_FAILED = 1,    /* a file, socket or device failed */
    CLI_BAD_USAGE = 2, /* bad usage or bad input */
    CLI_DATA_LOST = 3, /* finished, but data was lost */
};

#define CLI_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Messages: "boxplus: ..." on standard error. Each gives the exit status. */
int cli_fail(int status, const char *format, ...) __attribute__((format(printf, 2, 3)));
int cli_fail_with(const bxp_error *error);

/* A JSON string from the user's text, whose bytes need not be UTF-8. */
json_t *cli_json_text(const char *text);

/* A JSON number, or null when `value` is not finite. */
json_t *cli_json_number(double value);

/* Prints the object on one line and releases it. */
void cli_print_json(FILE *stream, json_t *object);

/* Options. A table names exactly one target for each, and ends with a zeroed entry. */
typedef struct cli_option {
    const char *name;
    const char *value_name; /* NULL for a flag */
    const char *help;
    char letter;
    bool required;
    bool *flag;
    const char **text;
    double *number; /* decimals, exponents, fractions, and the suffixes k, M and G */
    unsigned *count;
    uint64_t *large_count;
    double least, most;            /* the range of a number or count; both 0 for any */
    const struct cli_option *more; /* another table to take in here, in place of a target */
} cli_option;

typedef struct cli_usage {
    const char *synopsis; /* "tx -i BYTES -o IQ [options]" */
    const char *description;
    const cli_option *options;
    const char **operand; /* where the one argument that is no option goes; NULL if none */
} cli_usage;

/* Reads argv[1..]. Prints the help, or a fault in the arguments, and exits. */
void cli_parse(const cli_usage *usage, int argc, char **argv);

/* Runs the command that argv[1] names, from a table that ends with a zeroed entry. */
typedef struct cli_command {
    const char *name, *summary;
    int (*run)(int argc, char **argv);
} cli_command;

int cli_dispatch(const char *program, const cli_command *commands, int argc, char **argv);

#endif
