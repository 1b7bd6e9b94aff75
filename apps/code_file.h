/* A code may be a matrix file, which is then one of a command's inputs. */
#ifndef BOXPLUS_APPS_CODE_FILE_H
#define BOXPLUS_APPS_CODE_FILE_H

/* Refuses an output that is the file named by the code spec. Gives the exit status. */
int code_file_protect(const char *spec, const char *output);

#endif
