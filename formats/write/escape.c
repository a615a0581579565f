#include "formats/write/escape.h"

#include "base/utf8.h"
#include "formats/formula.h"

static bool csv_raw;

void set_csv_raw(bool raw)
{
    csv_raw = raw;
}

static bool needs_quotes(const char *text, size_t length)
{
    /* Readers drop blanks around a bare field and skip comments. Spreadsheets may also split at a
     * semicolon or a tab, and would then meet a formula that has no guard. */
    return length > 0 && (strcspn(text, ",;\t\"\r\n") < length || strchr(" #", text[0]) ||
                          text[length - 1] == ' ' || strncmp(text, "//", 2) == 0 ||
                          strncmp(text, "\u00A0", 2) == 0 ||
                          (length >= 2 && strcmp(text + length - 2, "\u00A0") == 0));
}

static inline void write_csv(buffer *out, const char *text, bool raw)
{
    const size_t length = strlen(text);
    const bool quoted = needs_quotes(text, length);
    if (quoted)
        buffer_add_char(out, '"');
    if (!raw && formula_needs_guard(text))
        buffer_add_char(out, '\'');
    if (!quoted) {
        buffer_add(out, text, length);
        return;
    }
    for (; *text; text++) {
        if (*text == '"')
            buffer_add_char(out, '"');
        buffer_add_char(out, *text);
    }
    buffer_add_char(out, '"');
}

void write_csv_text(buffer *out, const char *text)
{
    write_csv(out, text, csv_raw);
}

void write_csv_raw(buffer *out, const char *text)
{
    write_csv(out, text, true);
}

void write_json_text(buffer *out, const char *text)
{
    buffer_add_char(out, '"');
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        const size_t length = utf8_length((const char *)at);
        if (*at == '"' || *at == '\\')
            buffer_add_char(out, '\\');
        if (length == 0)
            buffer_add_text(out, "\\ufffd");
        else if (*at < ' ')
            buffer_format(out, "\\u%04x", *at);
        else
            buffer_add(out, at, length);
        at += length ? length : 1;
    }
    buffer_add_char(out, '"');
}

void write_xml_text(buffer *out, const char *text, size_t most)
{
    for (; *text && most > 0; most--) {
        const size_t length = utf8_length(text);
        if (length == 0 || (unsigned char)*text < ' ' || strncmp(text, "\xEF\xBF\xBE", 3) == 0 ||
            strncmp(text, "\xEF\xBF\xBF", 3) == 0)
            buffer_add_text(out, "&#xFFFD;");
        else if (strchr("<>&", *text))
            buffer_format(out, "&#%d;", *text);
        else
            buffer_add(out, text, length);
        text += length ? length : 1;
    }
    buffer_add_text(out, *text ? "&#x2026;" : "");
}
