/* Runs the tests that match --filter, one after another and each in a process of its own. */
#include <fnmatch.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/tsan/criterion/criterion.h"

enum { MAX_TESTS = 1024, TIMEOUT_SECONDS = 300 };

typedef struct test {
    const char *name;
    void (*body)(void);
} test;

static test tests[MAX_TESTS];
static size_t test_count;

void test_register(const char *name, void (*body)(void))
{
    if (test_count == MAX_TESTS)
        abort();
    tests[test_count++] = (test){name, body};
}

/* The exit status, or -1 for a crash. */
static int run(const test *chosen)
{
    const pid_t child = fork();
    if (child == 0) {
        alarm(TIMEOUT_SECONDS);
        chosen->body();
        exit(EXIT_SUCCESS);
    }
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status)
               ? WEXITSTATUS(status)
               : -1;
}

int main(int argc, char **argv)
{
    const char *filter = "*";
    for (int i = 1; i + 1 < argc; i++)
        if (strcmp(argv[i], "--filter") == 0)
            filter = argv[i + 1];
    int passed = 0, failed = 0;
    for (const test *next = tests; next < tests + test_count; next++) {
        if (fnmatch(filter, next->name, FNM_EXTMATCH) != 0)
            continue;
        const int status = run(next);
        passed += status == EXIT_SUCCESS;
        failed += status != EXIT_SUCCESS && status != TEST_SKIPPED;
        if (status != EXIT_SUCCESS)
            fprintf(stderr, "%s: %s\n", next->name, status == TEST_SKIPPED ? "skipped" : "FAILED");
    }
    fprintf(stderr, "%d passed, %d failed\n", passed, failed);
    return failed > 0 || passed == 0;
}
