#include "formats/read/layout.h"

#include "base/failure.h"
#include "base/number.h"
#include "formats/read/names.h"
#include "formats/read/values.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

enum { MOST_LISTED = 20 };

typedef struct layout_search {
    const field *fields; /* of the first record */
    size_t count;
    const record *rows, *rows_end; /* from the first record on */
    column_name *names;
    const row_options *options;
    layout *chosen;
} layout_search;

static const field *cell(const record *row, size_t column)
{
    static char nothing[1];
    static const field empty = {nothing, 0};
    return column < row->count && row->comment != COMMENT_SURE ? &row->fields[column] : &empty;
}

static bool is_position(const char *column)
{
    return *column && column[strspn(column, "0123456789")] == '\0';
}

/* Lax, so that a first row with NaN or NA is not taken for a header. */
static bool looks_numeric(const field *value)
{
    char *end;
    double number = number_strtod(value->text, &end);
    return *end == '\0' || strspn(value->text, "0123456789+-.,") == value->length ||
           value_is_missing(value) || value_number(value, &number) != NUMBER_NONE;
}

/* Counts the columns of that name. An exact match hides those in another letter case. */
static size_t find_named(const layout_search *table, const char *name, size_t *position)
{
    size_t matches = 0;
    for (int exact = 1; exact >= 0 && matches == 0; exact--)
        for (size_t i = 0; i < table->count; i++)
            if ((exact ? strcmp : strcasecmp)(table->fields[i].text, name) == 0 && matches++ == 0)
                *position = i;
    return matches;
}

static bool fail_listing(const layout_search *table)
{
    buffer list = {0};
    for (size_t i = 0; i < table->count && i < MOST_LISTED; i++)
        buffer_format(&list, "%s'%.40s'", i ? ", " : "", table->fields[i].text);
    failed_with(FAIL(HL_INVALID, "%s (the first row is %s%s)", last_failure()->message,
                     buffer_string(&list), table->count > MOST_LISTED ? ", ..." : ""));
    buffer_free(&list);
    return false;
}

static bool resolve(const layout_search *table, const char *option, const char *column,
                    size_t *position)
{
    if (is_position(column)) {
        *position = (size_t)strtoull(column, NULL, 10) - 1;
        if (*position < table->count)
            return true;
        failed_with(FAIL(HL_INVALID, "no column %s; the `%s` option takes a name or 1 to %zu",
                         column, option, table->count));
        return fail_listing(table);
    }
    table->chosen->header = true;
    const size_t matches = find_named(table, column, position);
    if (matches == 1)
        return true;
    failed_with(FAIL(HL_INVALID, "%s called '%s'; give the `%s` option a column's name or number",
                     matches ? "several columns are" : "no column is", column, option));
    return fail_listing(table);
}

/* ---- Two columns ---- */

typedef struct candidates {
    size_t count;
    size_t x, y; /* the last one; for a geometry, both */
    buffer list;
} candidates;

static void add_candidate(candidates *found, const layout_search *table, size_t x, size_t y)
{
    found->x = x;
    found->y = y;
    if (found->count++ >= MOST_LISTED)
        return;
    buffer_format(&found->list, "%s'%.40s'", found->count > 1 ? ", " : "", table->fields[x].text);
    if (x != y)
        buffer_format(&found->list, " with '%.40s'", table->fields[y].text);
}

/* False for a column such as "long_name", whose values are all words. */
static bool may_hold_numbers(const layout_search *table, size_t column)
{
    bool words = false;
    for (const record *row = table->rows + 1; row < table->rows_end; row++) {
        double number;
        if (value_number(cell(row, column), &number) != NUMBER_NONE)
            return true;
        words |= !value_is_missing(cell(row, column));
    }
    return !words;
}

/* Bare names come first, then names that agree in their other words, then any. */
static void find_pairs(const layout_search *table, axis first, candidates *found)
{
    enum { BARE, AGREEING, ANY };
    const column_name *names = table->names;
    for (int rank = BARE; rank <= ANY && found->count == 0; rank++) {
        for (size_t x = 0; x < table->count && found->count <= MOST_LISTED; x++) {
            if (names[x].axis != first ||
                (rank == BARE ? *names[x].stem != '\0' : !may_hold_numbers(table, x)))
                continue;
            for (size_t y = 0; y < table->count; y++)
                if (names[y].axis == first + 1 &&
                    (rank == ANY || strcmp(names[x].stem, names[y].stem) == 0) &&
                    (rank == BARE || may_hold_numbers(table, y)))
                    add_candidate(found, table, x, y);
        }
    }
}

/* The name of the column that goes with one that an option named. */
static const char *partner(const layout_search *table, const char *given, axis geographic,
                           axis planar)
{
    size_t position = 0;
    if (find_named(table, given, &position) == 1) {
        const column_name *name = &table->names[position];
        const axis wanted = name->axis <= AXIS_LATITUDE && name->axis ? geographic : planar;
        for (size_t i = 0; i < table->count; i++)
            if (table->names[i].axis == wanted && strcmp(table->names[i].stem, name->stem) == 0)
                return table->fields[i].text;
    }
    return planar == AXIS_X ? "x" : "y";
}

static bool use_given_columns(const layout_search *table)
{
    layout *chosen = table->chosen;
    const char *x = table->options->x, *y = table->options->y;
    if (!resolve(table, "x", x ? x : partner(table, y, AXIS_LONGITUDE, AXIS_X), &chosen->x) ||
        !resolve(table, "y", y ? y : partner(table, x, AXIS_LATITUDE, AXIS_Y), &chosen->y))
        return false;
    chosen->header |=
        !looks_numeric(&table->fields[chosen->x]) && !looks_numeric(&table->fields[chosen->y]);
    return chosen->x != chosen->y ||
           failed_with(FAIL(HL_INVALID, "the `x` option and the `y` option name the same column"));
}

/* Without a header, the coordinates are the last two of two or three columns that are not the id.
 */
static bool use_positions(const layout_search *table)
{
    layout *chosen = table->chosen;
    if (table->count == 2 || table->count == 3) {
        const char *given = table->options->id;
        const size_t id = given && table->count == 3 ? strtoul(given, NULL, 10) : 0;
        chosen->x = id > 1 ? 0 : table->count - 2;
        chosen->y = id == 3 ? 1 : table->count - 1;
        if (looks_numeric(&table->fields[chosen->x]) || looks_numeric(&table->fields[chosen->y]))
            return true;
    }
    failed_with(FAIL(HL_INVALID, "%s",
                     table->count == 1
                         ? "found only one column; name the separator with the `delimiter` option"
                         : "cannot tell which columns are the coordinates; give the `x` option "
                           "and the `y` option, or the `geometry` option"));
    return fail_listing(table);
}

/* ---- One column ---- */

/* Infers the layout from a geometry column's values. False unless many of them are points. */
static bool read_geometry(const layout_search *table, size_t column, layout *out)
{
    size_t forms[POINT_PAIR + 1] = {0}, points = 0, beyond_180 = 0, beyond_degrees = 0;
    out->geometry = column;
    for (const record *row = table->rows; row < table->rows_end; row++) {
        const field *value = cell(row, column);
        double at[2];
        const point_form form = value_point(value, at);
        if (row == table->rows && form == POINT_NONE)
            out->header |= !value_is_missing(value) || table->count > 1;
        else if (!value_is_missing(value))
            forms[form]++;
        if (form == POINT_NONE || form == POINT_EMPTY)
            continue;
        points++;
        beyond_180 += fabs(at[0]) > 180 || fabs(at[1]) > 180;
        beyond_degrees += fabs(at[0]) > 180 || fabs(at[1]) > 90;
        out->keeps_geometry |= form == POINT_PAIR && strrchr(value->text, '(') &&
                               strrchr(value->text, '(') != value->text;
    }
    /* By majority, so that a stray value is an error and does not change the metric. */
    out->pairs = 2 * forms[POINT_PAIR] > points;
    const bool degrees = points > 0 && 2 * (out->pairs ? beyond_180 : beyond_degrees) <= points;
    const bool sphere = forms[POINT_WKT_DEGREES] || (degrees && !forms[POINT_WKT_PROJECTED]);
    out->metric = sphere ? HL_SPHERE : HL_PLANE;
    out->metric_by_range = sphere && !forms[POINT_WKT_DEGREES];
    out->latitude_first = out->pairs && sphere && !table->names[column].longitude_first;
    return points > 0 && 4 * points >= forms[POINT_NONE];
}

static void find_geometries(const layout_search *table, hl_metric metric, candidates *found)
{
    for (size_t i = 0; i < table->count; i++) {
        layout trial = {0};
        if (read_geometry(table, i, &trial) && trial.metric == metric)
            add_candidate(found, table, i, i);
    }
}

/* ---- The choice ---- */

static bool detect_coordinates(const layout_search *table)
{
    layout *chosen = table->chosen;
    candidates found = {0};
    find_pairs(table, AXIS_LONGITUDE, &found);
    if (found.count == 0 && chosen->dump)
        add_candidate(&found, table, 1, 2);
    if (found.count == 0)
        find_geometries(table, HL_SPHERE, &found);
    if (found.count == 0)
        find_pairs(table, AXIS_X, &found);
    if (found.count == 0)
        find_geometries(table, HL_PLANE, &found);
    if (found.count > 1)
        failed_with(FAIL(
            HL_INVALID, "several columns could be the coordinates (%s); choose with %s",
            buffer_string(&found.list),
            found.x == found.y ? "the `geometry` option" : "the `x` option and the `y` option"));
    buffer_free(&found.list);
    if (found.count != 1)
        return found.count == 0 && use_positions(table);
    if (found.x == found.y)
        return read_geometry(table, found.x, chosen);
    chosen->x = found.x;
    chosen->y = found.y;
    chosen->header = true;
    return true;
}

static void read_columns(const layout_search *table)
{
    layout *chosen = table->chosen;
    if (chosen->header && table->names[chosen->x].axis == AXIS_LONGITUDE &&
        table->names[chosen->y].axis == AXIS_LATITUDE)
        chosen->metric = HL_SPHERE;
    for (const record *row = table->rows; row < table->rows_end; row++) {
        for (int i = 0; i < 2; i++) {
            double number;
            const number_form form = value_number(cell(row, i ? chosen->y : chosen->x), &number);
            chosen->decimal_commas |= form == NUMBER_COMMA;
            chosen->decimal_points |= form == NUMBER_POINT;
        }
    }
}

static bool choose_coordinates(const layout_search *table)
{
    const row_options *options = table->options;
    layout *chosen = table->chosen;
    if (options->geometry) {
        if (!resolve(table, "geometry", options->geometry, &chosen->geometry))
            return false;
        read_geometry(table, chosen->geometry, chosen);
        return true;
    }
    if (!(options->x || options->y ? use_given_columns(table) : detect_coordinates(table)))
        return false;
    if (chosen->geometry == NO_COLUMN)
        read_columns(table);
    return true;
}

/* Whether a row that has coordinates has nothing in this column. */
static bool has_gaps(const layout_search *table, size_t column)
{
    const layout *chosen = table->chosen;
    const size_t place = chosen->geometry == NO_COLUMN ? chosen->x : chosen->geometry;
    for (const record *row = table->rows + 1; row < table->rows_end; row++)
        if (cell(row, column)->length == 0 && !value_is_missing(cell(row, place)))
            return true;
    return false;
}

static void detect_id(const layout_search *table, buffer *warning)
{
    layout *chosen = table->chosen;
    candidates found = {0};
    size_t exact = 0;
    const bool has_exact = find_named(table, "id", &exact) > 0;
    for (size_t i = 0; i < table->count; i++)
        if ((has_exact ? i == exact : table->names[i].id) && i != chosen->x && i != chosen->y &&
            i != chosen->geometry)
            add_candidate(&found, table, i, i);
    chosen->id_detected = found.count == 1 && !has_gaps(table, found.x);
    if (chosen->id_detected)
        chosen->id = found.x;
    else if (found.count > 1)
        buffer_format(warning,
                      "several columns could be the id (%s), so the rows are numbered; "
                      "choose with the `id` option",
                      buffer_string(&found.list));
    else if (found.count == 1)
        buffer_format(warning,
                      "column %s has empty values, so it is not taken for the id and "
                      "the rows are numbered",
                      buffer_string(&found.list));
    buffer_free(&found.list);
}

static bool choose_id(const layout_search *table, buffer *warning)
{
    layout *chosen = table->chosen;
    if (table->options->id)
        return resolve(table, "id", table->options->id, &chosen->id);
    if (chosen->header)
        detect_id(table, warning);
    else if (table->count == 3 && chosen->geometry == NO_COLUMN && chosen->x != 0 && chosen->y != 0)
        chosen->id = 0;
    return true;
}

bool layout_choose(const sample *table, const row_options *options, layout *chosen, buffer *warning)
{
    const record *first = &table->records[table->first];
    const field *fields = first->fields;
    *chosen = (layout){.x = NO_COLUMN, .y = NO_COLUMN, .geometry = NO_COLUMN, .id = NO_COLUMN};
    chosen->dump = first->count >= 3 && strcmp(fields[0].text, "id") == 0 &&
                   strcmp(fields[1].text, "x") == 0 && strcmp(fields[2].text, "y") == 0;
    const layout_search whole = {fields,
                                 first->count,
                                 first,
                                 table->records + table->count,
                                 calloc(first->count, sizeof(column_name)),
                                 options,
                                 chosen};
    if (!whole.names)
        return out_of_memory();
    for (size_t i = 0; i < whole.count; i++)
        whole.names[i] = name_read(fields[i].text);
    const bool done = choose_coordinates(&whole) && choose_id(&whole, warning);
    free(whole.names);
    return done;
}
