/* The formats besides delimited text. Each is recognised by its content, not by its name. */
#ifndef FORMATS_READ_FORMATS_H
#define FORMATS_READ_FORMATS_H

#include "formats/read/rows.h"

extern const row_format geojson_format, shapefile_format, dimacs_format;

/* Files that other programs must convert: opening one fails, with the command to use. */
extern const row_format foreign_format;

#define NO_POSITION SIZE_MAX

/* Wrong usage if the options name coordinate columns or a delimiter. kind is as "a Shapefile". */
bool refuse_text_options(const row_source *source, const row_options *options, const char *kind);

/* An exact match comes before one in another letter case. NO_POSITION if there is neither. */
size_t position_of_name(const char *const *names, size_t count, const char *wanted);

/* The column that the `id` option gives by name, or by number from 1. */
bool find_id_column(const row_source *source, const char *const *names, size_t count,
                    const char *wanted, size_t *position);

#endif
