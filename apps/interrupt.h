/* A clean stop on Ctrl-C. */
#ifndef BOXPLUS_APPS_INTERRUPT_H
#define BOXPLUS_APPS_INTERRUPT_H

#include <stdbool.h>

/* From now on SIGINT or SIGTERM sets the flag and makes a blocking call fail with EINTR.
 * The same signal a second time ends the program at once. */
void interrupt_catch(void);

/* Safe to call from any thread. */
bool interrupt_requested(void);

#endif
