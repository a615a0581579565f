/* The flags that the query commands share, each seen to take effect on each command. */
#include <stdlib.h>

#include "tests/cli/run.h"

static const char *const at_sites[] = {"knn db f -k 1", "range db f --radius 9", "rknn db f u -k 1",
                                       "rann db f u --factor 2", "zone db f -k 1"};

static void load_layers(void)
{
    cli_ok("printf 'id,x,y,note\\n1,0,0,=a\\n2,4,0,=b\\n' | hinterland load db f -;"
           "printf 'id,x,y,note\\n1,1,1,=c\\n' | hinterland load db u -");
}

static void check_raw(const char *query, const char *site)
{
    cli_ok("hinterland %s %s --with note > guarded; hinterland %s %s --with note --raw > raw;"
           "grep -q \",'=\" guarded; tr -d \"'\" < guarded | cmp - raw",
           query, site, query, site);
}

Test(cli_flags, raw_leaves_a_formula_unguarded)
{
    load_layers();
    for (size_t i = 0; i < COUNT_OF(at_sites); i++)
        check_raw(at_sites[i], "--id 1");
    check_raw("influence db f u -k 1", "");
}

/* Without its flags, each file is refused or gives another site. */
Test(cli_flags, points_are_read_as_the_flags_say)
{
    static const char *const files[][2] = {
        {"id,x,y,who\n7,1,0,ő\n", "--id-column who"},
        {"id,x,y,a,b\nő,3,0,1,0\n", "--x a --y b"},
        {"id,x,y,place\nő,3,0,POINT (1 0)\n", "--geometry place"},
        {"id:x:y\nő:1:0\n", "--delimiter :"},
        {"id,x,y\n\xF5,1,0\n", "--encoding latin2"},
        {"id,x,y\nő,1,0\nb,oops,0\n", "--skip-bad"},
    };
    load_layers();
    cli_write("plain", "id,x,y\nő,1,0\n");
    cli_write("blank", "id,x,y\nő,1,0\nb,,\n");
    for (size_t i = 0; i < COUNT_OF(at_sites); i++) {
        cli_ok("hinterland %s --points plain > wanted; grep -q ^ő, wanted;"
               "hinterland %s --points blank | cmp - wanted",
               at_sites[i], at_sites[i]);
        cli_fails(1, "line 3", "hinterland %s --points blank --strict > rows", at_sites[i]);
        for (size_t j = 0; j < COUNT_OF(files); j++) {
            cli_write("in", files[j][0]);
            cli_ok("hinterland %s --points in %s | cmp - wanted", at_sites[i], files[j][1]);
        }
    }
}

/* How many different counts of page reads a command has, given each of the words as its last. */
static long distinct_reads(const char *command, const char *flags, const char *words)
{
    return strtol(cli_ok("for word in %s; do "
                         "hinterland %s --buffer 12p --stats s %s $word < events > rows;"
                         "grep -m1 page_reads s; done | sort -u | wc -l",
                         words, command, flags),
                  NULL, 10);
}

/* influence reads each page of the trees once, so only the ids that it prints show the policy. */
Test(cli_flags, the_policy_and_its_seed_reach_the_pool)
{
    static const char *const commands[] = {
        "knn db f -k 9 --ids ids",    "range db f --radius 0.03 --ids ids",
        "rknn db f u -k 3 --ids ids", "rann db f u --factor 2 --ids ids",
        "zone db f -k 2 --ids ids",   "influence db t u -k 2 --top 2000",
        "monitor db f -k 2"};
    cli_sample_database(60);
    cli_ok("sed s/^/watch,/ ids > events");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        require(distinct_reads(commands[i], "--policy", "lru fifo clock") > 1, "%s", commands[i]);
        require(distinct_reads(commands[i], "--policy random --seed", "1 2 3") > 1, "%s",
                commands[i]);
        require(distinct_reads(commands[i], "--policy random --seed", "5 5") == 1, "%s",
                commands[i]);
    }
}
