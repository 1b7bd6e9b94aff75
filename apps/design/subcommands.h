/* The subcommands of `boxplus design`, one to a file. */
#ifndef BOXPLUS_APPS_DESIGN_SUBCOMMANDS_H
#define BOXPLUS_APPS_DESIGN_SUBCOMMANDS_H

int design_capacity(int argc, char **argv);
int design_threshold(int argc, char **argv);
int design_tolerance(int argc, char **argv);
int design_density(int argc, char **argv);

#endif
