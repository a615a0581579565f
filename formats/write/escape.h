/* Values as CSV and JSON spell them. */
#ifndef FORMATS_WRITE_ESCAPE_H
#define FORMATS_WRITE_ESCAPE_H

#include "base/buffer.h"
#include "base/number.h"

/* Text that a spreadsheet would run is guarded (see formula.h), unless this says otherwise. Only
 * the program calls it, before any thread writes. */
void set_csv_raw(bool raw);
void write_csv_text(buffer *out, const char *text);
void write_csv_raw(buffer *out, const char *text); /* never guarded */

/* With its quotes. Bytes that are not UTF-8 become U+FFFD, so the result is always valid JSON. */
void write_json_text(buffer *out, const char *text);

/* For an XML element's content. What XML forbids becomes U+FFFD, and text beyond `most` characters
 * an ellipsis. */
void write_xml_text(buffer *out, const char *text, size_t most);

static inline void write_number(buffer *out, double value)
{
    char *room = buffer_room(out, NUMBER_ROOM);
    if (room)
        out->size += number_print(room, value);
}

static inline void write_integer(buffer *out, int64_t value)
{
    char *room = buffer_room(out, NUMBER_ROOM);
    if (room)
        out->size += number_print_integer(room, value);
}

#endif
