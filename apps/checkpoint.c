#include "checkpoint.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clock.h"

#define FORMAT "boxplus sim checkpoint"
#define SHORTEST_PERIOD 0.2 /* seconds between writes: a tenth of the time run, within these */
#define LONGEST_PERIOD 30.0
#define NO_LIMIT INT64_MAX

enum { VERSION = 1, LARGEST_FILE = 1 << 26 };

#define COUNT(name)                                                                                \
    {                                                                                              \
#name, offsetof(bxp_sim_counts, name)                                                      \
    }
static const struct {
    const char *name;
    size_t offset;
} count_fields[] = {COUNT(frames), COUNT(frame_errors), COUNT(undetected_errors),
                    COUNT(bits),   COUNT(bit_errors),   COUNT(iterations),
                    COUNT(vectors)};

static int add_to_hash(const char *bytes, size_t count, void *state)
{
    uint64_t *hash = state;
    for (size_t i = 0; i < count; i++)
        *hash = (*hash ^ (uint8_t)bytes[i]) * UINT64_C(0x100000001b3);
    return 0;
}

/* FNV-1a, over the value's compact text. */
static uint64_t hash_of(const json_t *value)
{
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    json_dump_callback(value, add_to_hash, &hash, JSON_COMPACT | JSON_SORT_KEYS);
    return hash;
}

static json_t *hexadecimal(uint64_t value)
{
    return json_sprintf("%016" PRIx64, value);
}

static json_t *text_or_default(const char *text)
{
    return text ? cli_json_text(text) : json_string("the default");
}

/* The code goes by its fingerprint, so a matrix file may move but may not change. */
static json_t *describe_run(const link_options *options, const bxp_sim_settings *settings,
                            const bxp_link *link)
{
    json_t *run = json_object();
    json_object_set_new(run, "release", json_string(bxp_version()));
    json_object_set_new(run, "code", hexadecimal(bxp_code_fingerprint(bxp_link_code(link))));
    for (const cli_option *option = options->table; option->name; option++)
        if (option->text != &options->settings.code)
            json_object_set_new(run, option->name,
                                option->text    ? text_or_default(*option->text)
                                : option->count ? json_integer(*option->count)
                                : option->flag  ? json_boolean(*option->flag)
                                                : cli_json_number(*option->number));
    json_object_set_new(run, "link fingerprint", hexadecimal(bxp_link_fingerprint(link)));
    json_object_set_new(run, "channel",
                        cli_json_text(settings->channel ? settings->channel : "awgn"));
    json_object_set_new(run, "seed", json_sprintf("%" PRIu64, settings->seed));
    json_object_set_new(run, "snr-mismatch", json_real(settings->snr_mismatch_db));
    json_object_set_new(run, "increment", json_integer((json_int_t)settings->increment));
    return run;
}

static bool write_and_close(int descriptor, const json_t *document)
{
    FILE *file = fdopen(descriptor, "w");
    if (!file) {
        close(descriptor);
        return false;
    }
    const bool written = json_dumpf(document, file, JSON_INDENT(1)) == 0 &&
                         fputc('\n', file) != EOF && fflush(file) == 0 && fsync(descriptor) == 0;
    return fclose(file) == 0 && written;
}

/* The old file stays whole until the new one is on the disk and takes its name. */
static int save(checkpoint *saved)
{
    json_t *document =
        json_pack("{s:s, s:i, s:O, s:O, s:O}", "format", FORMAT, "version", VERSION, "run",
                  saved->run, "limits", saved->limits, "points", saved->points);
    json_object_set_new(document, "checksum", hexadecimal(hash_of(document)));
    char partial[PATH_MAX + 32];
    snprintf(partial, sizeof partial, "%s.%ld.partial", saved->file, (long)getpid());
    const int descriptor = open(partial, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW, 0666);
    saved->writable = descriptor >= 0 && write_and_close(descriptor, document) &&
                      rename(partial, saved->file) == 0;
    const int cause = errno;
    json_decref(document);
    const double now = clock_seconds();
    saved->due = now + fmin(fmax((now - saved->opened) / 10, SHORTEST_PERIOD), LONGEST_PERIOD);
    if (saved->writable)
        return CLI_OK;
    if (descriptor >= 0)
        unlink(partial);
    return cli_fail(CLI_FAILED, "cannot write the checkpoint '%s': %s", saved->path,
                    strerror(cause));
}

static int refuse_damaged(const checkpoint *saved, const char *cause)
{
    return cli_fail(CLI_BAD_USAGE,
                    "'%s' is damaged, or is no checkpoint: %s; remove it to start again",
                    saved->path, cause);
}

static int check_whole(const checkpoint *saved, json_t *document)
{
    const char *format = json_string_value(json_object_get(document, "format"));
    if (!format || strcmp(format, FORMAT) != 0)
        return refuse_damaged(saved, "its \"format\" is not \"" FORMAT "\"");
    const json_int_t version = json_integer_value(json_object_get(document, "version"));
    if (version != VERSION)
        return cli_fail(CLI_BAD_USAGE, "the checkpoint '%s' has version %lld, and only %d is known",
                        saved->path, (long long)version, VERSION);
    json_t *stated = json_incref(json_object_get(document, "checksum"));
    json_object_del(document, "checksum");
    json_t *actual = hexadecimal(hash_of(document));
    const bool is_whole =
        json_equal(stated, actual) && json_is_object(json_object_get(document, "points"));
    json_decref(stated);
    json_decref(actual);
    return is_whole ? CLI_OK : refuse_damaged(saved, "its checksum is wrong");
}

static int refuse_other(const checkpoint *saved, const char *name, const json_t *theirs,
                        const json_t *ours)
{
    char *there = json_dumps(theirs, JSON_ENCODE_ANY), *here = json_dumps(ours, JSON_ENCODE_ANY);
    cli_fail(CLI_BAD_USAGE, "the checkpoint '%s' is of another run: its %s is %s, not %s",
             saved->path, name, there ? there : "absent", here ? here : "this one");
    free(there);
    free(here);
    return CLI_BAD_USAGE;
}

static json_int_t limit_of(const json_t *value)
{
    return json_integer_value(value) ? json_integer_value(value) : NO_LIMIT;
}

/* Counts cannot be taken back, so a limit may only rise. */
static int check_same_run(const checkpoint *saved, const json_t *document)
{
    const json_t *run = json_object_get(document, "run");
    const json_t *limits = json_object_get(document, "limits");
    const char *name;
    json_t *ours;
    json_object_foreach(saved->run, name, ours)
    {
        if (!json_equal(json_object_get(run, name), ours))
            return refuse_other(saved, name, json_object_get(run, name), ours);
    }
    json_object_foreach(saved->limits, name, ours)
    {
        if (limit_of(ours) < limit_of(json_object_get(limits, name)))
            return cli_fail(CLI_BAD_USAGE,
                            "the checkpoint '%s' is of a longer run: --%s may rise, but not fall "
                            "to %lld",
                            saved->path, name, (long long)limit_of(ours));
    }
    return CLI_OK;
}

static int load(checkpoint *saved)
{
    FILE *file = fopen(saved->file, "r");
    if (!file)
        return cli_fail(CLI_FAILED, "cannot read '%s': %s", saved->path, strerror(errno));
    json_error_t fault;
    json_t *document = json_loadf(file, JSON_REJECT_DUPLICATES, &fault);
    fclose(file);
    int status = document ? check_whole(saved, document) : refuse_damaged(saved, fault.text);
    if (status == CLI_OK)
        status = check_same_run(saved, document);
    if (status == CLI_OK)
        json_object_update(saved->points, json_object_get(document, "points"));
    json_decref(document);
    return status;
}

int checkpoint_open(checkpoint *saved, const link_options *options,
                    const bxp_sim_settings *settings, const bxp_link *link)
{
    saved->run = describe_run(options, settings, link);
    saved->identity = hash_of(saved->run);
    saved->limits = json_pack("{s:I, s:I}", "frames", (json_int_t)settings->frames, "frame-errors",
                              (json_int_t)settings->frame_errors);
    saved->points = json_object();
    saved->opened = clock_seconds();
    if (!saved->path)
        return CLI_OK;
    if (!realpath(saved->path, saved->file))
        snprintf(saved->file, sizeof saved->file, "%s", saved->path);
    struct stat facts;
    const bool exists = stat(saved->file, &facts) == 0;
    if (strcmp(saved->path, "-") == 0 || (exists && !S_ISREG(facts.st_mode)))
        return cli_fail(CLI_BAD_USAGE, "a checkpoint must be a plain file, and '%s' is not",
                        saved->path);
    if (exists && facts.st_size > LARGEST_FILE)
        return refuse_damaged(saved, "it is too large");
    const int status = exists && facts.st_size > 0 ? load(saved) : CLI_OK;
    return status == CLI_OK ? save(saved) : status;
}

typedef struct point_name {
    char text[48];
} point_name;

/* Rounded, so that 0.3 is the same point whichever sweep has led to it. */
static point_name name_of(const sim_point *point)
{
    point_name name;
    if (point->binary)
        snprintf(name.text, sizeof name.text, "p = %.12g", point->probability);
    else
        snprintf(name.text, sizeof name.text, "Eb/N0 = %.9f", point->ebn0_db);
    return name;
}

void checkpoint_recall(const checkpoint *saved, sim_point *point)
{
    const json_t *entry = json_object_get(saved->points, name_of(point).text);
    for (size_t i = 0; i < CLI_COUNT_OF(count_fields); i++) {
        const uint64_t count =
            (uint64_t)json_integer_value(json_object_get(entry, count_fields[i].name));
        memcpy((char *)&point->counts + count_fields[i].offset, &count, sizeof count);
    }
    point->counts.squared_bit_errors =
        json_number_value(json_object_get(entry, "squared_bit_errors"));
    point->seconds = json_number_value(json_object_get(entry, "seconds"));
}

int checkpoint_note(checkpoint *saved, const sim_point *point)
{
    if (!saved->writable)
        return CLI_OK;
    json_t *entry = json_pack("{s:f, s:f}", "seconds", point->seconds, "squared_bit_errors",
                              point->counts.squared_bit_errors);
    int faults = 0;
    for (size_t i = 0; i < CLI_COUNT_OF(count_fields); i++) {
        uint64_t count;
        memcpy(&count, (const char *)&point->counts + count_fields[i].offset, sizeof count);
        faults += json_object_set_new(entry, count_fields[i].name, json_integer((json_int_t)count));
    }
    if (faults || json_object_set_new(saved->points, name_of(point).text, entry) != 0)
        return cli_fail(CLI_FAILED, "out of memory");
    return clock_seconds() >= saved->due ? save(saved) : CLI_OK;
}

int checkpoint_close(checkpoint *saved, int status)
{
    const int last = saved->writable ? save(saved) : CLI_OK;
    json_decref(saved->run);
    json_decref(saved->limits);
    json_decref(saved->points);
    return status == CLI_OK ? last : status;
}
