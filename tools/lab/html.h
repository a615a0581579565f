/* Builds one self-contained HTML page. Call html_open, add any parts, then call html_close and
 * save_text. Texts are escaped here. */
#ifndef TOOLS_LAB_HTML_H
#define TOOLS_LAB_HTML_H

#include "tools/lab/plot.h"

void html_open(buffer *out, const char *title);
void html_heading(buffer *out, const char *text);
void html_paragraph(buffer *out, const char *text);

/* Plots that follow one another stand side by side where there is room. */
void html_plot(buffer *out, const plot *figure);

/* A table with a summary is folded away under it; NULL shows the table. */
void html_table_open(buffer *out, const char *summary);
void html_row(buffer *out);
void html_header_cell(buffer *out, const char *text);
void html_cell(buffer *out, const char *text);
void html_number_cell(buffer *out, double value);
void html_table_close(buffer *out, bool folded);
void html_close(buffer *out);

/* Writes a whole file, or records a failure; also if text ran out of memory. */
bool save_text(const char *path, const buffer *text);

#endif
