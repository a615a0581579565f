#include "base/buffer.h"
#include "hinterland-formats.h"
#include "tests/cli/run.h"

#include <math.h>
#include <stdio.h>

static bool collect(void *text, const char *bytes, size_t count)
{
    buffer_add(text, bytes, count);
    return true;
}

static void collect_notice(void *text, hl_notice_kind kind, const char *notice)
{
    buffer_format(text, "%d %s\n", kind, notice);
}

static bool never_wait(void *context, int descriptor)
{
    (void)context;
    (void)descriptor;
    return false;
}

static void require_failure(hl_status found, hl_status wanted, const char *words)
{
    require(found == wanted && strstr(hl_formats_last_error(), words), "status %d: %s", found,
            hl_formats_last_error());
}

/* The path is valid until the next call. */
static const char *file_of(const char *text)
{
    static char path[4096];
    cli_write("points.csv", text);
    snprintf(path, sizeof path, "%s", cli_ok("printf %%s \"$PWD/points.csv\""));
    return path;
}

Test(formats_api, rows_are_read_and_notices_go_to_the_callback)
{
    buffer notices = {0};
    const hl_input_options options = {
        .size = sizeof options, .notice = collect_notice, .context = &notices};
    hl_input *input;
    require_ok(hl_input_open(file_of("id,lon,lat,name\na,1,2,caf\xe9\nb,,,x\n"), &options, &input));
    require(hl_input_metric(input) == HL_SPHERE, "metric");
    require(hl_input_column_count(input) == 1 && !hl_input_column_name(input, 1), "columns");
    require_text(hl_input_column_name(input, 0), "name");
    const hl_row *row;
    require_ok(hl_input_next(input, &row));
    require(row->x == 1 && row->y == 2 && row->line == 2, "position");
    require_text(row->id, "a");
    require_text(row->values[0], "caf\xc3\xa9");
    require_ok(hl_input_next(input, &row));
    require(!row, "the end");
    hl_input_report(input);
    const char *text = buffer_string(&notices);
    require(*text == '1' && strstr(text, "the `encoding` option") && strstr(text, "\n0 ") &&
                strstr(text, "skipped 1 row without coordinates (line 3)"),
            "%s", text);
    hl_input_close(input);
    buffer_free(&notices);
}

Test(formats_api, failures_have_their_status)
{
    const char *path = file_of("x,y\n1,2\n");
    hl_input *input;
    require_failure(hl_input_open("no/such.csv", NULL, &input), HL_IO, "cannot open");
    require_failure(hl_input_open(path, &(hl_input_options){0}, &input), HL_INVALID, "size");
    hl_input_options options = {.size = sizeof options, .delimiter = ""};
    require_failure(hl_input_open(path, &options, &input), HL_INVALID, "`delimiter`");
    options = (hl_input_options){.size = sizeof options, .wait = never_wait};
    require_failure(hl_input_open(path, &options, &input), HL_STOPPED, "stopped");
    require(!input, "no handle after a failure");

    options.size = offsetof(hl_input_options, wait); /* as of an older release */
    require_ok(hl_input_open(path, &options, &input));
    hl_input_close(input);
    struct {
        hl_input_options known;
        int later;
    } newer = {{.size = sizeof(hl_input_options) + sizeof(int)}, 1};
    require_failure(hl_input_open(path, &newer.known, &input), HL_UNSUPPORTED, "newer");
}

Test(formats_api, a_file_is_loaded_and_inserted)
{
    const char *path = file_of("id,x,y\n1,0,0\n2,5,5\n");
    char folder[4200];
    snprintf(folder, sizeof folder, "%s.db", path);
    hl_db *db;
    hl_txn *txn;
    hl_input *input;
    uint64_t added, moved;
    require_ok(hl_open(folder, &(hl_open_options){.create = true}, &db));
    require_ok(hl_begin(db, &txn));
    require_ok(hl_input_open(path, NULL, &input));
    require_ok(hl_input_load(input, txn, "f", NULL, &added));
    require(added == 2, "loaded");
    hl_input_close(input);

    require_ok(hl_input_open(file_of("id,x,y\n2,1,1\n3,2,2\n4,3,3\n"), NULL, &input));
    require_ok(hl_input_insert(input, txn, "f", true, &added, &moved));
    require(added == 2 && moved == 1, "inserted");
    require_failure(hl_input_insert(input, txn, "g", true, NULL, NULL), HL_NOT_FOUND, "g");
    hl_input_close(input);
    hl_abort(txn);
    hl_close(db);
}

Test(formats_api, tables_are_written_without_their_bad_rows)
{
    static const char *const wanted[] = {
        "a,a\n'=1,\n", "[\n{\"a\":\"=1\",\"a_2\":null}\n]\n",
        ("{\"type\":\"FeatureCollection\",\"features\":[\n{\"type\":\"Feature\",\"geometry\":"
         "{\"type\":\"Point\",\"coordinates\":[1,2.5]},\"properties\":{\"a\":\"=1\",\"a_2\":null}}"
         "\n]}\n"),
        "a,a\n=1,\n"};
    for (int i = 0; i < 4; i++) {
        buffer text = {0};
        const hl_output_options options = {.size = sizeof options,
                                           .format = (hl_output_format)(i % 3),
                                           .columns = (const char *[]){"a", "a"},
                                           .column_count = 2,
                                           .raw = i == 3,
                                           .write = collect,
                                           .context = &text};
        hl_output *output;
        require_ok(hl_output_open(&options, &output));
        hl_output_begin_row(output, 0, 0);
        for (int cell = 0; cell < 5; cell++)
            hl_output_integer(output, cell);
        require_failure(hl_output_end_row(output), HL_INVALID, "2 cells");
        hl_output_begin_row(output, 1, 2.5);
        hl_output_text(output, "=1");
        hl_output_number(output, NAN);
        require_ok(hl_output_end_row(output));
        hl_output_begin_row(output, 0, 0);
        hl_output_boolean(output, true);
        require_ok(hl_output_finish(output));
        require_text(buffer_string(&text), wanted[i]);
        hl_output_close(output);
        buffer_free(&text);
    }
}
