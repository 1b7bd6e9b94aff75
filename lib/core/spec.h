/* Spec strings: `name`, `name:value` or `name:key=value,key=value`.
 *
 * The first fault sticks and later getters give their fallback, so a caller reads every key and
 * checks once, with bxp_spec_finish().
 */
#ifndef BOXPLUS_CORE_SPEC_H
#define BOXPLUS_CORE_SPEC_H

#include <boxplus/core.h>

enum { BXP_SPEC_MAX_LENGTH = 8191, BXP_SPEC_MAX_FIELDS = 32 };

/* The key of a value that has none, like the 64 of "ml-lsd:64". */
#define BXP_SPEC_BARE "value"

typedef struct bxp_spec {
    const char *kind; /* what the spec names, for messages: "code", "decoder" */
    const char *name;
    struct {
        const char *key, *value;
    } fields[BXP_SPEC_MAX_FIELDS];
    size_t field_count;
    const char *known_keys[2 * BXP_SPEC_MAX_FIELDS]; /* those that a getter has asked for */
    size_t known_count;
    bxp_error fault;
    char text[BXP_SPEC_MAX_LENGTH + 1];
} bxp_spec;

/* Spaces around names, keys and values are dropped. Keys passed below must outlive the spec. */
bxp_status bxp_spec_parse(bxp_spec *spec, const char *kind, const char *text, bxp_error *error);

bool bxp_spec_has(bxp_spec *spec, const char *key);
void bxp_spec_require(bxp_spec *spec, const char *key);
const char *bxp_spec_text(bxp_spec *spec, const char *key, const char *fallback);
int64_t bxp_spec_integer(bxp_spec *spec, const char *key, int64_t fallback, int64_t least,
                         int64_t most);
double bxp_spec_number(bxp_spec *spec, const char *key, double fallback, double least, double most);

/* The index of the value in `choices`, which ends with NULL. */
int bxp_spec_choice(bxp_spec *spec, const char *key, int fallback, const char *const *choices);

/* Records a fault that the caller found. */
void bxp_spec_reject(bxp_spec *spec, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Reports the first fault, or a key that no getter asked for. */
bxp_status bxp_spec_finish(bxp_spec *spec, bxp_error *error);

/* Reads a finite decimal or a fraction such as 1/2, in any locale, and moves `*text` past it. */
bool bxp_scan_number(const char **text, double *value);

#endif
