/* The attributes of a Shapefile, as UTF-8. */
#ifndef FORMATS_READ_DBF_H
#define FORMATS_READ_DBF_H

#include "base/buffer.h"

#include <iconv.h>
#include <shapefil.h>

/* Start from {0}, which is a table without columns. */
typedef struct dbf_table {
    DBFHandle handle;
    size_t count;
    const char **names, **values;

    iconv_t decoders[2]; /* tried in order */
    size_t decoder_count;
    buffer name_text, value_text;
} dbf_table;

/* encoding NULL: the one that the .cpg or the header declares. Call dbf_close whatever it returns.
 */
bool dbf_open(dbf_table *table, const char *path, SAHooks *hooks, const char *encoding);

/* Fills in the values of a record that can be read. False: it is not text in the encoding. */
bool dbf_read(dbf_table *table, int record);
void dbf_close(dbf_table *table);

#endif
