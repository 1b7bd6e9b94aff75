/* From a spec string to a code: a family, a named code or a matrix file. */
#include "code/families.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "code/files/matrix_file.h"
#include "code/named.h"
#include "code/rate_matching.h"
#include "core/error.h"
#include "core/memory.h"

typedef struct family {
    const char *example, *description;
    bxp_outliner *outline;
    bxp_standard_builder *build;
    bool spread_puncturing;
} family;

static const family families[] = {
    {"scldgm:k=8192,rate=1/2", "tuned quasi-cyclic SCLDGM; or give p, d1, d2 and dp",
     .outline = bxp_outline_scldgm},
    {"ldpc:n=6000,dv=3,dc=6", "LDPC from node (dv, dc) or edge (lambda, rho) fractions",
     .outline = bxp_outline_ldpc, .spread_puncturing = true},
    {"ldgm:k=10000,rate=0.9,dv=5", "LDGM", .outline = bxp_outline_ldgm},
    {"layered-ldgm:k=10000,r1=0.98,r2=0.51,d01=3,d02=6,d12=45", "LDGM in up to four layers",
     .outline = bxp_outline_layered_ldgm},
    {"ira:k=10000,rate=1/2,dv=3:0.67+9:0.195+24:0.135", "irregular repeat-accumulate",
     .outline = bxp_outline_ira, .spread_puncturing = true},
    {"ira-ldgm:k=10000,r1=0.85,r2=0.588,d01=2:0.94+3:0.06,d02=3,d12=21", "IRA, then LDGM",
     .outline = bxp_outline_ira_ldgm},
    {"wifi:n=1944,rate=1/2", "IEEE 802.11n: n 648, 1296, 1944; rate 1/2, 2/3, 3/4, 5/6",
     .build = bxp_build_wifi},
    {"dvbs2:n=64800,rate=1/2",
     "DVB-S2: n 64800, 16200; rate 1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9, 9/10",
     .build = bxp_build_dvbs2, .spread_puncturing = true},
    {"nr:bg=1,z=384", "5G NR: bg 1, 2; all 51 lifting sizes; k, and n or rate, for rate matching",
     .build = bxp_build_nr},
    {"ccsds:n=2048,k=1024",
     "CCSDS: TC n 128, 256, 512; AR4JA k 1024, 4096, 16384, rate 1/2, 2/3, 4/5; C2 n 8176, 8160",
     .build = bxp_build_ccsds, .spread_puncturing = true},
    {"uncoded:k=8192", "no parity bits", .build = bxp_build_uncoded},
};

const char *bxp_code_catalogue(size_t index, const char **description)
{
    const char *unused;
    if (!description)
        description = &unused;
    if (index < BXP_COUNT_OF(families)) {
        *description = families[index].description;
        return families[index].example;
    }
    const bxp_named_code *named = bxp_named_code_at(index - BXP_COUNT_OF(families));
    *description = named ? named->description : NULL;
    return named ? named->name : NULL;
}

/* Whether `text` starts with the same family name as `example`. */
static bool is_of_family(const char *text, const char *example)
{
    const size_t length = strcspn(example, ":");
    text += strspn(text, " \t");
    if (strncasecmp(text, example, length) != 0)
        return false;
    text += length + strspn(text + length, " \t");
    return *text == ':' || *text == '\0';
}

static const family *find_family(const char *text)
{
    for (size_t i = 0; i < BXP_COUNT_OF(families); i++)
        if (is_of_family(text, families[i].example))
            return &families[i];
    return NULL;
}

static bxp_code *finish(bxp_code *code, const bxp_rate_matching *matching, bxp_error *error)
{
    if (!code || bxp_rate_matching_apply(matching, code, error)) {
        bxp_code_destroy(code);
        return NULL;
    }
    bxp_code_set_fingerprint(code);
    return code;
}

static bxp_code *draw_from_family(const family *f, bxp_spec *spec, bxp_error *error)
{
    bxp_code_outline outline = {0};
    f->outline(spec, &outline);
    if (bxp_spec_finish(spec, error))
        return NULL;
    if (outline.kind == BXP_OUTLINE_LDPC)
        return bxp_ldpc_code(&outline.ldpc, error);
    if (outline.kind == BXP_OUTLINE_LAYERED)
        return bxp_layered_code(&outline.layers, error);
    return bxp_tuned_scldgm(outline.layers.k, outline.layers.n, outline.layers.seed, error);
}

static void override_key(bxp_spec *spec, const char *key, const char *value)
{
    size_t at = 0;
    while (at < spec->field_count && strcmp(spec->fields[at].key, key) != 0)
        at++;
    if (at == BXP_SPEC_MAX_FIELDS) {
        bxp_spec_reject(spec, "more than %d settings", BXP_SPEC_MAX_FIELDS);
        return;
    }
    spec->fields[at].key = key;
    spec->fields[at].value = value;
    spec->field_count = BXP_MAX(spec->field_count, at + 1);
}

/* Gives the family, or NULL on a fault. Keys after a code's name replace or join the published
 * ones, and then `spec` points into `request`. */
static const family *parse(const char *text, bxp_spec *request, bxp_spec *spec, bxp_error *error)
{
    if (find_family(text))
        return bxp_spec_parse(spec, "code", text, error) ? NULL : find_family(text);
    if (bxp_spec_parse(request, "code", text, error))
        return NULL;
    const char *name = bxp_spec_text(request, BXP_SPEC_BARE, "");
    const bxp_named_code *named;
    for (size_t i = 0; (named = bxp_named_code_at(i)); i++)
        if (strcasecmp(named->name + strlen(BXP_NAMED_PREFIX), name) == 0)
            break;
    if (!named) {
        bxp_fail(error, BXP_ERROR_INVALID, "no code is named '%.60s'; see `boxplus code list`",
                 name);
        return NULL;
    }
    if (bxp_spec_parse(spec, "code", named->spec, error))
        return NULL;
    spec->name = named->name;
    for (size_t i = 0; i < request->field_count; i++)
        if (strcmp(request->fields[i].key, BXP_SPEC_BARE) != 0)
            override_key(spec, request->fields[i].key, request->fields[i].value);
    return find_family(named->spec);
}

/* `keys` is empty, or starts with the colon after the path. */
static bxp_code *create_from_file(const char *path, const char *keys, bxp_error *error)
{
    static const char *const layouts[] = {"auto", "columns", "rows", NULL};
    bxp_spec spec;
    if (bxp_spec_parse(&spec, "code", keys, error))
        return NULL;
    spec.name = path;
    const bxp_rate_matching matching = bxp_rate_matching_read(&spec, true);
    const bxp_alist_layout layout = bxp_spec_choice(&spec, "first", BXP_ALIST_AUTO, layouts);
    if (bxp_spec_finish(&spec, error))
        return NULL;
    return finish(bxp_read_matrix_file(path, layout, error), &matching, error);
}

/* A word with no dot or slash that names no file was meant as a family. */
static bool is_mistyped_family(const char *path)
{
    return !strpbrk(path, "./") && access(path, F_OK) != 0;
}

static void reject_family(const char *name, bxp_error *error)
{
    char list[256];
    size_t length = 0;
    for (size_t i = 0; i < BXP_COUNT_OF(families); i++)
        length += (size_t)snprintf(list + length, sizeof list - length, "%.*s, ",
                                   (int)strcspn(families[i].example, ":"), families[i].example);
    bxp_fail(error, BXP_ERROR_INVALID,
             "code '%.*s' is neither a file nor a family; the families are %sand named",
             (int)BXP_MIN(strcspn(name, ":"), 60), name, list);
}

static bxp_code *create_from_path(const char *text, bxp_error *error)
{
    if (access(text, F_OK) == 0)
        return create_from_file(text, "", error);
    const char *colon = strrchr(text, ':');
    const char *keys = colon && strchr(colon, '=') ? colon : "";
    char *path = strndup(text, strlen(text) - strlen(keys));
    char *head = strndup(text, strcspn(text, ":"));
    bxp_code *code = NULL;
    if (!path || !head)
        bxp_fail_memory(error);
    else if (is_mistyped_family(head) && access(path, F_OK) != 0)
        reject_family(head, error);
    else
        code = create_from_file(path, keys, error);
    free(path);
    free(head);
    return code;
}

static bool is_path(const char *text)
{
    if (!find_family(text) && !is_of_family(text, BXP_NAMED_PREFIX))
        return true;
    return !strchr(text, ':') && access(text, F_OK) == 0;
}

bxp_code *bxp_code_create(const char *text, bxp_error *error)
{
    if (!text) {
        bxp_fail(error, BXP_ERROR_INVALID, "no code is given");
        return NULL;
    }
    if (is_path(text))
        return create_from_path(text, error);
    bxp_spec request, spec;
    const family *f = parse(text, &request, &spec, error);
    if (!f)
        return NULL;
    const bxp_rate_matching matching = bxp_rate_matching_read(&spec, f->spread_puncturing);
    bxp_code *code = f->build ? f->build(&spec, error) : draw_from_family(f, &spec, error);
    return finish(code, &matching, error);
}

bxp_status bxp_code_outline_read(const char *text, bxp_code_outline *outline, bxp_error *error)
{
    *outline = (bxp_code_outline){.kind = BXP_OUTLINE_NONE};
    if (!text || is_path(text))
        return BXP_OK;
    bxp_spec request, spec;
    const family *f = parse(text, &request, &spec, error);
    if (!f)
        return BXP_ERROR_INVALID;
    if (!f->outline)
        return BXP_OK;
    const bxp_rate_matching matching = bxp_rate_matching_read(&spec, false);
    f->outline(&spec, outline);
    if (matching.shorten || matching.puncture || matching.repeat)
        outline->kind = BXP_OUTLINE_NONE;
    return bxp_spec_finish(&spec, error);
}
