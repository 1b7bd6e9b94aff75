#include "io/relay.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/thread.h"

typedef enum record_kind { RECORD_ITEMS, RECORD_MESSAGE, RECORD_PAUSE, RECORD_WRAP } record_kind;

/* Each lies in one piece in the ring, so that it can be used in place. */
typedef struct record {
    uint32_t kind, size;
    uint8_t bytes[];
} record;

typedef struct relay {
    bxp_transport transport;
    bxp_transport *inner;
    pthread_t thread;
    bool has_thread;
    bool lent; /* the source's reader still has the oldest record */

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    uint8_t *ring;
    size_t capacity, head, tail, used; /* bytes; records join at the head */
    bool closing;                      /* no more records are wanted, or will come */
    bool abandoned;                    /* and those in the ring are not wanted either */
    bool ended;                        /* the thread has stopped, with this outcome */
    bxp_error outcome;
} relay;

static size_t record_span(size_t size)
{
    return sizeof(record) + bxp_round_up(size, sizeof(record));
}

static record *record_at(const relay *self, size_t offset)
{
    return (record *)(self->ring + offset);
}

/* The next four need the lock. */

static bool put(relay *self, record_kind kind, const void *bytes, size_t size)
{
    if (self->used == 0) /* a ring that keeps up then touches little memory */
        self->head = self->tail = 0;
    const size_t span = record_span(size), before_end = self->capacity - self->head;
    const size_t skipped = span > before_end ? before_end : 0;
    if (self->used + skipped + span > self->capacity)
        return false;
    if (skipped) {
        record_at(self, self->head)->kind = RECORD_WRAP;
        self->head = 0;
    }
    record *added = record_at(self, self->head);
    *added = (record){kind, (uint32_t)size};
    memcpy(added->bytes, bytes, size);
    self->head = (self->head + span) % self->capacity;
    self->used += skipped + span;
    pthread_cond_broadcast(&self->changed);
    return true;
}

static const record *oldest(relay *self)
{
    if (self->used && record_at(self, self->tail)->kind == RECORD_WRAP) {
        self->used -= self->capacity - self->tail;
        self->tail = 0;
    }
    return self->used ? record_at(self, self->tail) : NULL;
}

static void drop_oldest(relay *self)
{
    const size_t span = record_span(record_at(self, self->tail)->size);
    self->tail = (self->tail + span) % self->capacity;
    self->used -= span;
    pthread_cond_broadcast(&self->changed);
}

static void await_change(relay *self, double timeout)
{
    double whole;
    const double fraction = modf(bxp_io_now() + timeout, &whole);
    const struct timespec deadline = {(time_t)whole, (long)(1e9 * fraction)};
    pthread_cond_timedwait(&self->changed, &self->lock, &deadline);
}

/* The thread. Each step is entered with the lock, and lets go of it while the transport works. */

static bxp_status pump_in(relay *self, bxp_error *error)
{
    bxp_endpoint *endpoint = self->transport.endpoint;
    bxp_chunk chunk = {0};
    pthread_mutex_unlock(&self->lock);
    const bxp_status status = self->inner->read(self->inner, BXP_WAIT_SLICE, &chunk, error);
    pthread_mutex_lock(&self->lock);
    const record_kind kind = chunk.ends_message ? RECORD_MESSAGE : RECORD_ITEMS;
    while ((chunk.count || chunk.ends_message) && !put(self, kind, chunk.items, chunk.count)) {
        if (!self->inner->can_wait || self->abandoned) {
            BXP_ENDPOINT_COUNT(endpoint, overrun_items,
                               chunk.count / bxp_endpoint_item_size(endpoint));
            break;
        }
        pthread_cond_wait(&self->changed, &self->lock);
    }
    return status;
}

static bxp_status pump_out(relay *self, bxp_error *error)
{
    const record *next = oldest(self);
    if (!next) {
        pthread_cond_wait(&self->changed, &self->lock);
        return BXP_OK;
    }
    pthread_mutex_unlock(&self->lock);
    const bxp_status status = next->kind == RECORD_PAUSE
                                  ? self->inner->pause(self->inner, error)
                                  : self->inner->write(self->inner, next->bytes, next->size, error);
    pthread_mutex_lock(&self->lock);
    drop_oldest(self);
    return status;
}

static void *pump(void *argument)
{
    relay *self = argument;
    const bool is_sink = self->transport.endpoint->is_sink;
    bxp_error outcome = {0};
    bxp_status status = BXP_OK;
    pthread_mutex_lock(&self->lock);
    while (status == BXP_OK && !self->abandoned && (!self->closing || (is_sink && self->used)))
        status = is_sink ? pump_out(self, &outcome) : pump_in(self, &outcome);
    self->ended = true;
    self->outcome = outcome;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

/* The caller's side. */

static bxp_status report(const relay *self, bxp_error *error)
{
    if (self->outcome.status != BXP_OK && error)
        *error = self->outcome;
    return self->outcome.status;
}

static bxp_status relay_read(bxp_transport *transport, double timeout, bxp_chunk *chunk,
                             bxp_error *error)
{
    relay *self = (relay *)transport;
    const bool stopping = bxp_endpoint_should_stop(transport->endpoint);
    pthread_mutex_lock(&self->lock);
    self->closing |= stopping;
    if (self->lent)
        drop_oldest(self);
    if (!self->used && !self->ended && timeout > 0)
        await_change(self, timeout);
    const record *next = oldest(self);
    self->lent = next;
    if (next)
        *chunk = (bxp_chunk){next->bytes, next->size, next->kind == RECORD_MESSAGE, false};
    else
        chunk->ends_input = self->ended;
    const bxp_status status = chunk->ends_input ? report(self, error) : BXP_OK;
    pthread_mutex_unlock(&self->lock);
    return status;
}

static double relay_backlog(bxp_transport *transport)
{
    relay *self = (relay *)transport;
    pthread_mutex_lock(&self->lock);
    const size_t lent = self->lent ? record_span(record_at(self, self->tail)->size) : 0;
    const size_t waiting = self->used - lent;
    pthread_mutex_unlock(&self->lock);
    return (double)waiting / (double)self->capacity;
}

static bxp_status submit(relay *self, record_kind kind, const void *bytes, size_t size,
                         bxp_error *error)
{
    pthread_mutex_lock(&self->lock);
    while (!self->ended && !put(self, kind, bytes, size))
        pthread_cond_wait(&self->changed, &self->lock);
    const bxp_status status = report(self, error);
    pthread_mutex_unlock(&self->lock);
    return status;
}

static bxp_status relay_write(bxp_transport *transport, const uint8_t *bytes, size_t count,
                              bxp_error *error)
{
    return submit((relay *)transport, RECORD_ITEMS, bytes, count, error);
}

static bxp_status relay_pause(bxp_transport *transport, bxp_error *error)
{
    relay *self = (relay *)transport;
    return self->inner->pause ? submit(self, RECORD_PAUSE, "", 0, error) : BXP_OK;
}

static void stop_thread(relay *self, bool abandon)
{
    if (!self->has_thread)
        return;
    pthread_mutex_lock(&self->lock);
    self->closing = true;
    self->abandoned = abandon;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->thread, NULL);
    self->has_thread = false;
}

static bxp_status relay_finish(bxp_transport *transport, bxp_error *error)
{
    relay *self = (relay *)transport;
    stop_thread(self, false);
    const bxp_status status = report(self, error);
    return status == BXP_OK && self->inner->finish ? self->inner->finish(self->inner, error)
                                                   : status;
}

static void relay_destroy(bxp_transport *transport)
{
    relay *self = (relay *)transport;
    stop_thread(self, true);
    self->inner->destroy(self->inner);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    free(self->ring);
    free(self);
}

bxp_status bxp_relay_attach(bxp_endpoint *endpoint, size_t ring_bytes, bxp_error *error)
{
    const bxp_transport methods = {.read = relay_read,
                                   .write = relay_write,
                                   .pause = relay_pause,
                                   .finish = relay_finish,
                                   .destroy = relay_destroy,
                                   .backlog = relay_backlog,
                                   .drains = true};
    bxp_transport *inner = endpoint->transport;
    relay *self = bxp_endpoint_attach(endpoint, sizeof *self, &methods);
    if (!self)
        return bxp_fail_memory(error);
    self->inner = inner;
    pthread_condattr_t steady;
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(&self->changed, &steady);
    pthread_condattr_destroy(&steady);
    pthread_mutex_init(&self->lock, NULL);
    self->capacity = bxp_round_up(ring_bytes, sizeof(record));
    self->ring = malloc(self->capacity); /* not zeroed, so that unused pages cost nothing */
    if (!self->ring)
        return bxp_fail_memory(error);
    self->has_thread = bxp_thread_start(&self->thread, pump, self) == 0;
    if (!self->has_thread)
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_MEMORY, "cannot start its thread");
    return BXP_OK;
}
