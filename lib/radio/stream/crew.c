#include "radio/stream/crew.h"

#include <errno.h>
#include <pthread.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/thread.h"

enum { JOBS_A_THREAD = 4 }; /* so that the others keep busy while one frame resists */

typedef struct slot {
    bxp_job job;
    bool done;
} slot;

typedef struct worker {
    bxp_crew *crew;
    pthread_t thread;
} worker;

struct bxp_crew {
    bxp_pool pool;
    worker *workers;
    slot *slots; /* a ring, in which job n has the place n % slot_count */
    size_t worker_count, slot_count;
    uint64_t collected;

    pthread_mutex_t lock; /* guards the rest, and each slot's `done` */
    pthread_cond_t job_submitted, job_done;
    uint64_t submitted, started;
    bool stopping;
};

static slot *slot_of(const bxp_crew *crew, uint64_t number)
{
    return &crew->slots[number % crew->slot_count];
}

static void run(bxp_job *job, size_t thread)
{
    if (job->coder)
        job->result = bxp_payload_decode(bxp_payload_twin(job->coder, thread), &job->header,
                                         job->frame, job->iteration_limit, job->bytes);
}

static void *work(void *argument)
{
    const worker *self = argument;
    bxp_crew *crew = self->crew;
    pthread_mutex_lock(&crew->lock);
    while (!crew->stopping) {
        if (crew->started == crew->submitted) {
            pthread_cond_wait(&crew->job_submitted, &crew->lock);
            continue;
        }
        slot *mine = slot_of(crew, crew->started++);
        pthread_mutex_unlock(&crew->lock);
        run(&mine->job, (size_t)(self - crew->workers));
        pthread_mutex_lock(&crew->lock);
        mine->done = true;
        pthread_cond_signal(&crew->job_done);
    }
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

static bool set_up(bxp_crew *crew, unsigned threads, const bxp_waveform_receiver *demodulator,
                   bxp_error *error)
{
    const size_t workers = threads > 1 ? threads : 0, slots = BXP_MAX(JOBS_A_THREAD * workers, 1);
    crew->workers = bxp_pool_allocate(&crew->pool, threads, sizeof *crew->workers);
    crew->slots = bxp_pool_allocate(&crew->pool, slots, sizeof *crew->slots);
    if (crew->pool.failed) {
        bxp_fail_memory(error);
        return false;
    }
    for (; crew->slot_count < slots; crew->slot_count++) {
        bxp_job *job = &crew->slots[crew->slot_count].job;
        job->frame = demodulator->create_frame(demodulator, error);
        if (!job->frame)
            return false;
    }
    for (; crew->worker_count < workers; crew->worker_count++) {
        worker *added = &crew->workers[crew->worker_count];
        added->crew = crew;
        errno = bxp_thread_start(&added->thread, work, added);
        if (errno != 0) {
            bxp_fail_errno(error, "cannot start a decoder thread");
            return false;
        }
    }
    return true;
}

bxp_crew *bxp_crew_create(unsigned threads, const bxp_waveform_receiver *demodulator,
                          bxp_error *error)
{
    bxp_pool pool = {0};
    bxp_crew *crew = bxp_pool_allocate(&pool, 1, sizeof *crew);
    if (!crew) {
        bxp_fail_memory(error);
        return NULL;
    }
    *crew = (bxp_crew){.pool = pool,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .job_submitted = PTHREAD_COND_INITIALIZER,
                       .job_done = PTHREAD_COND_INITIALIZER};
    if (set_up(crew, threads, demodulator, error))
        return crew;
    bxp_crew_destroy(crew);
    return NULL;
}

void bxp_crew_destroy(bxp_crew *crew)
{
    if (!crew)
        return;
    pthread_mutex_lock(&crew->lock);
    crew->stopping = true;
    pthread_cond_broadcast(&crew->job_submitted);
    pthread_mutex_unlock(&crew->lock);
    for (size_t i = 0; i < crew->worker_count; i++)
        pthread_join(crew->workers[i].thread, NULL);
    for (size_t i = 0; i < crew->slot_count; i++)
        crew->slots[i].job.frame->destroy(crew->slots[i].job.frame);
    bxp_pool_free(&crew->pool);
}

bxp_job *bxp_crew_vacancy(bxp_crew *crew)
{
    const bool is_full = crew->submitted - crew->collected == crew->slot_count;
    return is_full ? NULL : &slot_of(crew, crew->submitted)->job;
}

void bxp_crew_submit(bxp_crew *crew)
{
    slot *filled = slot_of(crew, crew->submitted);
    if (crew->worker_count == 0)
        run(&filled->job, 0);
    pthread_mutex_lock(&crew->lock);
    filled->done = crew->worker_count == 0;
    crew->submitted++;
    pthread_mutex_unlock(&crew->lock);
    pthread_cond_signal(&crew->job_submitted);
}

const bxp_job *bxp_crew_collect(bxp_crew *crew)
{
    if (crew->collected == crew->submitted)
        return NULL;
    pthread_mutex_lock(&crew->lock);
    const bool done = slot_of(crew, crew->collected)->done;
    pthread_mutex_unlock(&crew->lock);
    return done ? &slot_of(crew, crew->collected++)->job : NULL;
}

static void await(bxp_crew *crew, uint64_t number)
{
    pthread_mutex_lock(&crew->lock);
    while (!slot_of(crew, number)->done)
        pthread_cond_wait(&crew->job_done, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
}

bool bxp_crew_await_oldest(bxp_crew *crew)
{
    if (crew->collected == crew->submitted)
        return false;
    await(crew, crew->collected);
    return true;
}

void bxp_crew_await_all(bxp_crew *crew)
{
    for (uint64_t number = crew->collected; number < crew->submitted; number++)
        await(crew, number);
}
