#ifndef BOXPLUS_CORE_THREAD_H
#define BOXPLUS_CORE_THREAD_H

#include <pthread.h>
#include <signal.h>

/* As pthread_create(), but signals are left to the caller's threads. */
static inline int bxp_thread_start(pthread_t *thread, void *(*run)(void *), void *argument)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int fault = pthread_create(thread, NULL, run, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return fault;
}

#endif
