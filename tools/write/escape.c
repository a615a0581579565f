#include "tools/write/escape.h"

static bool needs_quotes(const char *text, size_t length)
{
    /* Readers drop blanks around a bare field. */
    return length > 0 && (strcspn(text, ",\"\r\n") < length || strchr(" \t", text[0]) ||
                          strchr(" \t", text[length - 1]));
}

void write_csv_text(buffer *out, const char *text)
{
    const size_t length = strlen(text);
    if (!needs_quotes(text, length)) {
        buffer_add(out, text, length);
        return;
    }
    buffer_add_char(out, '"');
    for (; *text; text++) {
        if (*text == '"')
            buffer_add_char(out, '"');
        buffer_add_char(out, *text);
    }
    buffer_add_char(out, '"');
}

/* The bytes of the well-formed UTF-8 character at text, or 0. */
static size_t character_length(const unsigned char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*text < 0x80)
        return 1;
    if (*text < 0xC0 || *text > 0xF4)
        return 0;
    const size_t length = 2 + (size_t)(*text >= 0xE0) + (size_t)(*text >= 0xF0);
    uint32_t code = *text & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3FU);
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

void write_json_text(buffer *out, const char *text)
{
    buffer_add_char(out, '"');
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        const size_t length = character_length(at);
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
        const size_t length = character_length((const unsigned char *)text);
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
