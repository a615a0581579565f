#include "tools/cli/sheet.h"

#include "base/number.h"
#include "tools/cli/failure.h"
#include "tools/cli/progress.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { GAP = 2, HEADING_LINES = 2 };

typedef struct cell {
    double number;
    size_t text; /* where it starts in the texts */
    bool blank;
} cell;

void sheet_add_text(sheet *self, const char *text)
{
    buffer_add(&self->cells, &(cell){.text = self->texts.size, .blank = !text}, sizeof(cell));
    if (text)
        buffer_add(&self->texts, text, strlen(text) + 1);
}

void sheet_add_number(sheet *self, double value)
{
    buffer_add(&self->cells, &(cell){.number = value, .blank = !isfinite(value)}, sizeof(cell));
}

void sheet_free(sheet *self)
{
    buffer_free(&self->cells);
    buffer_free(&self->texts);
}

static bool is_whole(const sheet *self)
{
    return !self->cells.failed && !self->texts.failed;
}

size_t sheet_height(const sheet *self)
{
    return is_whole(self) && self->width ? self->cells.size / sizeof(cell) / self->width : 0;
}

static const cell *cell_at(const sheet *self, size_t row, size_t column)
{
    return (const cell *)(const void *)self->cells.data + row * self->width + column;
}

bool sheet_shows(const sheet *self, size_t column)
{
    for (size_t row = 0; self->columns[column].heading[1] && row < sheet_height(self); row++)
        if (!cell_at(self, row, column)->blank)
            return true;
    return false;
}

const char *sheet_cell_text(const sheet *self, size_t row, size_t column,
                            char room[SHEET_CELL_ROOM])
{
    const cell *shown = cell_at(self, row, column);
    const column_kind kind = self->columns[column].kind;
    const double size = fabs(shown->number);
    if (shown->blank)
        return "";
    if (kind == COLUMN_TEXT)
        return self->texts.data + shown->text;
    if (kind == COLUMN_SHARE)
        (void)snprintf(room, SHEET_CELL_ROOM, "%.1f%%", 100 * shown->number);
    else if (kind == COLUMN_EXACT)
        (void)snprintf(room, SHEET_CELL_ROOM, "%.15g", shown->number);
    else if ((size > 0 && size < 0.1) || size >= 1e15)
        (void)snprintf(room, SHEET_CELL_ROOM, "%.3g", shown->number);
    else
        (void)snprintf(room, SHEET_CELL_ROOM, "%.2f", shown->number);
    return room;
}

/* The first lines are the headings. */
static const char *line_text(const sheet *self, size_t line, size_t column,
                             char room[SHEET_CELL_ROOM])
{
    return line < HEADING_LINES ? self->columns[column].heading[line]
                                : sheet_cell_text(self, line - HEADING_LINES, column, room);
}

void sheet_align(const sheet *self, buffer *text)
{
    const size_t lines = HEADING_LINES + sheet_height(self);
    char room[SHEET_CELL_ROOM];
    int widths[SHEET_MAX_WIDTH] = {0};
    for (size_t column = 0; column < self->width; column++)
        for (size_t line = sheet_shows(self, column) ? 0 : lines; line < lines; line++) {
            const int width = (int)strlen(line_text(self, line, column, room));
            widths[column] = width > widths[column] ? width : widths[column];
        }
    for (size_t line = 0; line < lines; line++) {
        const size_t start = text->size;
        for (size_t column = 0; column < self->width; column++)
            if (widths[column] > 0)
                buffer_format(text, "%*s%*s",
                              self->columns[column].kind == COLUMN_TEXT ? -widths[column]
                                                                        : widths[column],
                              line_text(self, line, column, room), GAP, "");
        while (text->size > start && text->data[text->size - 1] == ' ')
            text->size--;
        if (text->size > start)
            buffer_add_char(text, '\n');
    }
    text->failed |= !is_whole(self);
}

/* The last digits of a mean or a time are noise. */
static double rounded(double value)
{
    char text[NUMBER_ROOM];
    (void)snprintf(text, sizeof text, "%.9g", value);
    return strtod(text, NULL);
}

static void add_row(const sheet *self, size_t position, const table *output, buffer *text)
{
    table_row row = row_begin(output, text, 0, 0);
    for (size_t column = 0; column < self->width; column++) {
        const cell *next = cell_at(self, position, column);
        const column_kind kind = self->columns[column].kind;
        if (next->blank)
            row_blank(&row);
        else if (kind == COLUMN_TEXT)
            row_text(&row, self->texts.data + next->text);
        else
            row_number(&row, kind == COLUMN_EXACT ? next->number : rounded(next->number));
    }
    row_end(&row);
}

bool sheet_print(const sheet *self, sheet_format format)
{
    if (!is_whole(self))
        return REFUSE_MEMORY();
    progress_clear();
    buffer text = {0};
    table output = {.format = format == SHEET_JSON ? FORMAT_JSON : FORMAT_CSV};
    if (format == SHEET_TEXT) {
        sheet_align(self, &text);
    } else {
        for (size_t column = 0; column < self->width; column++)
            table_add_column(&output, self->columns[column].key);
        for (size_t row = 0; row < sheet_height(self); row++)
            add_row(self, row, &output, &text);
    }
    const bool printed =
        format == SHEET_TEXT ? write_standard_output(&text) : table_finish(&output, &text);
    table_free(&output);
    buffer_free(&text);
    return printed;
}
