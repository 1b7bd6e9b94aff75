#include "io/gnuradio_wire.h"

#include <string.h>

#include "core/memory.h"
#include "io/sample_format.h"

/* A tag header is in the host's byte order, and a PMT is big-endian. */
#define HOST_ORDER (BXP_NATIVE_CF32.big_endian)
#define PMT_ORDER true

enum { TAG_MAGIC = 0x5FF0, TAG_VERSION = 1, PMTS_IN_TAG = 3 };

enum pmt_type {
    PMT_TRUE,
    PMT_FALSE,
    PMT_SYMBOL,
    PMT_INT32,
    PMT_DOUBLE,
    PMT_COMPLEX,
    PMT_NIL,
    PMT_PAIR,
    PMT_VECTOR,
    PMT_DICTIONARY,
    PMT_UNIFORM_VECTOR,
    PMT_UINT64,
    PMT_TUPLE,
    PMT_INT64,
};

static const uint8_t element_sizes[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16};

/* Once it has failed it gives zeros, so a parser checks once. */
typedef struct cursor {
    const uint8_t *next;
    size_t left;
    bool failed;
} cursor;

static bool skip(cursor *at, uint64_t count)
{
    at->failed |= count > at->left;
    if (!at->failed) {
        at->next += count;
        at->left -= count;
    }
    return !at->failed;
}

static uint64_t take(cursor *at, unsigned width, bool big_endian)
{
    return skip(at, width) ? bxp_load_integer(at->next - width, width, big_endian) : 0;
}

/* Moves to a uniform vector's elements, and gives their size in bytes. */
static uint64_t enter_uniform_vector(cursor *at, unsigned *element_size)
{
    const uint64_t subtype = take(at, 1, PMT_ORDER), count = take(at, 4, PMT_ORDER);
    skip(at, take(at, 1, PMT_ORDER));
    at->failed |= subtype >= BXP_COUNT_OF(element_sizes);
    *element_size = at->failed ? 0 : element_sizes[subtype];
    return count * *element_size;
}

/* Skips one value's own bytes, and gives the number of values nested in it, which follow. */
static uint64_t skip_value(cursor *at)
{
    unsigned element_size;
    switch (take(at, 1, PMT_ORDER)) {
    case PMT_TRUE:
    case PMT_FALSE:
    case PMT_NIL:
        return 0;
    case PMT_PAIR:
    case PMT_DICTIONARY:
        return 2;
    case PMT_VECTOR:
    case PMT_TUPLE:
        return take(at, 4, PMT_ORDER);
    case PMT_SYMBOL:
        skip(at, take(at, 2, PMT_ORDER));
        return 0;
    case PMT_INT32:
        skip(at, 4);
        return 0;
    case PMT_DOUBLE:
    case PMT_UINT64:
    case PMT_INT64:
        skip(at, 8);
        return 0;
    case PMT_COMPLEX:
        skip(at, 16);
        return 0;
    case PMT_UNIFORM_VECTOR:
        skip(at, enter_uniform_vector(at, &element_size));
        return 0;
    default:
        at->failed = true;
        return 0;
    }
}

/* Counting, in place of recursion, makes any depth of nesting safe. */
static void skip_pmts(cursor *at, uint64_t pending)
{
    while (pending > 0 && !at->failed) {
        pending = pending - 1 + skip_value(at);
        at->failed |= pending > at->left;
    }
}

bool bxp_tag_header_parse(const uint8_t *message, size_t size, bxp_wire_payload *payload)
{
    cursor at = {message, size, false};
    if (take(&at, 2, HOST_ORDER) != TAG_MAGIC || take(&at, 1, HOST_ORDER) != TAG_VERSION)
        return false;
    const uint64_t first_item = take(&at, 8, HOST_ORDER);
    for (uint64_t tags = take(&at, 8, HOST_ORDER); tags > 0 && skip(&at, 8); tags--)
        skip_pmts(&at, PMTS_IN_TAG);
    *payload = (bxp_wire_payload){at.next, at.left, first_item};
    return !at.failed;
}

bool bxp_pdu_parse(const uint8_t *message, size_t size, bxp_wire_payload *payload)
{
    cursor at = {message, size, false};
    if (take(&at, 1, PMT_ORDER) != PMT_PAIR)
        return false;
    skip_pmts(&at, 1);
    if (take(&at, 1, PMT_ORDER) != PMT_UNIFORM_VECTOR)
        return false;
    unsigned element_size;
    const uint64_t count = enter_uniform_vector(&at, &element_size);
    *payload = (bxp_wire_payload){at.next, at.left, 0};
    return element_size == 1 && count == at.left;
}

void bxp_tag_header_make(uint64_t first_item, uint8_t header[BXP_TAG_HEADER_SIZE])
{
    bxp_store_integer(header, 2, HOST_ORDER, TAG_MAGIC);
    header[2] = TAG_VERSION;
    bxp_store_integer(header + 3, 8, HOST_ORDER, first_item);
    bxp_store_integer(header + 11, 8, HOST_ORDER, 0);
}

void bxp_pdu_header_make(uint32_t count, uint8_t header[BXP_PDU_HEADER_SIZE])
{
    /* The subtype, 0, is unsigned bytes. GNU Radio pads with one byte. */
    const uint8_t empty[BXP_PDU_HEADER_SIZE] = {PMT_PAIR, PMT_NIL, PMT_UNIFORM_VECTOR, [8] = 1};
    memcpy(header, empty, sizeof empty);
    bxp_store_integer(header + 4, 4, PMT_ORDER, count);
}
