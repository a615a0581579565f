#include "tests/cli/run.h"

Test(cli_usage, every_command_has_help_with_an_example)
{
    require_text(cli_ok("hinterland --version"), "hinterland " HL_VERSION "\n");
    cli_ok("names=$(hinterland --help | sed -n '/^Commands/,/^$/s/^  \\([a-z]*\\) .*/\\1/p');"
           "grep -qx rknn <<< \"$names\"; for name in $names; do hinterland $name --help > help;"
           "grep -q \"^Usage: hinterland $name\" help; tail -1 help | grep -q \"hinterland $name\";"
           "hinterland help $name | cmp - help; done");
}

Test(cli_usage, mistakes_are_named_before_anything_is_opened)
{
    static const char *const cases[][2] = {
        {"", "no command"},
        {"rkn", "did you mean rknn?"},
        {"laod db f x", "did you mean load?"},
        {"knn db f -k 1 --at 0,0 --bufer 1M", "did you mean --buffer?"},
        {"knn db f --k 1", "did you mean -k?"},
        {"knn db f --at 0,0", "-k K is missing"},
        {"knn db f -k 0 --at 0,0", "at least 1"},
        {"rknn db f -k -3 --at 0,0", "at least 1"},
        {"rknn db f -k 99999999999999999999 --at 0,0", "whole number"},
        {"knn db f -k 1 -k 2", "twice"},
        {"knn db f -k 1", "give one of"},
        {"knn db f -k 1 --id 1 --at 0,0", "only one"},
        {"knn db f -k 1 --at 0", "X,Y"},
        {"knn db f -k 1 --at nan,0", "X,Y"},
        {"knn db f -k 1 --at 1e31,0", "1e30"},
        {"knn db f -k 1 --at", "needs a value"},
        {"knn db f -k 1 --id 1 --ties=yes", "takes no value"},
        {"knn db f -k 1 --id 1 --algo best", "auto"},
        {"knn db f -k 1 --id 1 --policy mru", "lru, clock, fifo, random"},
        {"knn db f -k 1 --id 1 --buffer 1Q", "size"},
        {"knn db f -k 1 --id 1 --threads 0", "from 1"},
        {"knn db f u -k 1 --id 1", "unexpected argument 'u'"},
        {"range db f --radius -1 --id 1", "not negative"},
        {"range db f --id 1", "--radius"},
        {"range db f --box 0,0,1,1 --id 1", "--box"},
        {"rknn db f -k 1 --id 1 --partitions 8", "goes with --algo slice, not with auto"},
        {"rknn db f -k 1 --id 1 --algo slice --partitions 2", "from 3 to 1024"},
        {"rknn db f -k 1 --ids - --format svg", "one site"},
        {"rknn db f -k 1 --id 1 --count --format svg", "--count"},
        {"knn db f -k 1 --id 1 --format svg", "csv, json, geojson, not"},
        {"rann db f --factor 2 --id 1", "USERS is missing"},
        {"rann db f u --id 1", "--factor X is missing"},
        {"rann db f u --factor 0.9 --id 1", "from 1 to 1e15"},
        {"rann db f u --factor 2 --id 1 --algo irq --strategy moderate", "--algo standard"},
        {"zone db f -k 1", "and --all"},
        {"zone db f -k 1 --all --id 1", "only one"},
        {"zone db f -k 1 --all --clip 0,0,0,1", "no area"},
        {"zone db f -k 1 --all --count", "unknown option"},
        {"zone db f -k 1 --at 0,0 --with name", "stored facility"},
        {"load db f", "FILE is missing"},
        {"load db f - --page-size 3000", "power of two"},
        {"load db f - --memory 1K", "at least"},
        {"load db f - --delimiter ab", "--delimiter"},
        {"load db f - --build fast", "bulk, insert"},
        {"insert db f", "FILE is missing"},
        {"delete db f", "give one of"},
        {"delete db f --id 1 --ids -", "only one"},
        {"compact db --memory 1K", "at least"},
        {"backup db", "COPY is missing"},
        {"generate zipf -n 1", "uniform, normal, clustered"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cli_fails(2, cases[i][1], "hinterland %s", cases[i][0]);
    cli_ok("test ! -e db");
}

Test(cli_usage, a_failed_write_is_an_error)
{
    cli_sample_database(10);
    static const char *const commands[] = {"--help", "info db", "dump db f", "generate normal -n 1",
                                           "knn db f -k 1 --ids ids --threads 2"};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        cli_fails(1, "cannot write to standard output", "hinterland %s >/dev/full", commands[i]);
    cli_fails(1, "cannot write to standard output", "hinterland dump db f >&-");
    cli_fails(1, "statistics", "hinterland knn db f -k 1 --id 1 --stats /dev/full >rows");
    cli_fails(1, "no/s.json", "hinterland knn db f -k 1 --id 1 --stats no/s.json >rows");
}

/* Whether the line of help that starts with the heading lists the name. */
static void require_listed(const char *command, const char *heading, const char *name)
{
    cli_ok("hinterland %s --help | grep '^%s: ' | grep -w %s", command, heading, name);
}

Test(cli_usage, help_lists_every_algorithm)
{
    const char *name;
    for (size_t i = 0; (name = hl_algorithm_name(HL_KNN, i)); i++)
        require_listed("knn", "Algorithms", name);
    for (size_t i = 0; (name = hl_algorithm_name(HL_RANGE, i)); i++)
        require_listed("range", "Algorithms", name);
    for (size_t i = 0; (name = hl_algorithm_name(HL_RKNN, i)); i++)
        require_listed("rknn", "Algorithms", name);
    for (size_t i = 0; (name = hl_algorithm_name(HL_RANN, i)); i++)
        require_listed("rann", "Algorithms", name);
    for (size_t i = 0; (name = hl_monitor_algorithm_name(HL_RKNN, i)); i++)
        require_listed("monitor", "Algorithms with -k", name);
    for (size_t i = 0; (name = hl_monitor_algorithm_name(HL_RANN, i)); i++)
        require_listed("monitor", "Algorithms with --factor", name);
}

Test(cli_usage, messages_of_the_libraries_show_flags)
{
    cli_write("f.csv", "id,x,y\n1,0,0\n2,,\n");
    cli_fails(1, "give --x a column's name", "hinterland load db f f.csv --x east --y y");
    cli_fails(1, "leave out --strict", "hinterland load db f f.csv --strict");
    cli_fails(2, "; --encoding takes", "hinterland load db f f.csv --encoding none");
    cli_fails(1, "load with --metric plane, or without --index vortree",
              "hinterland load db f f.csv --metric sphere --index vortree");
    cli_ok("hinterland load db f f.csv; hinterland load db s f.csv --metric sphere");
    cli_fails(1, "; --replace moves it", "hinterland insert db f f.csv");
    cli_fails(1, "load both with one --metric", "hinterland rknn db f s -k 1 --id 1");
}
