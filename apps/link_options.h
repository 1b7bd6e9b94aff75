/* The link options, which mean the same in every command that takes them. */
#ifndef BOXPLUS_APPS_LINK_OPTIONS_H
#define BOXPLUS_APPS_LINK_OPTIONS_H

#include "cli.h"

typedef struct link_options {
    bxp_link_settings settings;
    cli_option table[16];
} link_options;

/* Sets the defaults and points the table at them; use it as {.more = options.table}. */
void link_options_init(link_options *options);

#endif
