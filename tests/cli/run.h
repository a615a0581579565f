/* Runs shell lines in the test's temporary folder, as a user would type them. In them `hinterland`
 * and "$HINTERLAND" are the program under test (build/hinterland, unless that variable is set). */
#ifndef TESTS_CLI_RUN_H
#define TESTS_CLI_RUN_H

#include <string.h>

#include "tests/support/expect.h"

/* The texts are valid until the next run. */
typedef struct cli_result {
    int status;
    const char *out, *err;
} cli_result;

__attribute__((format(printf, 1, 2))) cli_result cli_run(const char *format, ...);

/* Every command of the line must succeed. Returns standard output. */
__attribute__((format(printf, 1, 2))) const char *cli_ok(const char *format, ...);

/* The line must exit with this status, print no result, and give one line with these words. */
__attribute__((format(printf, 3, 4))) void cli_fails(int status, const char *words,
                                                     const char *format, ...);

void cli_write(const char *name, const char *text);

/* The number after the first occurrence of a key in a JSON file. */
double cli_json_number(const char *name, const char *key);

/* Makes `db` with 1 KiB pages: layers f and u with integer ids, t with text ids and a column
 * `note`. The file `ids` lists the first `id_count` ids of f. */
void cli_sample_database(int id_count);

#endif
