#include "sim/team.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "core/error.h"

enum { SECOND = 1000000000, PROGRESS_PERIOD = SECOND / 10 }; /* nanoseconds */

typedef struct team {
    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t room;  /* a chunk may be free to claim */
    pthread_cond_t ended;
    bxp_tally *tally;
    bxp_trial *next_trial;
    double n0;
    bool stopped;
    bxp_error fault;
} team;

static void stop(team *self)
{
    self->stopped = true;
    pthread_cond_broadcast(&self->room);
    pthread_cond_signal(&self->ended);
}

static void *work(void *argument)
{
    team *self = argument;
    pthread_mutex_lock(&self->lock);
    bxp_trial *trial = self->next_trial++;
    while (!self->stopped) {
        bxp_frame_chunk *chunk = bxp_tally_claim(self->tally);
        if (!chunk) {
            pthread_cond_wait(&self->room, &self->lock);
            continue;
        }
        pthread_mutex_unlock(&self->lock);
        bxp_error fault;
        const bxp_status status = bxp_trial_run(trial, self->n0, chunk->first_frame, chunk->frames,
                                                chunk->outcomes, &fault);
        pthread_mutex_lock(&self->lock);
        if (status == BXP_OK)
            bxp_tally_finish(self->tally, chunk);
        else
            self->fault = fault;
        if (status != BXP_OK || bxp_tally_complete(self->tally))
            stop(self);
        pthread_cond_broadcast(&self->room);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

/* Called with the lock held. */
static void supervise(team *self, const bxp_sim_settings *settings)
{
    while (!self->stopped) {
        struct timespec due;
        clock_gettime(CLOCK_MONOTONIC, &due);
        due.tv_sec += (due.tv_nsec + PROGRESS_PERIOD) / SECOND;
        due.tv_nsec = (due.tv_nsec + PROGRESS_PERIOD) % SECOND;
        pthread_cond_clockwait(&self->ended, &self->lock, CLOCK_MONOTONIC, &due);
        if (self->stopped || !settings->progress)
            continue;
        const bxp_sim_counts counts = self->tally->counts;
        pthread_mutex_unlock(&self->lock);
        const bool go_on = settings->progress(settings->context, &counts);
        pthread_mutex_lock(&self->lock);
        if (!go_on)
            stop(self);
    }
}

bxp_status bxp_team_run(bxp_tally *tally, bxp_trial *trials, size_t count, double n0,
                        const bxp_sim_settings *settings, bxp_error *error)
{
    pthread_t *threads = calloc(count, sizeof(pthread_t));
    if (!threads)
        return bxp_fail_memory(error);
    team self = {.lock = PTHREAD_MUTEX_INITIALIZER,
                 .room = PTHREAD_COND_INITIALIZER,
                 .ended = PTHREAD_COND_INITIALIZER,
                 .tally = tally,
                 .next_trial = trials,
                 .n0 = n0,
                 .stopped = bxp_tally_complete(tally)};
    /* Fewer threads than asked for give the same counts, so only none at all is a failure. */
    size_t started = 0;
    while (started < count && (errno = pthread_create(&threads[started], NULL, work, &self)) == 0)
        started++;
    if (started) {
        pthread_mutex_lock(&self.lock);
        supervise(&self, settings);
        pthread_mutex_unlock(&self.lock);
    } else {
        bxp_fail_errno(&self.fault, "cannot start a thread");
    }
    for (size_t i = 0; i < started; i++)
        pthread_join(threads[i], NULL);
    free(threads);
    if (self.fault.status != BXP_OK && error)
        *error = self.fault;
    return self.fault.status;
}
