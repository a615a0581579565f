/* Constants that affect only the speed. Those that answers need are in geometry/error_bounds.h. */
#ifndef QUERY_COUNTING_TUNING_H
#define QUERY_COUNTING_TUNING_H

enum {
    FEW_CHILDREN = 6,           /* up to this many children are visited one by one */
    BALL_TEST_LIST = 512,       /* with a bound, children are tested as balls below this length */
    SPLIT_CHILDREN_LIST = 2048, /* a longer list of rivals splits a node's children in two */
    SPLIT_GROUP_LIST = 192,     /* a longer list splits a group of users within a leaf */
    SMALL_GROUP = 32,           /* a group of up to this many users is never split */
    SIEVE_SHARE =
        4, /* a leaf's users first meet this many times the rivals that would prune one, */
    SIEVE_EXTRA = 24, /* and this many more */
    MAX_CUTS = 3      /* how deep a box is cut to fit the facilities' entries */
};

/* At larger factors the pruning circles are too small to cover an annulus. */
#define MAX_ANNULUS_FACTOR 2.5

/* A facility leaf is read to this multiple of the squared distance needed, within the bound. */
#define READ_AHEAD 1.5

#endif
