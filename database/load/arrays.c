#include "database/load/arrays.h"

#include <math.h>

#include "base/number.h"
#include "base/options.h"

hl_status arrays_take(hl_rows *rows, const hl_rows *given, size_t column_count)
{
    TRY(options_copy(rows, sizeof *rows, given, "hl_rows"));
    if (rows->count > 0 && !rows->xy)
        return FAIL(HL_INVALID, "the rows have no coordinates");
    if (rows->integer_ids && rows->text_ids)
        return FAIL(HL_INVALID, "give integer ids or text ids, not both");
    for (size_t i = 0; rows->columns && i < column_count; i++)
        if ((unsigned)rows->columns[i].type > HL_VALUES_NUMBER)
            return FAIL(HL_INVALID, "column %zu has an unknown type of values", i);
    return HL_OK;
}

/* The text may be in room. NULL is empty. */
static const char *value_text(const hl_column *column, size_t position, char room[NUMBER_ROOM])
{
    if (!column->values)
        return NULL;
    if (column->type == HL_VALUES_TEXT)
        return ((const char *const *)column->values)[position];
    if (column->type == HL_VALUES_INTEGER) {
        room[number_print_integer(room, ((const int64_t *)column->values)[position])] = '\0';
        return room;
    }
    const double value = ((const double *)column->values)[position];
    if (isnan(value))
        return NULL;
    if (isinf(value))
        return value > 0 ? "inf" : "-inf";
    room[number_print(room, value)] = '\0';
    return room;
}

static hl_status stage_row(staging *target, const hl_rows *rows, size_t position,
                           const char **values, char *rooms)
{
    hl_row row = {.x = rows->xy[2 * position], .y = rows->xy[2 * position + 1], .values = values};
    for (size_t i = 0; rows->columns && i < target->column_count; i++)
        values[i] = value_text(&rows->columns[i], position, rooms + i * NUMBER_ROOM);
    if (rows->integer_ids)
        return staging_add_integer(target, &row, rows->integer_ids[position]);
    if (rows->text_ids)
        row.id = rows->text_ids[position] ? rows->text_ids[position] : "";
    return staging_add(target, &row);
}

hl_status arrays_stage(staging *target, const hl_rows *rows, job_progress *progress)
{
    const char **values = (const char **)mem_zeroed(target->column_count + 1, sizeof *values);
    char *rooms = mem_alloc(target->column_count + 1, NUMBER_ROOM);
    hl_status status = values && rooms ? HL_OK : HL_NO_MEMORY;
    for (size_t i = 0; status == HL_OK && i < rows->count; i++) {
        status = stage_row(target, rows, i, values, rooms);
        if (status == HL_INVALID)
            status = FAIL(status, "row %zu: %s", i, hl_last_error());
        if (status == HL_OK)
            status = progress_add(progress, 0);
    }
    mem_free((void *)values);
    mem_free(rooms);
    return status;
}
