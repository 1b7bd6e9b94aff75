/* What the design commands print: rows of named fields as a table, CSV or JSON, and progress. */
#ifndef BOXPLUS_APPS_DESIGN_OUTPUT_H
#define BOXPLUS_APPS_DESIGN_OUTPUT_H

#include <boxplus/design.h>

#include "cli.h"

typedef struct design_output {
    bool csv, json;
    size_t rows; /* printed so far */
    cli_option table[3];
} design_output;

/* Use it as {.more = output.table}, and check it after parsing, which gives the exit status. */
void design_output_init(design_output *output);
int design_output_check(const design_output *output);

/* Sets a field; one that is not finite prints as null, as an empty cell or as a dash. */
void design_set(json_t *row, const char *name, double value);

/* Both release the object. Rows have the same fields, and make one table under one heading.
 * A record is a lone row, which as a table has a line for each field. */
void design_print_row(design_output *output, json_t *row);
void design_print_record(design_output *output, json_t *record);

/* Sets rate, ebn0_db (the threshold), limit_db and gap_db. */
void design_set_threshold(json_t *row, double rate, double threshold_db, double limit_db);

/* The same on the erasure channel: rate, erasures, limit and gap. */
void design_set_erasures(json_t *row, double rate, double erasures);

/* The fields of a designed code. */
json_t *design_describe(const bxp_design *design);

/* Tells the user of the parts of a link that EXIT analysis sets aside. */
void design_note_known_channel(const bxp_link_settings *link, const char *channel);

/* Shows progress on a terminal, and stops the search on Ctrl-C, after interrupt_catch(). */
bxp_design_progress design_show_progress;

/* cli_fail_with(), after clearing that progress. */
int design_fail_with(const bxp_error *error);

#endif
