/* Hinterland: exact reverse nearest-neighbour queries on points stored on disk.
 *
 * A database is a directory of named layers of points. Open it (hl_db), change it in a
 * transaction (hl_txn), and query a snapshot of it through a buffer pool (hl_reader).
 *
 * Caveats
 * - An hl_db may be shared by threads. Every other handle belongs to one thread at a time.
 * - Close every handle that came from an hl_db before the hl_db itself.
 * - A child of fork() holds none of its parent's locks. It may use an inherited hl_db, and an
 *   inherited reader, which may ask for a refresh. An inherited transaction it can only abort,
 * which leaves the parent's alone.
 * - No file is ever kept on descriptors 0 to 2, even if the host has closed them.
 * - Start every options structure from zero ({0}, or designated initialisers). Zero always means
 *   the default. NULL stands for all defaults.
 * - What has been released is frozen, because callers allocate the structures: no function,
 *   structure, enum value or limit changes, and no structure grows. New calls take opaque handles,
 *   or new structures whose first member is their own size.
 * - The library never prints, exits or aborts. A function that fails returns a status other than
 *   HL_OK and leaves a one-line message for hl_last_error(). Besides the errors listed by
 *   function, any call that reads or writes can return HL_IO, HL_NO_MEMORY or HL_DAMAGED.
 * - Coordinates are finite and at most 1e30 in magnitude; magnitudes below 1e-50 become 0.
 */
#ifndef HINTERLAND_H
#define HINTERLAND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HL_VERSION "0.1.0"
#define HL_FORMAT_VERSION 2 /* of new databases; see hl_format_version */

#define HL_MIN_PAGE_SIZE 1024
#define HL_MAX_PAGE_SIZE 65536
#define HL_MAX_COORDINATE 1e30
#define HL_MAX_FACTOR 1e15
#define HL_MIN_PARTITIONS 3
#define HL_DEFAULT_PARTITIONS 12
#define HL_MAX_PARTITIONS 1024
#define HL_MAX_GRID 2048
#define HL_MAX_NAME_BYTES 255               /* of a layer */
#define HL_MAX_ID_BYTES 4096                /* of a text id */
#define HL_MAX_COLUMNS 4096                 /* besides the id and the coordinates */
#define HL_MAX_ROW_BYTES (16 * 1024 * 1024) /* of a row's id and values together */
#define HL_EARTH_RADIUS 6371008.8           /* metres */

/* ---- Status ---- */

typedef enum hl_status {
    HL_OK = 0,
    HL_INVALID,     /* a bad argument or a bad row */
    HL_NOT_FOUND,   /* no such database, layer or id */
    HL_EXISTS,      /* the layer or id is there already */
    HL_UNSUPPORTED, /* a newer format, or something this layer or file system cannot do */
    HL_NO_MEMORY,
    HL_IO,      /* the operating system refused; the message has its reason */
    HL_DAMAGED, /* the files are not what was committed */
    HL_STOPPED  /* a callback asked to stop */
} hl_status;

/* The version of the linked library, as HL_VERSION. */
const char *hl_version(void);

/* The message of this thread's last failure. Valid until the thread's next call that fails. */
const char *hl_last_error(void);

/* The vector kernels in use: "avx512", "avx2" or "portable". The environment variable
 * HINTERLAND_KERNELS chooses a narrower set than the processor allows. Answers never differ. */
const char *hl_kernels(void);

/* Is called now and then by a long call, on the calling thread, with the share done, from 0 to 1.
 * Returning false ends the call with HL_STOPPED. */
typedef bool (*hl_progress)(void *context, double done);

/* ---- Databases ---- */

typedef struct hl_db hl_db;

typedef struct hl_open_options {
    bool create;        /* make the database if the directory is missing or empty */
    bool remove_unused; /* a new database goes when its last creator closes it with no commit */
    uint32_t page_size; /* a power of two in the limits above; 0: 4096, or the existing size */
    void (*on_wait)(void *context); /* called before waiting for another writer or creator */
    void *context;
} hl_open_options;

/* HL_NOT_FOUND: no database there. HL_INVALID: page_size is not allowed or not the database's.
 * HL_UNSUPPORTED: written by a newer release, or by an LMDB with another data version. */
hl_status hl_open(const char *path, const hl_open_options *options, hl_db **db);
void hl_close(hl_db *db);
uint32_t hl_page_size(const hl_db *db);

/* ---- Transactions ---- */

typedef struct hl_txn hl_txn;

/* Starts the database's one write transaction, waiting for any other to end; so a thread must
 * not begin a second one through another handle of the same database. After a call on a
 * transaction fails with HL_IO, HL_NO_MEMORY or HL_DAMAGED, it can only be aborted.
 * HL_INVALID: this handle has a transaction open, and this thread was the last to use it. */
hl_status hl_begin(hl_db *db, hl_txn **txn);

/* Makes the changes durable and visible, all or none. Frees the handle, whatever it returns.
 * It may rebuild the diagram of a VoR-tree that was changed much, in up to 1 GiB of memory. */
hl_status hl_commit(hl_txn *txn);
void hl_abort(hl_txn *txn);

/* Removes a layer. HL_NOT_FOUND: no such layer. */
hl_status hl_drop(hl_txn *txn, const char *layer);

/* ---- Loading ---- */

typedef enum hl_metric {
    HL_PLANE,
    HL_SPHERE /* x is longitude and y latitude, in degrees; distances are metres */
} hl_metric;

typedef enum hl_index {
    HL_RSTAR,
    HL_VORTREE /* the R*-tree and a Voronoi diagram; planar */
} hl_index;

typedef enum hl_build {
    HL_BUILD_BULK,  /* full nodes, by Sort-Tile-Recursive */
    HL_BUILD_INSERT /* a row at a time by R* insertion, as the papers' trees were built */
} hl_build;

/* A layer has integer ids if every id that it was loaded with is a 64-bit integer in its plain
 * form ("7", "-7"; not "007" or "+7"), and text ids otherwise. */
typedef struct hl_row {
    const char *id; /* NULL: the row is numbered, from 1. Give ids for all rows or for none */
    double x, y;
    const char *const *values; /* one for each of the layer's columns; NULL: all empty */
    uint64_t line;             /* where the row came from, for messages; 0: its position */
} hl_row;

typedef enum hl_on_repeat {
    HL_REPEAT_FAIL,
    HL_REPEAT_SKIP,    /* keep the first row of each id */
    HL_REPEAT_RENUMBER /* number all rows, and keep the ids as a first column named id_column */
} hl_on_repeat;

typedef struct hl_load_options {
    hl_metric metric;
    hl_index index;
    bool replace;               /* replace a layer of the same name */
    uint64_t memory;            /* bytes for sorting, at least 1 MiB; 0: 1 GiB */
    const char *const *columns; /* names of the columns besides the id and the coordinates */
    size_t column_count;
    hl_on_repeat on_repeat;
    const char *id_column; /* for HL_REPEAT_RENUMBER; NULL: "id" */
    /* Called now and then by hl_load_finish with the share done, 0 to 1. Return false to stop. */
    bool (*progress)(void *context, double done);
    void *context;
    hl_build build;
} hl_load_options;

typedef struct hl_load_report {
    uint64_t points;
    uint64_t repeats;           /* rows whose id an earlier row had */
    uint64_t first_repeat_line; /* the earliest of them */
} hl_load_report;

typedef struct hl_loader hl_loader;

/* Starts a new layer. Until the loader ends, make no other call on the transaction.
 * HL_EXISTS: the name is taken and replace is not set. HL_INVALID: a bad name or option. */
hl_status hl_load_begin(hl_txn *txn, const char *layer, const hl_load_options *options,
                        hl_loader **loader);

/* HL_INVALID: a coordinate out of range, or an empty or overlong id. The row is then left out, and
 * the loader goes on. The message does not name the line. */
hl_status hl_load_row(hl_loader *loader, const hl_row *row);

typedef enum hl_value_type {
    HL_VALUES_TEXT,    /* const char *; NULL is empty */
    HL_VALUES_INTEGER, /* int64_t */
    HL_VALUES_NUMBER   /* double, in the shortest form that reads back the same; NaN is empty */
} hl_value_type;

/* An array with a value for each row. A layer keeps all values as text. */
typedef struct hl_column {
    hl_value_type type;
    const void *values; /* NULL: all empty */
} hl_column;

typedef struct hl_rows {
    size_t size; /* sizeof (hl_rows) */
    size_t count;
    const double *xy;            /* x, y, x, y and so on */
    const int64_t *integer_ids;  /* this, */
    const char *const *text_ids; /* or this, as in hl_row, or neither */
    const hl_column *columns;    /* one for each of the layer's columns; NULL: all empty */
} hl_rows;

/* As hl_load_row for each of the rows, which are copied. It may be called many times. The load's
 * progress callback is called with 0, and after HL_STOPPED the loader should be cancelled.
 * HL_INVALID: the message names a bad row's position from 0. The rows before it are in, and the
 * loader goes on. */
hl_status hl_load_array(hl_loader *loader, const hl_rows *rows);

/* Builds the indexes and frees the loader, whatever it returns. report may be NULL.
 * HL_EXISTS: a repeated id; the message starts "line N: ". HL_STOPPED: progress returned false.
 * HL_INVALID: a VoR-tree has over 2^28 points, or one point's Voronoi neighbours need more than
 * the memory given, at 100 bytes each; the message says how much.
 * After any failure the transaction can only be aborted. */
hl_status hl_load_finish(hl_loader *loader, hl_load_report *report);
void hl_load_cancel(hl_loader *loader);

/* ---- Updates ---- */

/* Adds a point. A row without an id is numbered on from the greatest key the layer has ever had.
 * With replace, a point that has the id moves, and keeps those of its values that the row gives as
 * NULL. The errors named here leave the transaction as it was.
 * HL_NOT_FOUND: no such layer. HL_EXISTS: the id is taken. HL_INVALID: as for hl_load_row; or a
 * text id for a layer that holds integer ids; or no id for a layer that has text ids. */
hl_status hl_insert(hl_txn *txn, const char *layer, const hl_row *row, bool replace);

/* HL_NOT_FOUND: no such layer or id; the transaction is as it was. */
hl_status hl_delete(hl_txn *txn, const char *layer, const char *id);

/* ---- Upkeep ---- */

/* Rebuilds every layer with full pages in the newest format, moves them to the start of the file
 * and cuts it short. Each of its steps is a commit, so a crash loses nothing. It needs room for a
 * second copy meanwhile, and cannot give back what an open reader's snapshot uses. Of options, only
 * memory, progress and context are looked at. */
hl_status hl_compact(hl_db *db, const hl_load_options *options);

/* Copies the last commit to a new database, verifying each page. Writers go on meanwhile.
 * progress, which may be NULL, is as in hl_load_options.
 * HL_EXISTS: there is a database at path. After a failure or a crash there is none. */
hl_status hl_backup(hl_db *db, const char *path, bool (*progress)(void *context, double done),
                    void *context);

/* Verifies every page, tree and table of the last commit, and that each page of the file is used or
 * free exactly once. problem, which may be NULL, is told of each fault; a structure is followed up
 * to its first. HL_DAMAGED: there was one, and the message is the first. */
hl_status hl_check(hl_db *db, void (*problem)(void *context, const char *message), void *context);

/* The same, with a progress callback, which may be NULL. Both callbacks are given the context. */
hl_status hl_check_with_progress(hl_db *db, void (*problem)(void *context, const char *message),
                                 hl_progress progress, void *context);

/* ---- Readers: a snapshot behind a buffer pool ---- */

typedef struct hl_reader hl_reader;

typedef enum hl_policy { HL_LRU, HL_CLOCK, HL_FIFO, HL_RANDOM } hl_policy;

/* What a page was requested for. The one layer of a kNN or range query counts as facilities. */
typedef enum hl_role {
    HL_ROLE_FACILITIES,
    HL_ROLE_USERS,
    HL_ROLE_VORONOI,
    HL_ROLE_IDS,
    HL_ROLE_ATTRIBUTES,
    HL_ROLE_OTHER,
    HL_ROLE_COUNT
} hl_role;

typedef struct hl_pool_options {
    uint64_t pages; /* at least 2; 0: 256 MiB of them. Memory is taken only as pages are read */
    hl_policy policy;
    uint64_t seed; /* for HL_RANDOM */
    bool direct;   /* bypass the operating system's cache (O_DIRECT) */
    /* Called for each request with the logical page number and whether it had to be read. */
    void (*trace)(void *context, uint32_t page, hl_role role, bool read);
    void *context;
} hl_pool_options;

/* Takes a snapshot of the last commit. It never waits for a writer and sees no later change.
 * HL_INVALID: a pool of one page. HL_UNSUPPORTED: the file system refuses direct I/O. */
hl_status hl_reader_open(hl_db *db, const hl_pool_options *options, hl_reader **reader);

/* Another reader of the same snapshot with a pool of its own, for another thread. */
hl_status hl_reader_clone(const hl_reader *reader, const hl_pool_options *options,
                          hl_reader **clone);

/* Fills team with count clones that together have the pool of options. If that can hold the whole
 * snapshot they use it in common, and each page is read once. Otherwise each has an equal part, of
 * at least two pages; so has one that empties its pool or moves to a later commit. They are closed
 * one by one, in any order. After a failure none is open. */
hl_status hl_reader_team(const hl_reader *reader, const hl_pool_options *options, size_t count,
                         hl_reader **team);

/* Moves to the last commit, keeping the unchanged pages in the pool. Find layers again after it. */
hl_status hl_reader_refresh(hl_reader *reader);

/* Gives the reader's long calls a callback: hl_scan, hl_run_batch and hl_influence. NULL takes it
 * away. Clones do not inherit it. */
void hl_reader_set_progress(hl_reader *reader, hl_progress progress, void *context);
void hl_reader_empty_pool(hl_reader *reader);
void hl_reader_close(hl_reader *reader);

/* ---- Layers ---- */

/* Valid with the reader that gave it and that reader's clones, until they refresh or close. */
typedef struct hl_layer hl_layer;

typedef struct hl_box {
    double x0, y0, x1, y1;
} hl_box;

typedef struct hl_layer_info {
    const char *name;
    uint64_t points;
    hl_metric metric;
    hl_index index;
    hl_box bbox;     /* all zero for an empty layer */
    uint32_t height; /* levels of the tree: 1 for a single leaf, 0 for an empty layer */
    uint64_t pages;  /* the tree's and the tables' */
    uint64_t tree_pages;
    uint32_t leaf_capacity, inner_capacity;
    bool text_ids;
    const char *const *columns;
    size_t column_count;
} hl_layer_info;

/* The file format of the reader's snapshot. A database keeps its format until hl_compact upgrades
 * it. */
uint32_t hl_format_version(const hl_reader *reader);

size_t hl_layer_count(const hl_reader *reader);

/* Layers are in order of their names. NULL past the last. */
const hl_layer *hl_layer_at(const hl_reader *reader, size_t position);

/* HL_NOT_FOUND: no such layer; the message lists those that there are. */
hl_status hl_layer_find(const hl_reader *reader, const char *name, const hl_layer **layer);

/* The layer as a transaction has it now, for hl_layer_describe alone and until the next change. */
hl_status hl_txn_layer(const hl_txn *txn, const char *name, const hl_layer **layer);
hl_layer_info hl_layer_describe(const hl_layer *layer);

/* ---- Points ---- */

/* The key is an integer id itself, and for a text id its place in load order. */
typedef struct hl_point {
    int64_t key;
    double x, y;
} hl_point;

/* HL_NOT_FOUND: no such id. */
hl_status hl_lookup(hl_reader *reader, const hl_layer *layer, const char *id, hl_point *point);

/* A point's id as it was typed, and its values in the order of the layer's columns. */
typedef struct hl_record {
    const char *id;
    const char *const *values;
} hl_record;

/* Gives the records of count keys, in the keys' order, valid until the reader's next fetch.
 * One call for many keys is much faster than a call each. HL_NOT_FOUND: an unknown key. A layer
 * with integer ids and no columns has nothing to read, so its keys are formatted without a check.
 */
hl_status hl_fetch(hl_reader *reader, const hl_layer *layer, const int64_t *keys, size_t count,
                   const hl_record **records);

/* Like hl_fetch, for points as answers and hl_lookup give them, and much faster: records are stored
 * by location, and only the ids and the chosen columns are read. columns has positions among the
 * layer's columns, from 0, and each record's values are in that order. A point with a wrong x or y
 * is still found by its key. If there is nothing to read, keys are formatted without a check.
 * HL_NOT_FOUND: an unknown key. HL_INVALID: there is no such column. */
hl_status hl_fetch_points(hl_reader *reader, const hl_layer *layer, const hl_point *points,
                          size_t count, const size_t *columns, size_t column_count,
                          const hl_record **records);

/* Calls visit for every point in id order, in bounded memory (a large layer is sorted in TMPDIR).
 * visit may use the reader, but not refresh it. HL_STOPPED: a callback returned false. */
hl_status hl_scan(hl_reader *reader, const hl_layer *layer,
                  bool (*visit)(void *context, const hl_point *point, const hl_record *record),
                  void *context);

/* The same without reading the columns, so the records have no values. */
hl_status hl_scan_ids(hl_reader *reader, const hl_layer *layer,
                      bool (*visit)(void *context, const hl_point *point, const hl_record *record),
                      void *context);

/* ---- Queries ---- */

typedef enum hl_query_kind {
    HL_KNN,   /* the k points nearest to the site, other than the site; ties go by id order */
    HL_RANGE, /* the points within radius of the site, the edge included */
    HL_BOX,   /* the points in the closed box; distances are from its centre */
    HL_RKNN,  /* the users with fewer than k facilities strictly closer than the site; without
                 users, the other facilities with fewer than k others strictly closer */
    HL_RANN /* the users at most factor times as far from the site as from their nearest facility */
} hl_query_kind;

typedef enum hl_site_kind {
    HL_SITE_AT, /* a new site at x, y */
    HL_SITE_ID, /* the stored facility with this id */
    HL_SITE_KEY /* the stored facility with this key */
} hl_site_kind;

typedef struct hl_site {
    hl_site_kind kind;
    const char *id;
    int64_t key;
    double x, y;
} hl_site;

/* For the RANN algorithm "standard". */
typedef enum hl_strategy {
    HL_MODERATE,
    HL_AGGRESSIVE_PRUNING,
    HL_AGGRESSIVE_FILTERING
} hl_strategy;

typedef struct hl_query {
    hl_query_kind kind;
    const char *algorithm; /* one of hl_algorithm_name(); NULL: "auto" */
    const hl_layer *layer; /* the facilities */
    const hl_layer *users; /* NULL: monochromatic */
    hl_site site;
    uint64_t k;
    bool ties;     /* HL_KNN: add all points that tie with the k-th */
    bool bounded;  /* HL_KNN: leave out points beyond radius */
    double radius; /* a point is within it if its exact or its reported distance is at most this */
    hl_box box;    /* on the sphere, x0 > x1 crosses the antimeridian */
    bool count_only;     /* give no rows, which spares reading the subtrees that are wholly in */
    double factor;       /* HL_RANN: from 1 to HL_MAX_FACTOR */
    uint32_t partitions; /* for "slice"; 0: 12 */
    hl_strategy strategy;
} hl_query;

typedef struct hl_match {
    int64_t key;
    double x, y;
    double distance;
} hl_match;

typedef struct hl_result {
    uint64_t count;
    const hl_match
        *rows;     /* by exact distance, then id order; valid until the reader's next query */
    hl_point site; /* where the query stood; the key is 0 for a new site */
} hl_result;

/* Answers exactly: every algorithm gives the same rows.
 * HL_NOT_FOUND: the site's id is unknown. HL_INVALID: k is 0, a coordinate, radius, factor or box
 * is out of range, the algorithm is unknown, or the layers' metrics differ. HL_UNSUPPORTED: the
 * algorithm cannot run on these layers or with this k. */
hl_status hl_run(hl_reader *reader, const hl_query *query, hl_result *result);

/* The names of the algorithms for a kind of query; NULL past the last. */
const char *hl_algorithm_name(hl_query_kind kind, size_t position);

/* ---- The kNN join ---- */

/* Finds the k nearest facilities of very many new sites, a group of nearby sites at a time. Each
 * answer is the one that hl_run gives for HL_KNN. After a failure the join can still be used. Like
 * hl_influence, it may take 512 KiB of stack on very skewed points. */
typedef struct hl_join hl_join;

typedef struct hl_join_options {
    size_t size; /* sizeof (hl_join_options) */
    uint64_t k;
    bool ties, bounded, count_only; /* these and the radius are as in hl_query */
    double radius;
    uint32_t threads; /* 0: one */
    /* Bytes, at least 1 MiB; 0: 1 GiB. A stored layer is indexed in memory if three quarters of
     * this hold it, at 112 bytes a point; if not, the sites take turns at its pages, in order of
     * place. An array of facilities is always indexed, beyond this limit. So is what each thread
     * needs for one answer, about 200 bytes a row. */
    uint64_t memory;
    hl_progress progress; /* may be NULL */
    void *context;
} hl_join_options;

/* The reader must stay open and must not be refreshed. The join's work goes into its counters.
 * HL_INVALID: an option is out of range. */
hl_status hl_join_open(hl_reader *reader, const hl_layer *layer, const hl_join_options *options,
                       hl_join **join);

/* The same for count facilities in the caller's memory, as x, y, x, y and so on. They are copied,
 * and their keys are their positions from 0. HL_INVALID: the message names a bad point's position.
 */
hl_status hl_join_open_array(const double *xy, size_t count, hl_metric metric,
                             const hl_join_options *options, hl_join **join);
void hl_join_close(hl_join *join);

/* Is given one answer, which is valid until it returns, on the calling thread. It may use the
 * reader for hl_fetch. Returning false ends the call with HL_STOPPED. */
typedef bool (*hl_answer_visitor)(void *context, const hl_result *answer);

/* Answers count sites, given as x, y, x, y and so on, in that order. A site's key is its position.
 * HL_INVALID: the message names a bad site's position; some before it may not have been answered.
 */
hl_status hl_join_array(hl_join *join, const double *xy, size_t count, hl_answer_visitor visit,
                        void *context);

/* Answers every point of a layer of the join's reader as a new site, in id order, with its key.
 * HL_INVALID: the layers' metrics differ. */
hl_status hl_join_layer(hl_join *join, const hl_layer *sites, hl_answer_visitor visit,
                        void *context);

/* As hl_join_array, but fills two arrays of count times k entries, nearest first for each site.
 * Where a site has fewer than k, the distance is infinite and the key -1. HL_INVALID: ties is set.
 */
hl_status hl_join_nearest(hl_join *join, const double *xy, size_t count, int64_t *keys,
                          double *distances);

/* ---- Batches ---- */

/* The sites are given by one of xy, ids, keys and layer. */
typedef struct hl_batch {
    size_t size;            /* sizeof (hl_batch) */
    size_t count;           /* of the sites in an array */
    const double *xy;       /* new sites, as x, y, x, y and so on; a site's key is its position */
    const char *const *ids; /* stored facilities */
    const int64_t *keys;    /* stored facilities */
    const hl_layer *layer;  /* each of its points as a new site, in id order, with its key */
    uint32_t threads;       /* each further one adds a pool of the reader's size; 0: one */
    /* Bytes, at least 1 MiB; 0: 1 GiB. It bounds a join, and the answers that wait for their turn
     * beyond one for each thread. */
    uint64_t memory;
} hl_batch;

/* Gives visit the answer of hl_run at each of the sites, in their order; the query's own site is
 * not looked at. HL_KNN by "auto" at new sites runs as a join. Errors are those of hl_run. If a
 * site is at fault, the message names its position from 0, and all before it have been answered.
 * HL_INVALID: the query is HL_BOX, which has no site. */
hl_status hl_run_batch(hl_reader *reader, const hl_query *query, const hl_batch *batch,
                       hl_answer_visitor visit, void *context);

/* ---- Influence zones ---- */

typedef struct hl_zone_query {
    const hl_layer *layer;
    hl_site site;
    uint64_t k;
    bool has_clip; /* otherwise the box of the layer and the site, a tenth wider on every side */
    hl_box clip;   /* on the sphere, x0 > x1 crosses the antimeridian */
} hl_zone_query;

typedef struct hl_vertex {
    double x, y;
} hl_vertex;

/* A simple polygon, counter-clockwise. The first vertex is not repeated at the end. */
typedef struct hl_ring {
    const hl_vertex *vertices;
    size_t count;
    bool hole; /* only on the sphere: it is cut out of the ring before it, and runs clockwise */
} hl_ring;

typedef struct hl_zone_result {
    /* On the plane, one part if the site is within the clip box, unless rounding pinches the zone;
     * otherwise any number. Vertices are rounded, so ask hl_run about a point near an edge. Valid
     * until the reader's next hl_zone. */
    const hl_ring *parts;
    size_t part_count;
    double area;  /* within the box; on the sphere in square metres, of the true region */
    bool clipped; /* the zone goes on beyond the box */
    hl_box clip;  /* the box that was used */
    hl_point site;
} hl_zone_result;

/* The region with fewer than k facilities strictly closer than the site, within a box.
 * On the sphere the outline follows great circles in short steps, is split at the antimeridian and
 * closed over a pole, and a widely spread layer's default box is the globe.
 * Errors are those of hl_run. */
hl_status hl_zone(hl_reader *reader, const hl_zone_query *query, hl_zone_result *result);

/* Gives the zones of many sites faster than hl_zone does. The layer is held in memory, and the
 * facilities at one location share one zone. */
typedef struct hl_zones hl_zones;

/* The query's site is ignored. memory is in bytes; 0: 1 GiB. A layer that does not fit, at 192
 * bytes a point, stays in its pages. It reports to the reader's progress callback. */
hl_status hl_zones_open(hl_reader *reader, const hl_zone_query *query, uint64_t memory,
                        hl_zones **zones);

/* As hl_zone, with any reader for which the layer is valid. Threads may call it at once, each with
 * its own reader. The result is valid until that reader's next zone, or hl_zones_close. */
hl_status hl_zones_at(hl_zones *zones, hl_reader *reader, hl_site site, hl_zone_result *result);
void hl_zones_close(hl_zones *zones);

/* ---- Influence ---- */

typedef struct hl_influence_query {
    const hl_layer *layer;
    const hl_layer *users; /* NULL: monochromatic, with k only */
    uint64_t k;            /* either this, for RkNN */
    double factor;         /* or this, for RANN */
    /* A column of the users to sum, or NULL. Empty, NA, N/A and NULL count as 0. */
    const char *weight;
    bool has_site; /* count as if there were one more facility, at x, y */
    double x, y;
    uint32_t threads; /* each further one adds a pool of the reader's size; 0: one */
} hl_influence_query;

typedef struct hl_influence_row {
    hl_point facility;
    uint64_t count; /* the size of its answer */
    double weight;  /* summed in 125 bits and rounded once, so the same on any number of threads */
    int64_t count_change; /* what the new site has added to these two; for a loss, negative */
    double weight_change;
} hl_influence_row;

typedef struct hl_influence_result {
    const hl_influence_row *rows; /* in id order; valid until the reader's next hl_influence */
    size_t count;
    hl_influence_row site; /* the new site's own, if there is one */
    uint64_t blank_weights;
} hl_influence_result;

/* The size of every facility's answer, in one pass over the users. Memory grows with the facilities
 * and not with the users; many users' weights are sorted in TMPDIR. Errors are those of hl_run, and
 * HL_NOT_FOUND: no such column. HL_INVALID: a weight is not a number. */
hl_status hl_influence(hl_reader *reader, const hl_influence_query *query,
                       hl_influence_result *result);

/* ---- Monitoring moving users ---- */

/* Keeps the answers of many RkNN or RANN queries up to date while users move. The facilities are
 * those of a reader's snapshot; users and queries are in memory, under numbers of the caller's
 * choosing. After a call fails with another status than those listed, the monitor can only be
 * closed. */
typedef struct hl_monitor hl_monitor;

typedef struct hl_monitor_options {
    uint64_t k;            /* either this, for RkNN */
    double factor;         /* or this, for RANN */
    const char *algorithm; /* one of hl_monitor_algorithm_name(); NULL: "auto" */
    uint32_t grid;         /* cells a side for "infzone" and "lazy"; 0: 64 */
    bool safe_zones;       /* for hl_monitor_new_zones; RANN on the plane only */
} hl_monitor_options;

/* The monitor runs its own queries on the reader, which must stay open and must not be refreshed.
 * Errors are those of hl_run. */
hl_status hl_monitor_open(hl_reader *reader, const hl_layer *layer,
                          const hl_monitor_options *options, hl_monitor **monitor);
void hl_monitor_close(hl_monitor *monitor);

/* For HL_RKNN or HL_RANN; NULL past the last. */
const char *hl_monitor_algorithm_name(hl_query_kind kind, size_t position);

/* HL_EXISTS: the number is in use. HL_NOT_FOUND, HL_INVALID: a bad site. */
hl_status hl_monitor_watch(hl_monitor *monitor, int64_t query, hl_site site);

/* The query gives no further event, not even for this tick. HL_NOT_FOUND: it is not watched. */
hl_status hl_monitor_unwatch(hl_monitor *monitor, int64_t query);

/* Adds the user if it is new. HL_INVALID: a coordinate out of range. */
hl_status hl_monitor_move(hl_monitor *monitor, int64_t user, double x, double y);

/* The user exits every answer that it is in. HL_NOT_FOUND: there is no such user. */
hl_status hl_monitor_remove(hl_monitor *monitor, int64_t user);

typedef struct hl_event {
    int64_t query, user;
    bool enter; /* otherwise the user exits */
} hl_event;

/* The net changes since the last tick, by query in order of watching and then by user. They are
 * valid until the next tick. */
hl_status hl_monitor_tick(hl_monitor *monitor, const hl_event **events, size_t *count);

/* While a user stays in its safe zone no answer changes, so its device need not report. The zone is
 * (x, y) itself and the places that are nearer to it than radius, within the box, and no nearer to
 * any of the rivals than to the facility. */
typedef struct hl_safe_zone {
    int64_t user;
    double x, y;
    double radius; /* may be infinite */
    hl_box box;
    hl_vertex facility;
    const hl_vertex *rivals;
    size_t rival_count;
} hl_safe_zone;

/* The zones issued since the last call, valid until the monitor's next call. A user gets one when
 * it is new or has left its zone, and when a new query makes that smaller. So after a watch and
 * before the tick, hand these out and let each device that is outside its new zone report.
 * HL_INVALID: the monitor was opened without safe_zones. */
hl_status hl_monitor_new_zones(hl_monitor *monitor, const hl_safe_zone **zones, size_t *count);

/* What a device asks. It needs no monitor. */
bool hl_safe_zone_contains(const hl_safe_zone *zone, double x, double y);

typedef struct hl_monitor_stats {
    const char *algorithm;
    uint64_t users, queries; /* now */
    uint64_t moves, events;
    uint64_t moves_within_zone; /* that a device with its safe zone would not have reported */
} hl_monitor_stats;

hl_monitor_stats hl_monitor_describe(const hl_monitor *monitor);

/* ---- Counters ---- */

typedef enum hl_phase {
    HL_PHASE_LOOKUP,       /* from an id to its place */
    HL_PHASE_SEARCH,       /* all of a kNN or range query */
    HL_PHASE_PRUNING,      /* reading the facilities to rule out space */
    HL_PHASE_FILTERING,    /* finding the users in the space that is left */
    HL_PHASE_VERIFICATION, /* deciding single candidates */
    HL_PHASE_OUTPUT,       /* fetching records and scanning; not timed */
    HL_PHASE_COUNT
} hl_phase;

typedef struct hl_counters {
    double seconds;
    uint64_t page_requests; /* asked of the pool */
    uint64_t page_reads;    /* read from the page file */
    uint64_t reads_by_role[HL_ROLE_COUNT];
    uint64_t candidates;      /* points that pruning did not rule out */
    uint64_t verified;        /* candidates that needed a search or list scan of their own */
    uint64_t points_accessed; /* points that were looked at */
    uint64_t sig_lists;       /* SLICE: lists of significant facilities, one for each partition */
    uint64_t sig_entries;     /* the facilities in them */
    uint64_t sig_scanned;     /* the entries looked at to verify candidates */
} hl_counters;

typedef struct hl_stats {
    uint64_t queries;
    uint64_t results;
    hl_counters total;
    hl_counters phases[HL_PHASE_COUNT];
} hl_stats;

/* Adds to *sum what the reader has done since it was opened or reset. */
void hl_stats_add(const hl_reader *reader, hl_stats *sum);
void hl_stats_reset(hl_reader *reader);

/* Of the reader's page_reads, those that were read ahead and have not been requested. */
uint64_t hl_unused_reads(const hl_reader *reader);

/* A reader merges neighbouring reads and reads ahead, and its scans pass through a few frames of
 * the pool. With false, it and its later clones read each page on demand, into the pool. That is
 * always so with a trace, a pool of under 256 pages, or an algorithm other than auto.
 * hl_reader_empty_pool sets false, since it is a call for measuring. */
void hl_reader_set_read_ahead(hl_reader *reader, bool allowed);

enum { HL_EXPECTED_QUERIES = 24 };

/* Announces the query that will be run HL_EXPECTED_QUERIES calls from now, so that a direct reader
 * can read its pages meanwhile. Call it once before each hl_run, with NULL as the queries run out.
 * It changes no answer. False: this reader or algorithm gains nothing, and the calls may stop. */
bool hl_expect(hl_reader *reader, const hl_query *query);

/* In lower case, as "pruning" and "facilities". */
const char *hl_phase_name(hl_phase phase);
const char *hl_role_name(hl_role role);

/* ---- Cost models ---- */

/* Of one query on an empty pool that is large enough for it. NAN: the model does not say. */
typedef struct hl_figures {
    double page_reads;
    double phase_reads[HL_PHASE_COUNT];
    double results, candidates, verified, points_accessed;
    double zone_area;
    double bounding_arc, sig_list; /* of SLICE: the radius, and the entries of one list */
} hl_figures;

typedef struct hl_prediction {
    const char *paper;    /* that the published model is from; NULL if there is none */
    hl_figures published; /* for uniform points, with the layers' real fan-outs; no lookup */
    hl_figures refined;   /* from the boxes and counts around the site, lookup included */
} hl_prediction;

/* What hl_run would cost, for range, kNN and RkNN queries on the plane; for others all is NAN. It
 * reads inner nodes through the reader's pool and counts as a query, so measure with another
 * reader. Errors are those of hl_run. */
hl_status hl_predict(hl_reader *reader, const hl_query *query, hl_prediction *prediction);

#ifdef __cplusplus
}
#endif

#endif
