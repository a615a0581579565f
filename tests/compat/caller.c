/* A program written for the release. It calls every released function and prints what it is told,
 * except what may rightly change: times, page counts and the wording of messages. */
#include <hinterland.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define MUST(call) must(#call, call)
#define SHOW(call) show(#call, call)

/* A structure that ends where memory does, so that a library that takes it for longer crashes. */
#define FENCED(type, ...) ((type *)fenced(&(type){__VA_ARGS__}, sizeof(type)))

static void *fenced(const void *value, size_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + page, page, PROT_NONE) != 0) {
        perror("caller");
        exit(1);
    }
    return memcpy(pages + page - size, value, size);
}

static void must(const char *call, hl_status status)
{
    if (status != HL_OK) {
        fprintf(stderr, "caller: %s: %s\n", call, hl_last_error());
        exit(1);
    }
}

static void show(const char *call, hl_status status)
{
    printf("%.*s: status %d", (int)strcspn(call, "("), call, status);
    puts(status != HL_OK && *hl_last_error() ? ", with a message" : "");
}

static bool note_progress(void *problems, double done)
{
    *(int *)problems += !(done >= 0 && done <= 1);
    return true;
}

static void count_problem(void *count, const char *message)
{
    *(int *)count += *message != '\0';
}

static void note_request(void *roles, uint32_t page, hl_role role, bool read)
{
    (void)page;
    ((bool *)roles)[role] |= read;
}

static bool print_point(void *left, const hl_point *point, const hl_record *record)
{
    printf("  %" PRId64 " %g %g %s %s\n", point->key, point->x, point->y, record->id,
           record->values[0]);
    return --*(int *)left > 0;
}

static void load(hl_txn *txn, const char *layer, const hl_load_options *options, const hl_row *rows,
                 size_t count)
{
    hl_loader *loader;
    hl_load_report *report = FENCED(hl_load_report, 0);
    MUST(hl_load_begin(txn, layer, options, &loader));
    for (size_t i = 0; i < count; i++)
        MUST(hl_load_row(loader, fenced(&rows[i], sizeof rows[i])));
    SHOW(hl_load_row(loader, FENCED(hl_row, .id = "far", .x = 2 * HL_MAX_COORDINATE)));
    MUST(hl_load_finish(loader, report));
    printf("%s: %" PRIu64 " points, %" PRIu64 " repeats from line %" PRIu64 "\n", layer,
           report->points, report->repeats, report->first_repeat_line);
}

static void describe(const hl_layer *layer)
{
    hl_layer_info info = hl_layer_describe(layer);
    printf("%s: %" PRIu64 " points, metric %d, index %d, box %g %g %g %g, height %" PRIu32
           ", text ids %d, columns",
           info.name, info.points, info.metric, info.index, info.bbox.x0, info.bbox.y0,
           info.bbox.x1, info.bbox.y1, info.height, info.text_ids);
    for (size_t i = 0; i < info.column_count; i++)
        printf(" %s", info.columns[i]);
    printf("; has pages %d\n", info.pages >= info.tree_pages && info.tree_pages > 0 &&
                                   info.leaf_capacity > 1 && info.inner_capacity > 1);
}

static void fill(hl_db *db)
{
#define ROW(name, east, north, value)                                                              \
    {                                                                                              \
        .id = (name), .x = (east), .y = (north), .values = (const char *[]){(value)},              \
    }
    const hl_row stores[] = {ROW("harbour", 0, 0, "old"), ROW("market", 8, 0, "new"),
                             ROW("hill", 0, 8, "old"),    ROW("mill", 8, 8, "new"),
                             ROW("gate", 20, 4, "old"),   ROW("hill", 1, 1, "again")};
    const hl_row users[] = {ROW("1", 1, 0, "10"), ROW("2", 3, 4, "2.5"), ROW("3", 4, 0, "NA"),
                            ROW("4", 8, 5, "7"),  ROW("5", 15, 4, "1"),  ROW("6", -3, 4, "20")};
    const hl_row cities[] = {{.x = 179, .y = 10}, {.x = -179, .y = 11}, {.x = 0, .y = 50}};
    hl_txn *txn;
    MUST(hl_begin(db, &txn));
    load(txn, "stores",
         FENCED(hl_load_options, .index = HL_VORTREE, .columns = (const char *[]){"age"},
                .column_count = 1, .on_repeat = HL_REPEAT_SKIP),
         stores, 6);
    load(txn, "users",
         FENCED(hl_load_options, .index = HL_VORTREE, .columns = (const char *[]){"spend"},
                .column_count = 1, .memory = 1 << 24),
         users, 6);
    load(txn, "cities", FENCED(hl_load_options, .metric = HL_SPHERE, .build = HL_BUILD_INSERT),
         cities, 3);
    load(txn, "spare", FENCED(hl_load_options, 0), cities, 3);
    load(txn, "spare",
         FENCED(hl_load_options, .replace = true, .on_repeat = HL_REPEAT_RENUMBER,
                .id_column = "code", .columns = (const char *[]){"age"}, .column_count = 1),
         stores, 6);
    hl_loader *loader;
    SHOW(hl_load_begin(txn, "stores", NULL, &loader));
    MUST(hl_load_begin(txn, "cancelled", NULL, &loader));
    hl_load_cancel(loader);
    MUST(hl_commit(txn));
}

static void read_points(hl_reader *reader, const hl_layer *stores)
{
    for (size_t i = 0; i < hl_layer_count(reader); i++)
        describe(hl_layer_at(reader, i));
    hl_point *point = FENCED(hl_point, 0);
    SHOW(hl_lookup(reader, stores, "nowhere", point));
    MUST(hl_lookup(reader, stores, "mill", point));
    const hl_record *records;
    MUST(hl_fetch(reader, stores, (int64_t[]){point->key, point->key - 1}, 2, &records));
    printf("at %g %g: %s %s, after %s\n", point->x, point->y, records[0].id, records[0].values[0],
           records[1].id);
    SHOW(hl_scan(reader, stores, print_point, &(int){100}));
    SHOW(hl_scan(reader, stores, print_point, &(int){1}));
}

static void run(hl_reader *reader, hl_query query)
{
    hl_result *result = FENCED(hl_result, 0);
    MUST(hl_run(reader, fenced(&query, sizeof query), result));
    printf("kind %d by %s at %g %g: %" PRIu64, query.kind,
           query.algorithm ? query.algorithm : "default", result->site.x, result->site.y,
           result->count);
    for (uint64_t i = 0; i < result->count && !query.count_only; i++) {
        const hl_match *row = &result->rows[i];
        printf(", %" PRId64 " (%g %g) %g", row->key, row->x, row->y, row->distance);
    }
    putchar('\n');
}

/* Later releases may list more names, and in another order. */
static const char *listed(const char *(*name_at)(hl_query_kind, size_t), hl_query_kind kind,
                          const char *name)
{
    for (size_t i = 0; name_at(kind, i); i++)
        if (strcmp(name_at(kind, i), name) == 0)
            return name;
    return "no longer listed";
}

static void run_each(hl_reader *reader, hl_query query, const char *const *algorithms)
{
    for (; *algorithms; algorithms++) {
        query.algorithm = listed(hl_algorithm_name, query.kind, *algorithms);
        run(reader, query);
    }
}

static void ask(hl_reader *reader, const hl_layer *stores, const hl_layer *users)
{
    const hl_site harbour = {.kind = HL_SITE_ID, .id = "harbour"}, middle = {.x = 4, .y = 4};
    hl_query query = {.kind = HL_KNN, .layer = stores, .site = middle, .k = 2};
    run_each(reader, query, (const char *[]){"auto", "brute", "vr", NULL});
    query.ties = true;
    run(reader, query);
    query.bounded = true;
    query.radius = 5;
    run(reader, query);
    query = (hl_query){.kind = HL_RANGE, .layer = users, .radius = 4.5};
    query.site = (hl_site){.kind = HL_SITE_KEY, .key = 2};
    run_each(reader, query, (const char *[]){"auto", "brute", NULL});
    run(reader, (hl_query){.kind = HL_BOX, .layer = users, .box = {0, 0, 8, 4}});
    query = (hl_query){.kind = HL_RKNN, .layer = stores, .users = users, .site = harbour, .k = 1};
    run_each(reader, query,
             (const char *[]){"auto", "brute", "slice", "infzone", "six", "tpl", "finch", "vr",
                              "csd", NULL});
    query.algorithm = "slice";
    query.partitions = HL_MAX_PARTITIONS;
    query.count_only = true;
    run(reader, query);
    run(reader, (hl_query){.kind = HL_RKNN, .layer = stores, .site = harbour, .k = 1});
    query = (hl_query){.kind = HL_RANN, .layer = stores, .users = users, .site = middle};
    query.factor = 1.5;
    query.strategy = HL_AGGRESSIVE_FILTERING;
    run_each(reader, query, (const char *[]){"auto", "brute", "standard", "irq", "voronoi", NULL});
    query = (hl_query){.kind = HL_KNN, .site = {.x = 180, .y = 10}, .k = 2};
    MUST(hl_layer_find(reader, "cities", &query.layer));
    run(reader, query);
    query.k = 0;
    SHOW(hl_run(reader, &query, FENCED(hl_result, 0)));

    hl_prediction *prediction = FENCED(hl_prediction, 0);
    MUST(hl_predict(reader,
                    FENCED(hl_query, .kind = HL_RKNN, .algorithm = "infzone", .layer = stores,
                           .users = users, .site = harbour, .k = 1),
                    prediction));
    printf("predicted: a paper %d, %g results, reads %d\n", prediction->paper != NULL,
           prediction->published.results, prediction->refined.page_reads > 0);
}

static void draw_zone(hl_reader *reader, const hl_layer *stores)
{
    hl_zone_result *zone = FENCED(hl_zone_result, 0);
    MUST(hl_zone(reader,
                 FENCED(hl_zone_query, .layer = stores, .site = {.kind = HL_SITE_ID, .id = "mill"},
                        .k = 1, .has_clip = true, .clip = {0, 0, 12, 10}),
                 zone));
    printf("zone of %g %g: area %g, clipped %d at %g %g\n", zone->site.x, zone->site.y, zone->area,
           zone->clipped, zone->clip.x1, zone->clip.y1);
    for (size_t i = 0; i < zone->part_count; i++) {
        printf("  hole %d", zone->parts[i].hole);
        for (size_t j = 0; j < zone->parts[i].count; j++)
            printf(", %g %g", zone->parts[i].vertices[j].x, zone->parts[i].vertices[j].y);
        putchar('\n');
    }
}

static void weigh(hl_reader *reader, const hl_influence_query *query)
{
    hl_influence_result *result = FENCED(hl_influence_result, 0);
    MUST(hl_influence(reader, query, result));
    printf("influence, with %" PRIu64 " blank weights\n", result->blank_weights);
    for (size_t i = 0; i < result->count + query->has_site; i++) {
        const hl_influence_row *row = i < result->count ? &result->rows[i] : &result->site;
        printf("  %g %g: %" PRIu64 " %+" PRId64 ", weight %g %+g\n", row->facility.x,
               row->facility.y, row->count, row->count_change, row->weight, row->weight_change);
    }
}

static void tick(hl_monitor *monitor)
{
    const hl_event *events;
    size_t count;
    MUST(hl_monitor_tick(monitor, &events, &count));
    printf("  tick");
    for (size_t i = 0; i < count; i++)
        printf(", %" PRId64 " %s %" PRId64, events[i].user, events[i].enter ? "enters" : "exits",
               events[i].query);
    putchar('\n');
}

static void follow(hl_reader *reader, const hl_layer *stores, hl_monitor_options options)
{
    hl_monitor *monitor;
    printf("monitor by %s\n", options.algorithm);
    options.algorithm =
        listed(hl_monitor_algorithm_name, options.k ? HL_RKNN : HL_RANN, options.algorithm);
    MUST(hl_monitor_open(reader, stores, fenced(&options, sizeof options), &monitor));
    MUST(hl_monitor_watch(monitor, 1, (hl_site){.kind = HL_SITE_ID, .id = "harbour"}));
    MUST(hl_monitor_watch(monitor, 2, (hl_site){.x = 7, .y = 6}));
    SHOW(hl_monitor_watch(monitor, 2, (hl_site){0}));
    MUST(hl_monitor_move(monitor, 70, 1, 1));
    MUST(hl_monitor_move(monitor, 80, 6, 5));
    if (options.safe_zones) {
        const hl_safe_zone *zones;
        size_t count;
        MUST(hl_monitor_new_zones(monitor, &zones, &count));
        for (size_t i = 0; i < count; i++) {
            const hl_safe_zone *zone = fenced(&zones[i], sizeof zones[i]);
            printf("  the zone of %" PRId64 " holds %g %g: %d, the gate: %d\n", zone->user, zone->x,
                   zone->y, hl_safe_zone_contains(zone, zone->x, zone->y),
                   hl_safe_zone_contains(zone, 20, 4));
        }
    }
    tick(monitor);
    MUST(hl_monitor_move(monitor, 70, 7, 5));
    MUST(hl_monitor_remove(monitor, 80));
    tick(monitor);
    MUST(hl_monitor_unwatch(monitor, 1));
    SHOW(hl_monitor_remove(monitor, 80));
    hl_monitor_stats stats = hl_monitor_describe(monitor);
    printf("  named %d, %" PRIu64 " users, %" PRIu64 " queries, %" PRIu64 " moves, %" PRIu64
           " events\n",
           *stats.algorithm != '\0', stats.users, stats.queries, stats.moves, stats.events);
    hl_monitor_close(monitor);
}

static void count_costs(const hl_reader *reader, const hl_layer *stores)
{
    bool roles[HL_ROLE_COUNT] = {0};
    hl_reader *clone, *team[2];
    const hl_query query = {.kind = HL_KNN, .layer = stores, .k = 3};
    MUST(hl_reader_clone(reader,
                         FENCED(hl_pool_options, .pages = 2, .policy = HL_RANDOM, .seed = 1,
                                .trace = note_request, .context = roles),
                         &clone));
    for (int round = 0; round < 2; round++) {
        hl_stats *stats = FENCED(hl_stats, 0);
        run(clone, query);
        hl_stats_add(clone, stats);
        printf("%" PRIu64 " queries, %" PRIu64 " results, read facilities %d %d, users %d %d\n",
               stats->queries, stats->results, roles[HL_ROLE_FACILITIES],
               stats->phases[HL_PHASE_SEARCH].reads_by_role[HL_ROLE_FACILITIES] > 0,
               roles[HL_ROLE_USERS], stats->total.reads_by_role[HL_ROLE_USERS] > 0);
        hl_stats_reset(clone);
        hl_reader_empty_pool(clone);
    }
    hl_reader_close(clone);
    MUST(hl_reader_team(reader, FENCED(hl_pool_options, .policy = HL_CLOCK), 2, team));
    for (int i = 0; i < 2; i++) {
        run(team[i], query);
        hl_reader_close(team[i]);
    }
    for (hl_phase phase = 0; phase < HL_PHASE_COUNT; phase++)
        printf("phase %s\n", hl_phase_name(phase));
    for (hl_role role = 0; role < HL_ROLE_COUNT; role++)
        printf("role %s\n", hl_role_name(role));
}

static void change(hl_db *db, hl_reader *reader)
{
    hl_txn *txn;
    const hl_layer *layer;
    MUST(hl_begin(db, &txn));
    MUST(hl_drop(txn, "stores"));
    hl_abort(txn);
    MUST(hl_begin(db, &txn));
    SHOW(hl_insert(txn, "stores", FENCED(hl_row, .id = "mill", .x = 9, .y = 9), false));
    SHOW(hl_insert(txn, "stores", FENCED(hl_row, .id = "mill", .x = 9, .y = 9), true));
    SHOW(hl_insert(txn, "stores", FENCED(hl_row, .id = "east", .x = 30, .y = 2), false));
    SHOW(hl_delete(txn, "stores", "market"));
    SHOW(hl_delete(txn, "stores", "market"));
    SHOW(hl_drop(txn, "spare"));
    MUST(hl_txn_layer(txn, "stores", &layer));
    describe(layer);
    MUST(hl_commit(txn));
    SHOW(hl_layer_find(reader, "spare", &layer));
    MUST(hl_reader_refresh(reader));
    SHOW(hl_layer_find(reader, "spare", &layer));
}

static void keep_up(hl_db *db)
{
    int problems = 0;
    SHOW(hl_compact(db, FENCED(hl_load_options, .memory = 1 << 24, .progress = note_progress,
                               .context = &problems)));
    SHOW(hl_backup(db, "copy", note_progress, &problems));
    SHOW(hl_backup(db, "copy", NULL, NULL));
    hl_db *copy;
    hl_reader *reader;
    const hl_layer *stores;
    MUST(hl_open("copy", NULL, &copy));
    SHOW(hl_check(copy, count_problem, &problems));
    printf("pages of %" PRIu32 " bytes, %d problems\n", hl_page_size(copy), problems);
    MUST(hl_reader_open(copy, NULL, &reader));
    MUST(hl_layer_find(reader, "stores", &stores));
    read_points(reader, stores);
    hl_reader_close(reader);
    hl_close(copy);
}

int main(void)
{
    printf("has a version %d, has kernels %d\n", *hl_version() != '\0', *hl_kernels() != '\0');
    hl_db *db;
    SHOW(hl_open("db", NULL, &db));
    MUST(
        hl_open("db", FENCED(hl_open_options, .create = true, .page_size = HL_MIN_PAGE_SIZE), &db));
    fill(db);

    hl_reader *reader;
    const hl_layer *stores, *users;
    SHOW(hl_reader_open(db, FENCED(hl_pool_options, .pages = 1), &reader));
    MUST(hl_reader_open(db, FENCED(hl_pool_options, .pages = 16, .policy = HL_FIFO), &reader));
    MUST(hl_layer_find(reader, "stores", &stores));
    MUST(hl_layer_find(reader, "users", &users));
    read_points(reader, stores);
    ask(reader, stores, users);
    draw_zone(reader, stores);
    weigh(reader, FENCED(hl_influence_query, .layer = stores, .users = users, .k = 1,
                         .weight = "spend", .has_site = true, .x = 3, .y = 3, .threads = 2));
    weigh(reader, FENCED(hl_influence_query, .layer = stores, .users = users, .factor = 2));
    follow(reader, stores, (hl_monitor_options){.k = 1, .algorithm = "auto"});
    follow(reader, stores, (hl_monitor_options){.k = 1, .algorithm = "lazy", .grid = 4});
    follow(reader, stores, (hl_monitor_options){.k = 1, .algorithm = "infzone", .grid = 4});
    follow(reader, stores,
           (hl_monitor_options){.factor = 1.5, .algorithm = "voronoi", .safe_zones = true});
    count_costs(reader, stores);
    change(db, reader);
    hl_reader_close(reader);
    keep_up(db);
    hl_close(db);
    return 0;
}
