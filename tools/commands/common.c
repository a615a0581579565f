#include "tools/commands/common.h"

#include "tools/base/failure.h"

const char *const metric_names[] = {"plane", "sphere", NULL};
const char *const index_names[] = {"rstar", NULL};

enum { X, Y, DELIMITER };

const option column_options[] = {
    [X] = {"--x", OPTION_TEXT, "COL", .help = "the file's x column: a name, or a number from 1"},
    [Y] = {"--y", OPTION_TEXT, "COL", .help = "the file's y column"},
    [DELIMITER] = {"--delimiter", OPTION_TEXT, "C",
                   .help = "one character, 'tab' or 'space' (default: detected)"},
    {0},
};

bool chosen_columns(const arguments *given, const option *id_column, row_options *options)
{
    *options = (row_options){.x = argument(given, &column_options[X])->text,
                             .y = argument(given, &column_options[Y])->text,
                             .id = argument(given, id_column)->text};
    const char *delimiter = argument(given, &column_options[DELIMITER])->text;
    if (!delimiter)
        options->delimiter = DELIMITER_DETECT;
    else if (strcmp(delimiter, "tab") == 0 || strcmp(delimiter, "\\t") == 0)
        options->delimiter = '\t';
    else if (strcmp(delimiter, "space") == 0)
        options->delimiter = DELIMITER_SPACES;
    else if (strlen(delimiter) == 1 && !strchr("\"\r\n", *delimiter))
        options->delimiter = *delimiter;
    else
        return FAIL_USAGE("--delimiter takes 'tab', 'space' or one ASCII character other than a "
                          "quote or a line break, not '%s'",
                          delimiter);
    return true;
}

static const char *const table_formats[] = {"csv", "json", "geojson", NULL};
static const char *const drawing_formats[] = {"csv", "json", "geojson", "svg", NULL};

const option drawing_format_options[] = {
    {"--format", OPTION_CHOICE, "NAME", .help = "of the output (default csv)",
     .choices = drawing_formats},
    {0},
};

const option format_options[] = {
    {"--format", OPTION_CHOICE, "NAME", .help = "of the output (default csv)",
     .choices = table_formats},
    {0},
};

table_format chosen_format(const arguments *given)
{
    const option_value *plain = argument(given, format_options);
    return (table_format)(plain->given ? plain : argument(given, drawing_format_options))->integer;
}

bool snapshot_open(snapshot *view, const char *path, const hl_pool_options *pool)
{
    *view = (snapshot){0};
    return succeeded(hl_open(path, NULL, &view->db)) &&
           succeeded(hl_reader_open(view->db, pool, &view->reader));
}

void snapshot_close(snapshot *view)
{
    if (view->reader)
        hl_reader_close(view->reader);
    if (view->db)
        hl_close(view->db);
    *view = (snapshot){0};
}
