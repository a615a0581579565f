/* Prints any file of points as GeoJSON, with the formats library.
 * Usage: convert FILE */
#include <hinterland-formats.h>

#include <stdio.h>
#include <stdlib.h>

static void print_notice(void *context, hl_notice_kind kind, const char *text)
{
    (void)context;
    (void)fprintf(stderr, "%s: %s\n", kind == HL_NOTICE_WARNING ? "warning" : "note", text);
}

static bool write_to(void *file, const char *bytes, size_t count)
{
    return fwrite(bytes, 1, count, file) == count;
}

static void check(hl_status status)
{
    if (status == HL_OK)
        return;
    (void)fprintf(stderr, "%s\n", hl_formats_last_error());
    exit(EXIT_FAILURE);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        (void)fputs("Usage: convert FILE\n", stderr);
        return EXIT_FAILURE;
    }
    const hl_input_options reading = {.size = sizeof reading, .notice = print_notice};
    hl_input *input;
    check(hl_input_open(argv[1], &reading, &input));

    static const char *columns[1 + HL_MAX_COLUMNS] = {"id"};
    size_t count = 0;
    for (; count < HL_MAX_COLUMNS && count < hl_input_column_count(input); count++)
        columns[1 + count] = hl_input_column_name(input, count);
    const hl_output_options writing = {.size = sizeof writing,
                                       .format = HL_OUTPUT_GEOJSON,
                                       .columns = columns,
                                       .column_count = 1 + count,
                                       .write = write_to,
                                       .context = stdout};
    hl_output *output;
    check(hl_output_open(&writing, &output));

    const hl_row *row;
    for (check(hl_input_next(input, &row)); row; check(hl_input_next(input, &row))) {
        hl_output_begin_row(output, row->x, row->y);
        hl_output_text(output, row->id);
        for (size_t i = 0; i < count; i++)
            hl_output_text(output, row->values[i]);
        check(hl_output_end_row(output));
    }
    check(hl_output_finish(output));
    hl_input_report(input);
    hl_output_close(output);
    hl_input_close(input);
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
