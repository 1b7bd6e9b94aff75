/* gnuplot reads a script and writes to its standard output, so it never sees the file's path. */
#include "plot.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

#include "code_file.h"
#include "output_file.h"

enum { PANEL_WIDTH = 520, MARGIN_WIDTH = 200, HEIGHT = 520, TITLE_BYTES = 84 };

static int spawn_gnuplot(FILE *script, FILE *picture, pid_t *child)
{
    static char program[] = "gnuplot", no_startup_files[] = "--default-settings";
    char *const arguments[] = {program, no_startup_files, NULL};
    posix_spawn_file_actions_t actions;
    int fault = posix_spawn_file_actions_init(&actions);
    if (fault)
        return fault;
    fault = posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    if (!fault)
        fault = posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
    if (!fault)
        fault = posix_spawnp(child, program, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return fault;
}

static int run_gnuplot(const plot *p, FILE *picture)
{
    if (!p->script || !picture || fflush(p->script) || fseek(p->script, 0, SEEK_SET))
        return cli_fail(CLI_FAILED, "cannot write a temporary file: %s", strerror(errno));
    pid_t child;
    const int fault = spawn_gnuplot(p->script, picture, &child);
    if (fault)
        return cli_fail(CLI_FAILED, "--plot needs gnuplot (Debian: gnuplot-nox): %s",
                        strerror(fault));
    int outcome = -1;
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR)
        continue;
    return outcome ? cli_fail(CLI_FAILED, "gnuplot could not draw '%s'", p->path) : CLI_OK;
}

static int copy_picture(FILE *picture, const char *path)
{
    FILE *file = NULL;
    int status = fseek(picture, 0, SEEK_SET) ? CLI_FAILED : output_file_open(&file, path, NULL);
    char bytes[4096];
    while (status == CLI_OK && !feof(picture)) {
        const size_t count = fread(bytes, 1, sizeof bytes, picture);
        if (ferror(picture))
            status = cli_fail(CLI_FAILED, "cannot read a temporary file: %s", strerror(errno));
        fwrite(bytes, 1, count, file);
    }
    return output_file_close(file, path, status);
}

/* Runs the script and closes it. */
static int draw(plot *p, bool keep)
{
    FILE *picture = tmpfile();
    int status = run_gnuplot(p, picture);
    if (status == CLI_OK && keep)
        status = copy_picture(picture, p->path);
    if (picture)
        fclose(picture);
    if (p->script)
        fclose(p->script);
    p->script = NULL;
    return status;
}

static int check_path(const char *path)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (file >= 0)
        unlink(path);
    else if (errno == EEXIST)
        file = open(path, O_WRONLY | O_NONBLOCK);
    if (file < 0)
        return cli_fail(CLI_FAILED, "cannot write '%s': %s", path, strerror(errno));
    close(file);
    return CLI_OK;
}

int plot_open(plot *p, const char *code)
{
    if (!p->path)
        return CLI_OK;
    const char *ending = strrchr(p->path, '.');
    if (ending && strcasecmp(ending, ".svg") == 0)
        p->terminal = "svg";
    else if (ending && strcasecmp(ending, ".png") == 0)
        p->terminal = "pngcairo";
    else
        return cli_fail(CLI_BAD_USAGE, "--plot must name a .svg or .png file, not '%s'", p->path);
    int status = code_file_protect(code, p->path);
    if (status == CLI_OK)
        status = check_path(p->path);
    if (status != CLI_OK)
        return status;
    p->script = tmpfile();
    plot_commands(p, "set terminal %s\n", p->terminal);
    status = draw(p, false);
    if (status == CLI_OK && !(p->script = tmpfile()))
        return cli_fail(CLI_FAILED, "cannot write a temporary file: %s", strerror(errno));
    return status;
}

void plot_commands(plot *p, const char *format, ...)
{
    if (!p->script)
        return;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(p->script, format, arguments);
    va_end(arguments);
}

/* A user's text, inside double quotes. All but letters and digits go as octal escapes, which
 * gnuplot expands only after it has looked for quotes, backquotes, macros and line ends. */
static void put_text(plot *p, const char *before, const char *text)
{
    json_t *valid = text ? cli_json_text(text) : NULL;
    const unsigned char *bytes = (const unsigned char *)json_string_value(valid);
    if (bytes)
        plot_commands(p, "%s", before);
    for (size_t i = 0; bytes && bytes[i]; i++) {
        if (i >= TITLE_BYTES && (bytes[i] & 0xc0) != 0x80) {
            plot_commands(p, "...");
            break;
        }
        plot_commands(p, isalnum(bytes[i]) ? "%c" : "\\0%03o", iscntrl(bytes[i]) ? ' ' : bytes[i]);
    }
    json_decref(valid);
}

void plot_start(plot *p, int panels, const bxp_link_settings *link, const char *channel,
                const char *remark)
{
    plot_commands(p,
                  "set encoding utf8\n"
                  "set terminal %s size %d,%d noenhanced font 'sans,%d' background 'white'\n"
                  "set linetype 1 linecolor '#0072b2' linewidth 2 pointtype 7\n"
                  "set linetype 2 linecolor '#d55e00' linewidth 2 pointtype 5\n"
                  "set linetype 3 linecolor '#555555' linewidth 1\n"
                  "set grid linetype 1 linewidth 0.5 linecolor '#dddddd'\n"
                  "set multiplot layout 1,%d title \"",
                  p->terminal, MARGIN_WIDTH + panels * PANEL_WIDTH, HEIGHT,
                  p->terminal && p->terminal[0] == 's' ? 13 : 10, panels);
    put_text(p, "", link->code ? link->code : BXP_DEFAULT_CODE);
    put_text(p, "\\n", link->modulation ? link->modulation : "qpsk");
    put_text(p, ", ", link->antennas);
    put_text(p, ", ", link->stbc);
    put_text(p, ", pilots ", link->pilots);
    put_text(p, ", ", link->estimator);
    put_text(p, ", ", link->detector);
    put_text(p, ", ", channel ? channel : "awgn");
    put_text(p, ", ", remark);
    plot_commands(p, "\"\n");
}

void plot_data(plot *p, const char *name, const json_t *rows, const char *const *fields)
{
    plot_commands(p, "$%s << END\n", name);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        for (const char *const *field = fields; *field; field++) {
            const json_t *value = json_object_get(json_array_get(rows, i), *field);
            plot_commands(p, json_is_number(value) ? "%.6g " : "NaN ", json_number_value(value));
        }
        plot_commands(p, "\n");
    }
    plot_commands(p, "END\n");
}

int plot_finish(plot *p, int status)
{
    plot_commands(p, "unset multiplot\n");
    if (p->script && status == CLI_OK)
        return draw(p, true);
    if (p->script)
        fclose(p->script);
    return status;
}
