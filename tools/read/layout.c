#include "tools/read/layout.h"

#include "tools/base/buffer.h"
#include "tools/base/failure.h"
#include "tools/base/number.h"

#include <stdlib.h>
#include <strings.h>

typedef struct first_record {
    const field *fields;
    size_t count;
} first_record;

static bool is_position(const char *column)
{
    return *column && column[strspn(column, "0123456789")] == '\0';
}

/* Laxer than number_parse, so that a first row with NaN is refused, not taken for a header. */
static bool looks_numeric(const field *value)
{
    char *end;
    (void)strtod(value->text, &end);
    return *end == '\0' || strspn(value->text, "0123456789+-.,") == value->length;
}

/* Counts the columns of that name. An exact match hides those in another letter case. */
static size_t find_named(first_record first, const char *name, size_t *position)
{
    size_t matches = 0;
    for (int exact = 1; exact >= 0 && matches == 0; exact--)
        for (size_t i = 0; i < first.count; i++)
            if ((exact ? strcmp : strcasecmp)(first.fields[i].text, name) == 0 && matches++ == 0)
                *position = i;
    return matches;
}

static bool fail_listing(first_record first)
{
    enum { SHOWN = 20 };
    buffer list = {0};
    for (size_t i = 0; i < first.count && i < SHOWN; i++)
        buffer_format(&list, "%s'%.40s'", i ? ", " : "", first.fields[i].text);
    const failure cause = *last_failure();
    failure_record(EXIT_FAILED, "%s (the first row is %s%s)", cause.message, buffer_string(&list),
                   first.count > SHOWN ? ", ..." : "");
    buffer_free(&list);
    return false;
}

static bool resolve(first_record first, const char *flag, const char *column, size_t *position)
{
    if (is_position(column)) {
        *position = (size_t)strtoull(column, NULL, 10) - 1;
        if (*position < first.count)
            return true;
        failure_record(EXIT_FAILED, "no column %s; --%s takes a name or 1 to %zu", column, flag,
                       first.count);
        return fail_listing(first);
    }
    const size_t matches = find_named(first, column, position);
    if (matches == 1)
        return true;
    failure_record(EXIT_FAILED, "%s called '%s'; give --%s a column's name or number",
                   matches ? "several columns are" : "no column is", column, flag);
    return fail_listing(first);
}

static bool choose_coordinates(first_record first, const row_options *options, layout *chosen)
{
    const bool has_names = find_named(first, "x", &chosen->x) && find_named(first, "y", &chosen->y);
    if (options->x || options->y || has_names) {
        const char *x = options->x ? options->x : "x", *y = options->y ? options->y : "y";
        if (!resolve(first, "x", x, &chosen->x) || !resolve(first, "y", y, &chosen->y))
            return false;
        chosen->header =
            !is_position(x) || !is_position(y) || (options->id && !is_position(options->id)) ||
            (!looks_numeric(&first.fields[chosen->x]) && !looks_numeric(&first.fields[chosen->y]));
        return chosen->x != chosen->y || FAIL("--x and --y name the same column");
    }
    if (first.count == 2 || first.count == 3) {
        /* The coordinates are the last two columns that are not the id. */
        const size_t id = options->id && first.count == 3 ? strtoul(options->id, NULL, 10) : 0;
        chosen->x = id > 1 ? 0 : first.count - 2;
        chosen->y = id == 3 ? 1 : first.count - 1;
        if (looks_numeric(&first.fields[chosen->x]) || looks_numeric(&first.fields[chosen->y]))
            return true;
    }
    failure_record(EXIT_FAILED, "%s",
                   first.count == 1
                       ? "found only one column; name the separator with --delimiter"
                       : "cannot tell which columns are the coordinates; give --x and --y");
    return fail_listing(first);
}

bool layout_choose(const field *first, size_t count, const row_options *options, layout *chosen)
{
    const first_record record = {first, count};
    *chosen = (layout){.id = NO_COLUMN};
    if (!choose_coordinates(record, options, chosen))
        return false;
    if (options->id)
        return resolve(record, "id", options->id, &chosen->id);
    if (chosen->header)
        chosen->id_detected = find_named(record, "id", &chosen->id) > 0;
    else if (count == 3 && chosen->x != 0 && chosen->y != 0)
        chosen->id = 0;
    return true;
}
