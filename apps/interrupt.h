/* A clean stop on Ctrl-C. */
#ifndef BOXPLUS_APPS_INTERRUPT_H
#define BOXPLUS_APPS_INTERRUPT_H

#include <stdbool.h>

/* From now on SIGINT, SIGTERM or SIGHUP says that the output is incomplete as it ends the program.
 */
void interrupt_announce(void);

/* From now on one of those signals sets the flag and makes a blocking call fail with EINTR.
 * The same signal a second time ends the program at once. */
void interrupt_catch(void);

/* Safe to call from any thread. */
bool interrupt_requested(void);

#endif
