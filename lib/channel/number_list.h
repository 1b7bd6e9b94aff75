/* Lists of complex numbers, such as "1,0,0.3-0.2j", and matrices with ";" between their rows. */
#ifndef BOXPLUS_CHANNEL_NUMBER_LIST_H
#define BOXPLUS_CHANNEL_NUMBER_LIST_H

#include <boxplus/core.h>

typedef struct bxp_number_list {
    const char *noun, *example; /* for messages: "tap" and "1,0,0.3-0.2j" */
    bool is_real, has_rows;
    bxp_cf32 *numbers;
    size_t capacity;
    size_t count, columns; /* as read */
} bxp_number_list;

bool bxp_number_list_is_empty(const char *text); /* NULL is */
bxp_status bxp_number_list_read(const char *text, bxp_number_list *list, bxp_error *error);

#endif
