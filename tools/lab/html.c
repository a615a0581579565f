#include "tools/lab/html.h"

#include "formats/write/escape.h"
#include "tools/cli/failure.h"

#include <errno.h>
#include <stdio.h>

static void add_element(buffer *out, const char *tag, const char *text)
{
    buffer_format(out, "<%s>", tag);
    write_xml_text(out, text, SIZE_MAX);
    buffer_format(out, "</%s>\n", tag);
}

void html_open(buffer *out, const char *title)
{
    buffer_add_text(out, "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>\n"
                         "<meta name='viewport' content='width=device-width,initial-scale=1'>\n");
    add_element(out, "title", title);
    buffer_add_text(out, "<style>body{font:15px/1.45 sans-serif;color:#222;background:#fff;"
                         "max-width:1320px;margin:auto;padding:1em}p{max-width:55em}"
                         "h2{margin-top:1.6em;border-bottom:1px solid #ccc}"
                         "svg{max-width:100%;height:auto;vertical-align:top}"
                         "summary{cursor:pointer}.table{overflow-x:auto}"
                         "table{border-collapse:collapse;font-size:13px;margin:.6em 0}"
                         "th,td{padding:.2em .6em;border-bottom:1px solid #ddd;text-align:right}"
                         "</style></head><body>\n");
    add_element(out, "h1", title);
}

void html_heading(buffer *out, const char *text)
{
    add_element(out, "h2", text);
}

void html_paragraph(buffer *out, const char *text)
{
    add_element(out, "p", text);
}

void html_plot(buffer *out, const plot *figure)
{
    plot_svg(out, figure);
}

void html_table_open(buffer *out, const char *summary)
{
    if (summary) {
        buffer_add_text(out, "<details>");
        add_element(out, "summary", summary);
    }
    buffer_add_text(out, "<div class='table'><table>\n");
}

/* HTML ends a row where the next one begins. */
void html_row(buffer *out)
{
    buffer_add_text(out, "<tr>");
}

void html_header_cell(buffer *out, const char *text)
{
    add_element(out, "th", text);
}

void html_cell(buffer *out, const char *text)
{
    add_element(out, "td", text);
}

void html_number_cell(buffer *out, double value)
{
    char text[PLOT_NUMBER_ROOM];
    html_cell(out, plot_number(text, value));
}

void html_table_close(buffer *out, bool folded)
{
    buffer_format(out, "</table></div>%s\n", folded ? "</details>" : "");
}

void html_close(buffer *out)
{
    buffer_add_text(out, "</body></html>\n");
}

bool save_text(const char *path, const buffer *text)
{
    if (text->failed)
        return REFUSE_MEMORY();
    FILE *file = fopen(path, "we");
    if (!file)
        return REFUSE("cannot write %s: %s", path, strerror(errno));
    const bool written = text->size == 0 || fwrite(text->data, text->size, 1, file) == 1;
    if (fclose(file) != 0 || !written)
        return REFUSE("cannot write %s: %s", path, strerror(errno));
    return true;
}
