/* The program's commands. Each takes its own name as argv[0] and gives the exit status. */
#ifndef BOXPLUS_APPS_COMMANDS_H
#define BOXPLUS_APPS_COMMANDS_H

int command_tx(int argc, char **argv);
int command_rx(int argc, char **argv);
int command_channel(int argc, char **argv);
int command_modes(int argc, char **argv);
int command_code(int argc, char **argv);
int command_encode(int argc, char **argv);
int command_decode(int argc, char **argv);
int command_detect(int argc, char **argv);
int command_sim(int argc, char **argv);
int command_design(int argc, char **argv);
int command_bench(int argc, char **argv);

#endif
