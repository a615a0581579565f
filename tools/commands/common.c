#include "tools/commands/common.h"

#include "formats/write/escape.h"
#include "tools/cli/failure.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/progress.h"

#include <unistd.h>

const char *const metric_names[] = {"plane", "sphere", NULL};
const char *const index_names[] = {"rstar", "vortree", NULL};

enum { X, Y, GEOMETRY, DELIMITER, ENCODING, STRICT, SKIP_BAD };

const option column_options[] = {
    [X] = {"--x", OPTION_TEXT, "COL", .help = "the file's x column: a name, or a number from 1"},
    [Y] = {"--y", OPTION_TEXT, "COL", .help = "the file's y column"},
    [GEOMETRY] = {"--geometry", OPTION_TEXT, "COL",
                  .help = "the file's column of POINT (x y) or (lat, lon)"},
    [DELIMITER] = {"--delimiter", OPTION_TEXT, "C",
                   .help = "one character, 'tab' or 'space' (default: detected)"},
    [ENCODING] = {"--encoding", OPTION_TEXT, "NAME",
                  .help = "of the file's text, as latin2 (default: detected)"},
    [STRICT] = {"--strict", OPTION_FLAG, .help = "refuse rows without coordinates"},
    [SKIP_BAD] = {"--skip-bad", OPTION_FLAG, .help = "go on past bad rows, and count them"},
    {0},
};

static void print_notice(void *context, hl_notice_kind kind, const char *text)
{
    (void)context;
    note("%s%s", kind == HL_NOTICE_WARNING ? "warning: " : "", text);
}

static bool show_progress(void *context, const char *activity, double done, uint64_t rows)
{
    (void)context;
    progress_show(activity, done, rows);
    return interrupt_check();
}

static bool await_input(void *context, int descriptor)
{
    (void)context;
    return interrupt_await_input(descriptor);
}

const hl_input_options input_callbacks = {.size = sizeof input_callbacks,
                                          .notice = print_notice,
                                          .progress = show_progress,
                                          .wait = await_input};

static bool choose_delimiter(const char *name, const char **delimiter)
{
    if (name && (strcmp(name, "tab") == 0 || strcmp(name, "\\t") == 0))
        *delimiter = "\t";
    else if (name && strcmp(name, "space") == 0)
        *delimiter = DELIMITER_SPACES;
    else if (!name || is_delimiter(name))
        *delimiter = name;
    else
        return REFUSE_USAGE("--delimiter takes 'tab', 'space' or one character other than a "
                            "quote or a line break, not '%s'",
                            name);
    return true;
}

bool chosen_columns(const arguments *given, const option *id_column, row_options *options)
{
    *options = input_callbacks;
    options->x = argument(given, &column_options[X])->text;
    options->y = argument(given, &column_options[Y])->text;
    options->geometry = argument(given, &column_options[GEOMETRY])->text;
    options->id = argument(given, id_column)->text;
    options->encoding = argument(given, &column_options[ENCODING])->text;
    if (options->geometry && (options->x || options->y))
        return REFUSE_USAGE("give either --geometry or --x and --y");
    if (argument(given, &column_options[STRICT])->given)
        options->policy = HL_ROWS_STRICT;
    if (argument(given, &column_options[SKIP_BAD])->given) {
        if (options->policy == HL_ROWS_STRICT)
            return REFUSE_USAGE("give either --strict or --skip-bad");
        options->policy = HL_ROWS_SKIP_BAD;
    }
    return choose_delimiter(argument(given, &column_options[DELIMITER])->text, &options->delimiter);
}

enum { FORMAT, RAW };

static const char *const table_formats[] = {"csv", "json", "geojson", NULL};
static const char *const drawing_formats[] = {"csv", "json", "geojson", "svg", NULL};

const option drawing_format_options[] = {
    [FORMAT] = {"--format", OPTION_CHOICE, "NAME", .help = "of the output (default csv)",
                .choices = drawing_formats},
    [RAW] = {"--raw", OPTION_FLAG, .help = "in CSV, do not guard text that looks like a formula"},
    {0},
};

const option format_options[] = {
    [FORMAT] = {"--format", OPTION_CHOICE, "NAME", .help = "of the output (default csv)",
                .choices = table_formats},
    [RAW] = {"--raw", OPTION_FLAG, .help = "in CSV, do not guard text that looks like a formula"},
    {0},
};

table_format chosen_format(const arguments *given)
{
    set_csv_raw(argument(given, &format_options[RAW])->given ||
                argument(given, &drawing_format_options[RAW])->given);
    const option_value *plain = argument(given, format_options);
    return (table_format)(plain->given ? plain : argument(given, drawing_format_options))->integer;
}

static const char *const sheet_formats[] = {"text", "csv", "json", NULL};

const option sheet_format_options[] = {
    {"--format", OPTION_CHOICE, "NAME", .help = "default text on a terminal, and otherwise csv",
     .choices = sheet_formats},
    {0},
};

sheet_format chosen_sheet_format(const arguments *given)
{
    const option_value *format = argument(given, sheet_format_options);
    if (format->given)
        return (sheet_format)format->integer;
    return isatty(STDOUT_FILENO) ? SHEET_TEXT : SHEET_CSV;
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
