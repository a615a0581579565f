/* The Voronoi algorithms against `auto`, on degenerate layers too large for the oracle, as loaded
 * and after many changes. ROUNDS and SEED in the environment search further. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/database.h"
#include "tests/support/expect.h"
#include "tests/support/model.h"

enum { POINT_COUNT = 1200, SITES = 6 };

typedef enum figure {
    LATTICE,
    HEXAGONS,
    LINE,
    ROUNDED_LINE,
    LINE_AND_STRAYS,
    WHEEL,
    CROSS,
    PARABOLA,
    NESTED_SCALES,
    FIGURE_COUNT
} figure;

static hl_point point_of(figure kind, test_random *random)
{
    const double a = (double)draw_below(random, 30), b = (double)draw_below(random, 30),
                 t = a * 30 + b;
    const bool rare = draw_below(random, 200) == 0;
    switch (kind) {
    case LATTICE:
        return (hl_point){0, a, b};
    case HEXAGONS:
        return (hl_point){0, a + b / 2, b * sqrt(0.75)};
    case LINE:
        return (hl_point){0, t, 3 * t};
    case ROUNDED_LINE:
        return (hl_point){0, t * 0.1, t * 0.07 + 5};
    case LINE_AND_STRAYS:
        return (hl_point){0, t, rare ? (a - 15) * 1e4 : 0};
    case WHEEL:
        return rare ? (hl_point){0} : (hl_point){0, cos(t * M_PI / 450), sin(t * M_PI / 450)};
    case CROSS:
        return draw_below(random, 2) ? (hl_point){0, t - 450, 0} : (hl_point){0, 0, t - 450};
    case PARABOLA:
        return (hl_point){0, t, t * t};
    default:
        return (hl_point){0, ldexp(fmod(b, 5) - 2, 4 * (int)a - 60),
                          ldexp(floor(b / 5) - 3, 4 * (int)a - 60)};
    }
}

/* On the figure, midway between two of its points, beside it or far outside. */
static hl_point point_about(figure kind, test_random *random)
{
    static const double steps[] = {0, 0.5, 0.5, 1e-9, -1, 40, 1e7};
    const hl_point a = point_of(kind, random), b = point_of(kind, random);
    const double step = steps[draw_below(random, COUNT_OF(steps))];
    const double turned = draw_below(random, 3) == 0 ? step : 0;
    return (hl_point){0, legal_coordinate(a.x + step * (b.x - a.x) - turned * (b.y - a.y)),
                      legal_coordinate(a.y + step * (b.y - a.y) + turned * (b.x - a.x))};
}

static void require_agreement(const test_db *db, hl_query query, const char *algorithm, figure kind)
{
    hl_result result;
    require_ok(hl_run(db->reader, &query, &result));
    const size_t count = result.count;
    int64_t *keys = test_array(count + 1, sizeof *keys);
    for (size_t i = 0; i < count; i++)
        keys[i] = result.rows[i].key;
    query.algorithm = algorithm;
    require_ok(hl_run(db->reader, &query, &result));
    bool same = result.count == count;
    for (size_t i = 0; same && i < count; i++)
        same = keys[i] == result.rows[i].key;
    require(same, "figure %d, %s, kind %d, users %d, k %d, key %d or %.17g,%.17g: %zu for %zu rows",
            kind, algorithm, query.kind, query.users != NULL, (int)query.k, (int)query.site.key,
            query.site.x, query.site.y, (size_t)result.count, count);
    free(keys);
}

/* The facilities' keys are POINT_COUNT in a row. */
static void ask_around(test_db *db, figure kind, int64_t first_key, test_random *random)
{
    static const uint64_t ks[] = {1, 1, 2, 3, 7, 20};
    static const double factors[] = {1, 1.5, 2, 3};
    require_ok(hl_check(db->db, NULL, NULL));
    test_db_read(db, NULL);
    for (int i = 0; i < SITES; i++) {
        const hl_point at = point_about(kind, random);
        hl_query query = {.kind = HL_KNN,
                          .layer = test_db_layer(db, "f"),
                          .site = {.kind = HL_SITE_AT, .x = at.x, .y = at.y},
                          .k = ks[draw_below(random, COUNT_OF(ks))]};
        if (i % 3 == 0)
            query.site = (hl_site){.kind = HL_SITE_KEY,
                                   .key = first_key + (int64_t)draw_below(random, POINT_COUNT)};
        require_agreement(db, query, "vr", kind);
        query.kind = HL_RKNN;
        for (int layers = 1; layers <= 2; layers++) {
            require_agreement(db, query, "vr", kind);
            require_agreement(db, query, "csd", kind);
            query.users = test_db_layer(db, "u");
        }
        query.kind = HL_RANN;
        query.factor = factors[draw_below(random, COUNT_OF(factors))];
        require_agreement(db, query, "voronoi", kind);
    }
}

static void load(test_db *db, const char *name, hl_point (*draw)(figure, test_random *),
                 figure kind, test_random *random)
{
    hl_point points[POINT_COUNT];
    for (size_t i = 0; i < POINT_COUNT; i++) {
        points[i] = draw(kind, random);
        points[i].key = (int64_t)i;
    }
    test_db_load(db, name, (point_set){points, POINT_COUNT},
                 &(hl_load_options){.index = HL_VORTREE});
}

/* The oldest facilities give way to as many of another figure. */
static void replace_oldest(test_db *db, int64_t first_key, int64_t count, figure kind,
                           test_random *random)
{
    hl_txn *txn;
    require_ok(hl_begin(db->db, &txn));
    for (int64_t key = first_key; key < first_key + count; key++) {
        const hl_point at = point_of(kind, random);
        const test_id id = test_id_of(key + POINT_COUNT);
        require_ok(hl_delete(txn, "f", test_id_of(key).text));
        require_ok(hl_insert(txn, "f", &(hl_row){.id = id.text, .x = at.x, .y = at.y}, false));
    }
    require_ok(hl_commit(txn));
}

Test(agreement, on_degenerate_layers_and_after_changes)
{
    enum { FEW = POINT_COUNT / 20, MANY = POINT_COUNT / 3 };
    test_random random = {test_setting("SEED", 1)};
    for (uint64_t round = 0; round < test_setting("ROUNDS", 1) * FIGURE_COUNT; round++) {
        const figure kind = (figure)(round % FIGURE_COUNT),
                     other = (figure)draw_below(&random, FIGURE_COUNT);
        test_db db = test_db_create(1024);
        load(&db, "f", point_of, kind, &random);
        load(&db, "u", draw_below(&random, 2) ? point_about : point_of, kind, &random);
        ask_around(&db, kind, 0, &random);
        /* Too few for the frame to be fitted again. */
        replace_oldest(&db, 0, FEW, other, &random);
        ask_around(&db, other, FEW, &random);
        replace_oldest(&db, FEW, MANY, other, &random);
        ask_around(&db, kind, FEW + MANY, &random);
        test_db_close(&db);
    }
}
