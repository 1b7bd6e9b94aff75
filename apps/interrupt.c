#include "interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <unistd.h>

static atomic_bool requested;

static void note_signal(int number)
{
    (void)number;
    requested = true;
}

/* Dying of the signal tells a shell to stop its script too. */
static void announce_and_die(int number)
{
    static const char message[] = "boxplus: stopped by a signal; the output is incomplete\n";
    const ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
    (void)written;
    raise(number);
}

static void handle(int number, void (*handler)(int))
{
    sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESETHAND}, NULL);
}

/* nohup, and a shell's background jobs, ask for signals to be ignored. */
static void handle_unless_ignored(int number, void (*handler)(int))
{
    struct sigaction present;
    if (sigaction(number, NULL, &present) == 0 && present.sa_handler != SIG_IGN)
        handle(number, handler);
}

void interrupt_announce(void)
{
    handle_unless_ignored(SIGINT, announce_and_die);
    handle_unless_ignored(SIGTERM, announce_and_die);
    handle_unless_ignored(SIGHUP, announce_and_die);
}

void interrupt_catch(void)
{
    handle(SIGINT, note_signal);
    handle(SIGTERM, note_signal);
    handle_unless_ignored(SIGHUP, note_signal);
}

bool interrupt_requested(void)
{
    return requested;
}
