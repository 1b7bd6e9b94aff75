#include <errno.h>
#include <signal.h>
#include <string.h>

#include "cli.h"
#include "commands.h"
#include "interrupt.h"

static const cli_command commands[] = {
    {"tx", "turn bytes into IQ", command_tx},
    {"rx", "turn IQ back into bytes", command_rx},
    {"channel", "pass IQ through a noisy, impaired radio channel", command_channel},
    {"modes", "list the named modes", command_modes},
    {"code", "list, describe or export codes", command_code},
    {"encode", "encode a file of bits", command_encode},
    {"decode", "decode a file of LLRs", command_decode},
    {"detect", "turn received symbols into LLRs", command_detect},
    {"sim", "measure a link's error rates", command_sim},
    {"design", "analyse a link and design a code for it", command_design},
    {"bench", "measure speed on this machine", command_bench},
    {0},
};

int main(int argc, char **argv)
{
    /* A closed pipe or a size limit then fails a write, which is reported like any other. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    interrupt_announce();

    int status = CLI_OK;
    if (argc == 2 && strcmp(argv[1], "--version") == 0)
        printf("boxplus %s (%s)\n", bxp_version(), bxp_simd_name());
    else
        status = cli_dispatch("boxplus", commands, argc, argv);

    if ((fflush(stdout) != 0 || ferror(stdout)) && status == CLI_OK)
        return cli_fail(CLI_FAILED, "cannot write to standard output: %s", strerror(errno));
    return status;
}
