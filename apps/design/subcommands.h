/* The subcommands of `boxplus design`. */
#ifndef BOXPLUS_APPS_DESIGN_SUBCOMMANDS_H
#define BOXPLUS_APPS_DESIGN_SUBCOMMANDS_H

int design_optimize(int argc, char **argv);
int design_capacity(int argc, char **argv);
int design_threshold(int argc, char **argv);
int design_exit(int argc, char **argv);
int design_ber(int argc, char **argv);
int design_tolerance(int argc, char **argv);
int design_density(int argc, char **argv);
int design_bec(int argc, char **argv);
int design_awgn(int argc, char **argv);
int design_robust(int argc, char **argv);
int design_multilevel(int argc, char **argv);
int design_rcm(int argc, char **argv);

#endif
