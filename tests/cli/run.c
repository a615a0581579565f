#include "tests/cli/run.h"

#include <limits.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/database.h"

static const char *folder(void)
{
    static char path[PATH_MAX];
    if (!*path) {
        const char *named = getenv("HINTERLAND");
        char program[PATH_MAX];
        require(realpath(named ? named : "build/hinterland", program), "set HINTERLAND");
        setenv("HINTERLAND", program, 1);
        snprintf(path, sizeof path, "%s", test_folder());
    }
    return path;
}

static FILE *open_file(const char *name, const char *mode)
{
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder(), name);
    FILE *file = fopen(path, mode);
    require(file, "cannot open %s", path);
    return file;
}

/* Replaces *text. */
static const char *read_file(const char *name, char **text)
{
    FILE *file = open_file(name, "rb");
    fseek(file, 0, SEEK_END);
    const size_t size = (size_t)ftell(file);
    rewind(file);
    free(*text);
    *text = test_array(size + 1, 1);
    require(fread(*text, 1, size, file) == size, "cannot read %s", name);
    fclose(file);
    return *text;
}

static char last_line[4096];

static cli_result run_line(const char *format, va_list arguments)
{
    static char script[] = "cd \"$1\" || exit 99; exec </dev/null >.out 2>.err; set -e -o pipefail;"
                           "hinterland() { \"$HINTERLAND\" \"$@\"; }; eval \"$2\"";
    static char *out, *err;
    const int length = vsnprintf(last_line, sizeof last_line, format, arguments);
    require(length < (int)sizeof last_line, "the line is too long");
    char *const words[] = {"bash", "-c", script, "bash", (char *)folder(), last_line, NULL};
    pid_t child;
    int status;
    require(posix_spawnp(&child, "bash", NULL, NULL, words, environ) == 0, "cannot start bash");
    require(waitpid(child, &status, 0) == child && WIFEXITED(status), "%s: killed", last_line);
    return (cli_result){WEXITSTATUS(status), read_file(".out", &out), read_file(".err", &err)};
}

cli_result cli_run(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const cli_result result = run_line(format, arguments);
    va_end(arguments);
    return result;
}

const char *cli_ok(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const cli_result result = run_line(format, arguments);
    va_end(arguments);
    require(result.status == 0, "%s: status %d: %.300s %.300s", last_line, result.status,
            result.err, result.out);
    return result.out;
}

void cli_fails(int status, const char *words, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const cli_result result = run_line(format, arguments);
    va_end(arguments);
    const char *newline = strchr(result.err, '\n');
    require(result.status == status && strstr(result.err, words) && newline && !newline[1],
            "%s: wanted status %d and one line with \"%s\", got %d and: %s", last_line, status,
            words, result.status, result.err);
    require(!*result.out, "%s printed %.300s", last_line, result.out);
}

void cli_write(const char *name, const char *text)
{
    FILE *file = open_file(name, "wb");
    require(fputs(text, file) >= 0 && fclose(file) == 0, "cannot write %s", name);
}

double cli_json_number(const char *name, const char *key)
{
    static char *text;
    char quoted[128];
    const int length = snprintf(quoted, sizeof quoted, "\"%s\":", key);
    const char *found = strstr(read_file(name, &text), quoted);
    require(found, "%s has no key %s", name, key);
    return strtod(found + length, NULL);
}

void cli_sample_database(int id_count)
{
    cli_ok("hinterland generate uniform -n 3000 --seed 1 | hinterland load db f - --page-size 1K;"
           "hinterland generate clustered -n 4000 --seed 2 > u.csv; hinterland load db u u.csv;"
           "sed -E '1s/$/,note/; 2,$s/^([0-9]+)(.*)/u\\1\\2,note \\1/' u.csv |"
           "hinterland load db t -; seq %d > ids",
           id_count);
}
