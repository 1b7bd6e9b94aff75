#include "cli.h"

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_OPTIONS = 96, FIRST_LONG_ONLY = 256, HELP_COLUMN = 28 };

typedef struct option_list {
    const cli_option *options[MAX_OPTIONS];
    size_t count;
} option_list;

static void gather(option_list *list, const cli_option *table)
{
    for (; table && (table->name || table->more); table++) {
        if (table->more)
            gather(list, table->more);
        else if (list->count < MAX_OPTIONS)
            list->options[list->count++] = table;
    }
}

static void print_help(const cli_usage *usage, const option_list *list)
{
    printf("usage: boxplus %s\n\n%s\n\n", usage->synopsis, usage->description);
    for (size_t i = 0; i < list->count; i++) {
        const cli_option *option = list->options[i];
        int width = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
        width += printf("--%s %s", option->name, option->value_name ? option->value_name : "");
        printf("%*s %s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 0, "", option->help);
    }
}

static bool read_number(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    if (end == text)
        return false;
    if (*end == '/')
        *value /= strtod(end + 1, &end);
    else if (*end && strchr("kMG", *end))
        *value *= *end == 'k' ? 1e3 : *end == 'M' ? 1e6 : 1e9, end++;
    return !*end && !isnan(*value);
}

/* Seeds use all 64 bits, which a double cannot hold. */
static bool read_exact_integer(const char *text, uint64_t *value)
{
    errno = 0;
    *value = strtoull(text, NULL, 10);
    return *text && !text[strspn(text, "0123456789")] && errno == 0;
}

static void store_number(const cli_option *option, const char *text)
{
    const bool whole = !option->number;
    double least = option->least, most = option->most, value;
    if (least == 0 && most == 0) {
        if (option->large_count && read_exact_integer(text, option->large_count))
            return;
        least = whole ? 0 : -1e300;
        most = option->count ? UINT_MAX : whole ? 0x1p63 : 1e300;
    }
    if (!read_number(text, &value) || value < least || value > most ||
        (whole && value != floor(value))) {
        const char *kind = whole ? "a whole number" : "a number";
        if (most >= 1e300)
            exit(cli_fail(CLI_BAD_USAGE, "--%s must be %s, not '%s'", option->name, kind, text));
        exit(cli_fail(CLI_BAD_USAGE, "--%s must be %s from %.10g to %.10g, not '%s'", option->name,
                      kind, least, most, text));
    }
    if (option->number)
        *option->number = value;
    else if (option->count)
        *option->count = (unsigned)value;
    else if (option->large_count)
        *option->large_count = (uint64_t)value;
}

static void store(const cli_option *option, const char *text)
{
    if (option->flag)
        *option->flag = true;
    else if (option->text)
        *option->text = text;
    else
        store_number(option, text);
}

static _Noreturn void refuse(const cli_usage *usage, const char *fault, const char *argument)
{
    exit(cli_fail(CLI_BAD_USAGE, "%s%s\nusage: boxplus %s\n--help lists the options", fault,
                  argument, usage->synopsis));
}

static int key_of(const option_list *list, size_t index)
{
    const char letter = list->options[index]->letter;
    return letter ? letter : FIRST_LONG_ONLY + (int)index;
}

/* getopt_long() tells neither a letter within a group, nor an abbreviation that fits several. */
static _Noreturn void refuse_option(const cli_usage *usage, const option_list *list,
                                    const char *argument)
{
    size_t fits = 0;
    for (size_t i = 0; i < list->count; i++) {
        const cli_option *option = list->options[i];
        if (optopt && optopt == key_of(list, i))
            refuse(usage, "no value may follow --", option->name);
        fits += strncmp(argument, "--", 2) == 0 &&
                strncmp(option->name, argument + 2, strcspn(argument + 2, "=")) == 0;
    }
    if (optopt)
        refuse(usage, "unknown option -", (char[]){(char)optopt, 0});
    refuse(usage, fits > 1 ? "several options start with " : "unknown option ", argument);
}

void cli_parse(const cli_usage *usage, int argc, char **argv)
{
    option_list list = {0};
    gather(&list, usage->options);

    struct option long_options[MAX_OPTIONS + 2] = {0};
    char letters[2 * MAX_OPTIONS + 3] = ":h", *next_letter = letters + 2;
    for (size_t i = 0; i < list.count; i++) {
        const cli_option *option = list.options[i];
        long_options[i] = (struct option){option->name, !option->flag, NULL, key_of(&list, i)};
        if (option->letter)
            next_letter += sprintf(next_letter, option->flag ? "%c" : "%c:", option->letter);
    }
    long_options[list.count] = (struct option){"help", no_argument, NULL, 'h'};

    bool given[MAX_OPTIONS] = {0};
    optind = 0;
    for (int found; (found = getopt_long(argc, argv, letters, long_options, NULL)) != -1;) {
        if (found == 'h') {
            print_help(usage, &list);
            exit(fflush(stdout) == 0 && !ferror(stdout)
                     ? CLI_OK
                     : cli_fail(CLI_FAILED, "cannot write the help: %s", strerror(errno)));
        }
        if (found == ':')
            refuse(usage, "a value must follow ", argv[optind - 1]);
        if (found == '?')
            refuse_option(usage, &list, argv[optind - 1]);
        for (size_t i = 0; i < list.count; i++) {
            if (long_options[i].val == found) {
                /* The last would win, and whoever gave a file for each antenna would not know. */
                if (given[i] && (found == 'i' || found == 'o'))
                    refuse(usage, "there can be only one --", list.options[i]->name);
                store(list.options[i], optarg);
                given[i] = true;
            }
        }
    }
    if (usage->operand && optind < argc)
        *usage->operand = argv[optind++];
    if (optind < argc)
        refuse(usage, "unexpected argument ", argv[optind]);
    for (size_t i = 0; i < list.count; i++)
        if (list.options[i]->required && !given[i])
            refuse(usage, "missing option --", list.options[i]->name);
}

static void list_commands(FILE *stream, const char *program, const cli_command *commands)
{
    fprintf(stream, "usage: %s COMMAND [options]\n\n", program);
    for (const cli_command *command = commands; command->name; command++)
        fprintf(stream, "  %-11s %s\n", command->name, command->summary);
    fprintf(stream, "\n'%s COMMAND --help' describes a command.\n", program);
}

int cli_dispatch(const char *program, const cli_command *commands, int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], "help") == 0 && strcmp(argv[2], "help") != 0)
        return cli_dispatch(program, commands, argc, (char *[]){argv[0], argv[2], "--help", NULL});
    const char *name = argc > 1 ? argv[1] : "";
    for (const cli_command *command = commands; command->name; command++)
        if (strcmp(command->name, name) == 0)
            return command->run(argc - 1, argv + 1);
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        list_commands(stdout, program, commands);
        return CLI_OK;
    }
    if (*name)
        cli_fail(CLI_BAD_USAGE, "unknown command '%s'", name);
    list_commands(stderr, program, commands);
    return CLI_BAD_USAGE;
}
