#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/code.h>

#include "cli.h"
#include "code_file.h"
#include "commands.h"
#include "output_file.h"

enum { SPEC_COLUMN = 30 };

static int list_codes(int argc, char **argv)
{
    bool json = false;
    const cli_option options[] = {{"json", NULL, "print one object a line", .flag = &json}, {0}};
    cli_parse(&(cli_usage){"code list [--json]",
                           "Lists an example of each family of codes, and every named code.",
                           options, NULL},
              argc, argv);
    const char *spec, *description;
    for (size_t i = 0; (spec = bxp_code_catalogue(i, &description)); i++) {
        if (json)
            cli_print_json(stdout, json_pack("{ssss}", "spec", spec, "description", description));
        else if (strlen(spec) < SPEC_COLUMN)
            printf("%-*s%s\n", SPEC_COLUMN, spec, description);
        else
            printf("%s\n%*s%s\n", spec, SPEC_COLUMN, "", description);
    }
    if (!json)
        puts("\nA code may also be the path of an alist or .qc file. Any code takes shorten=, "
             "puncture= and repeat=,\nand a random construction takes seed=, and z= to be "
             "quasi-cyclic.");
    return CLI_OK;
}

/* What `info` works out from the matrix. Each array is indexed by degree. */
typedef struct survey {
    bxp_code_structure structure;
    bool information_first;
    uint32_t *variables_of_degree, *checks_of_degree;
} survey;

static void count_degrees(const bxp_code *code, survey *s, uint32_t *columns, uint32_t *counts)
{
    memset(counts, 0, s->structure.variables * sizeof *counts);
    for (size_t row = 0; row < s->structure.checks; row++) {
        const size_t degree = bxp_code_check(code, row, columns);
        s->checks_of_degree[degree]++;
        for (size_t i = 0; i < degree; i++)
            counts[columns[i]]++;
    }
    for (size_t column = 0; column < s->structure.variables; column++)
        s->variables_of_degree[counts[column]]++;
}

static bool take_survey(const bxp_code *code, survey *s)
{
    bxp_code_get_structure(code, &s->structure, sizeof s->structure);
    s->variables_of_degree = calloc(s->structure.checks + 1, sizeof(uint32_t));
    s->checks_of_degree = calloc(s->structure.variables + 1, sizeof(uint32_t));
    uint32_t *sent = calloc(s->structure.variables + bxp_code_n(code), sizeof *sent);
    uint32_t *information = calloc(s->structure.variables, sizeof *information);
    const bool allocated = s->variables_of_degree && s->checks_of_degree && sent && information;
    if (allocated) {
        bxp_code_columns(code, information, sent);
        s->information_first = memcmp(information, sent, bxp_code_k(code) * sizeof *sent) == 0;
        count_degrees(code, s, sent, information); /* as scratch */
    }
    free(sent);
    free(information);
    return allocated;
}

static json_t *degrees_as_json(const uint32_t *counts, size_t largest)
{
    json_t *object = json_object();
    for (size_t degree = 0; degree <= largest; degree++) {
        char key[24];
        if (counts[degree] && snprintf(key, sizeof key, "%zu", degree) > 0)
            json_object_set_new(object, key, json_integer(counts[degree]));
    }
    return object;
}

static json_t *columns_as_json(const bxp_code *code, bool of_information)
{
    const size_t count = of_information ? bxp_code_k(code) : bxp_code_n(code);
    uint32_t *columns = calloc(count, sizeof *columns);
    if (!columns)
        return NULL;
    bxp_code_columns(code, of_information ? columns : NULL, of_information ? NULL : columns);
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_integer(columns[i]));
    free(columns);
    return array;
}

static json_t *describe(const char *spec, const bxp_code *code, const survey *s)
{
    const bxp_code_structure *structure = &s->structure;
    const size_t n = bxp_code_n(code), k = bxp_code_k(code);
    char fingerprint[17];
    snprintf(fingerprint, sizeof fingerprint, "%016" PRIx64, bxp_code_fingerprint(code));
    json_t *object =
        json_pack("{so sI sI sf ss sb}", "code", cli_json_text(spec), "n", (json_int_t)n, "k",
                  (json_int_t)k, "rate", (double)k / (double)n, "fingerprint", fingerprint,
                  "information_first", s->information_first);
    const struct {
        const char *key;
        size_t value;
    } sizes[] = {{"variables", structure->variables},
                 {"checks", structure->checks},
                 {"edges", structure->edges},
                 {"rank", structure->rank},
                 {"circulant_size", structure->circulant_size},
                 {"shortened", structure->shortened},
                 {"punctured", structure->punctured},
                 {"dense_checks", structure->dense_checks}};
    for (size_t i = 0; i < CLI_COUNT_OF(sizes); i++)
        json_object_set_new(object, sizes[i].key, json_integer((json_int_t)sizes[i].value));
    json_object_set_new(object, "variable_degrees",
                        degrees_as_json(s->variables_of_degree, structure->checks));
    json_object_set_new(object, "check_degrees",
                        degrees_as_json(s->checks_of_degree, structure->variables));
    return object;
}

static void print_value(json_t *value)
{
    const char *degree;
    size_t index;
    json_t *member;
    if (json_is_string(value))
        printf(" %s", json_string_value(value));
    else if (json_is_integer(value))
        printf(" %" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        printf(" %.6g", json_real_value(value));
    else if (json_is_boolean(value))
        printf(" %s", json_is_true(value) ? "yes" : "no");
    json_object_foreach(value, degree, member)
        printf(" %s:%" JSON_INTEGER_FORMAT, degree, json_integer_value(member));
    json_array_foreach(value, index, member)
        printf(" %" JSON_INTEGER_FORMAT, json_integer_value(member));
}

/* Prints a member a line, and releases the object. */
static void print_table(json_t *object)
{
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value)
    {
        printf("%-19s", key);
        print_value(value);
        putchar('\n');
    }
    json_decref(object);
}

static int print_info(int argc, char **argv)
{
    const char *spec = NULL;
    bool json = false, columns = false;
    const cli_option options[] = {
        {"columns", NULL,
         "also list the matrix column, from 0, of each information bit and bit sent",
         .flag = &columns},
        {"json", NULL, "print one object", .flag = &json},
        {0},
    };
    cli_parse(&(cli_usage){"code info CODE [--json]",
                           "Describes a code. Its degrees are given as degree:count.", options,
                           &spec},
              argc, argv);
    bxp_code *code = NULL;
    int status = code_file_open(&code, spec, NULL);
    if (status != CLI_OK)
        return status;
    survey s = {0};
    json_t *object = take_survey(code, &s) ? describe(spec, code, &s) : NULL;
    if (columns) {
        json_object_set_new(object, "information_columns", columns_as_json(code, true));
        json_object_set_new(object, "sent_columns", columns_as_json(code, false));
    }
    if (!object)
        status = cli_fail(CLI_FAILED, "out of memory");
    else if (json)
        cli_print_json(stdout, object);
    else
        print_table(object);
    free(s.variables_of_degree);
    free(s.checks_of_degree);
    bxp_code_destroy(code);
    return status;
}

static void warn_of_what_is_lost(const bxp_code *code)
{
    bxp_code_structure structure;
    bxp_code_get_structure(code, &structure, sizeof structure);
    const size_t n = structure.variables, k = n - structure.rank;
    if (n != bxp_code_n(code) || k != bxp_code_k(code) || structure.punctured)
        cli_fail(CLI_OK,
                 "note: an alist holds only the matrix, so it reads back as (%zu,%zu), not "
                 "(%zu,%zu); `code info --columns` lists the bits sent",
                 n, k, bxp_code_n(code), bxp_code_k(code));
}

static int export_code(int argc, char **argv)
{
    const char *spec = NULL, *path = NULL;
    bool unpadded = false;
    const cli_option options[] = {
        {"output", "FILE", "the alist to write; - for a pipe", 'o', true, .text = &path},
        {"unpadded", NULL, "do not fill short lists with zeros", .flag = &unpadded},
        {0},
    };
    cli_parse(&(cli_usage){"code export CODE -o FILE.alist",
                           "Writes a code's parity-check matrix as an alist.", options, &spec},
              argc, argv);
    bxp_code *code = NULL;
    FILE *file = NULL;
    bxp_error error;
    int status = code_file_open(&code, spec, path);
    if (status == CLI_OK)
        status = output_file_open(&file, path, NULL);
    /* A failed write is left for the close to report, with the path. */
    if (status == CLI_OK && bxp_code_write_alist(code, file, !unpadded, &error) && !ferror(file))
        status = cli_fail_with(&error);
    status = output_file_close(file, path, status);
    if (status == CLI_OK)
        warn_of_what_is_lost(code);
    bxp_code_destroy(code);
    return status;
}

int command_code(int argc, char **argv)
{
    static const cli_command commands[] = {
        {"list", "list the families and the named codes", list_codes},
        {"info", "describe a code", print_info},
        {"export", "write a code's matrix as an alist", export_code},
        {0},
    };
    return cli_dispatch("boxplus code", commands, argc, argv);
}
