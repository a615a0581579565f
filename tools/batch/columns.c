#include "tools/batch/columns.h"

#include "base/number.h"
#include "tools/cli/failure.h"

#include <stdlib.h>
#include <strings.h>

void row_label(table_row *row, const char *label, bool is_text)
{
    if (row->format != FORMAT_CSV && !is_text && number_is_plain_integer(label))
        row_integer(row, strtoll(label, NULL, 10));
    else
        row_text(row, label);
}

/* An exact match comes before one in another letter case. */
static bool find_column(const hl_layer_info *layer, const char *name, size_t length, size_t *found)
{
    for (int exact = 1; exact >= 0; exact--)
        for (*found = 0; *found < layer->column_count; ++*found)
            if ((exact ? strncmp : strncasecmp)(layer->columns[*found], name, length) == 0 &&
                layer->columns[*found][length] == '\0')
                return true;
    buffer list = {0};
    for (size_t i = 0; i < layer->column_count; i++)
        buffer_add_listed(&list, layer->columns[i]);
    failure_record(EXIT_FAILED, "--with: layer '%s' has no column '%.*s'; it has %s", layer->name,
                   (int)length, name, list.size ? buffer_string(&list) : "only id, x and y");
    buffer_free(&list);
    return false;
}

bool add_stored_columns(table *output, const hl_layer_info *layer, const char *names,
                        buffer *positions)
{
    while (names) {
        names += strspn(names, " ");
        const size_t length = strcspn(names, ",");
        size_t position;
        if (!find_column(layer, names, length, &position))
            return false;
        buffer_add(positions, &position, sizeof position);
        table_add_column(output, layer->columns[position]);
        names = names[length] ? names + length + 1 : NULL;
    }
    table_end_columns(output);
    return !positions->failed || REFUSE_MEMORY();
}

bool fetch_stored_values(hl_reader *reader, const hl_layer *layer, const hl_point *points,
                         size_t count, const buffer *positions, const hl_record **records)
{
    return succeeded(hl_fetch_points(reader, layer, points, count, (const void *)positions->data,
                                     positions->size / sizeof(size_t), records));
}

void row_stored_values(table_row *row, const buffer *positions, const hl_record *record)
{
    for (size_t i = 0; record && i < positions->size / sizeof(size_t); i++)
        row_text(row, record->values[i]);
}
