/* A line of progress on standard error that is rewritten in place, and the messages that must
 * not run into it. Any thread may call these. */
#ifndef BOXPLUS_APPS_STATUS_LINE_H
#define BOXPLUS_APPS_STATUS_LINE_H

/* For a terminal only. */
void status_line_show(const char *text);
void status_line_clear(void);

/* A lasting line, "boxplus: ...". */
void status_line_tell(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
