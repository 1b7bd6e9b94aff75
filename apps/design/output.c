#include "design/output.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

#include "interrupt.h"
#include "status_line.h"

enum { COLUMN_WIDTH = 9 };

void design_output_init(design_output *output)
{
    *output = (design_output){
        .table = {{"csv", NULL, "print CSV", .flag = &output->csv},
                  {"json", NULL, "print one JSON object for each row", .flag = &output->json}}};
}

int design_output_check(const design_output *output)
{
    if (output->csv && output->json)
        return cli_fail(CLI_BAD_USAGE, "give either --csv or --json, not both");
    return CLI_OK;
}

void design_set(json_t *row, const char *name, double value)
{
    json_object_set_new(row, name, cli_json_number(value));
}

/* A spreadsheet would run text that starts like a formula, unless an apostrophe leads it. */
static void print_csv_text(const char *text)
{
    fputs(*text && strchr("=+-@\t\r", *text) ? "\"'" : "\"", stdout);
    for (; *text; text++)
        printf(*text == '"' ? "\"%c" : "%c", *text);
    putchar('"');
}

static void print_csv_line(json_t *row, bool names)
{
    const char *name, *separator = "";
    json_t *value;
    json_object_foreach(row, name, value)
    {
        printf("%s%s", separator, names ? name : "");
        if (!names && json_is_string(value))
            print_csv_text(json_string_value(value));
        else if (!names && !json_is_null(value))
            json_dumpf(value, stdout, JSON_ENCODE_ANY | JSON_REAL_PRECISION(10));
        separator = ",";
    }
    putchar('\n');
}

static void print_cell(const char *name, const json_t *value, int width)
{
    const double number = json_number_value(value);
    if (json_is_string(value))
        printf("%*s", width, json_string_value(value));
    else if (json_is_integer(value))
        printf("%*.0f", width, number);
    else if (json_is_real(value) && strstr(name, "_db"))
        printf("%*.3f", width, number);
    else if (json_is_real(value))
        printf(number != 0 && fabs(number) < 1e-3 ? "%*.2e" : "%*.4f", width, number);
    else
        printf("%*s", width, json_is_null(value) ? "-" : json_is_true(value) ? "yes" : "no");
}

static void print_table_line(json_t *row, bool names)
{
    const char *name, *separator = "";
    json_t *value;
    json_object_foreach(row, name, value)
    {
        const int width = (int)fmax(COLUMN_WIDTH, (double)strlen(name));
        fputs(separator, stdout);
        if (names)
            printf("%*s", width, name);
        else
            print_cell(name, value, width);
        separator = "  ";
    }
    putchar('\n');
}

void design_print_row(design_output *output, json_t *row)
{
    status_line_clear();
    if (output->json) {
        cli_print_json(stdout, row);
        return;
    }
    void (*print_line)(json_t *, bool) = output->csv ? print_csv_line : print_table_line;
    if (output->rows++ == 0)
        print_line(row, true);
    print_line(row, false);
    fflush(stdout);
    json_decref(row);
}

void design_print_record(design_output *output, json_t *record)
{
    if (output->csv || output->json) {
        design_print_row(output, record);
        return;
    }
    status_line_clear();
    const char *name;
    json_t *value;
    json_object_foreach(record, name, value)
    {
        printf("%-18s ", name);
        print_cell(name, value, 0);
        putchar('\n');
    }
    json_decref(record);
}

void design_set_threshold(json_t *row, double rate, double threshold_db, double limit_db)
{
    design_set(row, "rate", rate);
    design_set(row, "ebn0_db", threshold_db);
    design_set(row, "limit_db", limit_db);
    design_set(row, "gap_db", threshold_db - limit_db);
}

void design_set_erasures(json_t *row, double rate, double erasures)
{
    design_set(row, "rate", rate);
    design_set(row, "erasures", erasures);
    design_set(row, "limit", 1 - rate);
    design_set(row, "gap", 1 - rate - erasures);
}

json_t *design_describe(const bxp_design *design)
{
    json_t *record = json_object();
    json_object_set_new(record, "code", cli_json_text(design->code));
    design_set_threshold(record, design->rate, design->threshold_db, design->limit_db);
    json_object_set_new(record, "interrupted", json_boolean(design->interrupted));
    return record;
}

void design_note_known_channel(const bxp_link_settings *link, const char *channel)
{
    if (link->pilots)
        cli_fail(CLI_OK, "note: these figures are for a known channel, without the pilots' energy "
                         "or the estimator's errors");
    if (channel && strcmp(channel, "quasi-static") == 0)
        cli_fail(CLI_OK, "note: quasi-static has no threshold, so these figures are for rayleigh");
}

bool design_show_progress(void *context, double done, const bxp_design *best)
{
    (void)context;
    if (isatty(STDERR_FILENO)) {
        char text[80];
        const int length = snprintf(text, sizeof text, "%.0f%% of the search", 100 * done);
        if (best)
            snprintf(text + length, sizeof text - length, ", best threshold %.3f dB at rate %.4f",
                     best->threshold_db, best->rate);
        status_line_show(text);
    }
    return !interrupt_requested();
}

int design_fail_with(const bxp_error *error)
{
    status_line_clear();
    return cli_fail_with(error);
}
