/* A code may be a matrix file, which is then one of a command's inputs. Each function reports its
 * own failure and gives the exit status. `output` may be NULL. */
#ifndef BOXPLUS_APPS_CODE_FILE_H
#define BOXPLUS_APPS_CODE_FILE_H

#include <boxplus/code.h>

/* Refuses an output that is a file named by `specs`: one spec, several as "A;B", or NULL. */
int code_file_protect(const char *specs, const char *output);

/* Builds the code of a command that will write `output`. */
int code_file_open(bxp_code **code, const char *spec, const char *output);

#endif
