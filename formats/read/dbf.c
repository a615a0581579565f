#include "formats/read/dbf.h"

#include "base/failure.h"
#include "base/memory.h"
#include "base/utf8.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { ENCODING_ROOM = 64, MAX_UTF8_BYTES = 4 };

/* The code page of a header's language byte; 0 for none, and for the "ANSI" that writers put on
 * any text. */
static int code_page_of_language(long language)
{
    static const int pages[][2] = {
        {1, 437},   {2, 850},     {3, 1252},    {4, 10000},  {8, 865},    {10, 850},   {11, 437},
        {13, 437},  {14, 850},    {15, 437},    {16, 850},   {17, 437},   {18, 850},   {19, 932},
        {20, 850},  {21, 437},    {22, 850},    {23, 865},   {24, 437},   {25, 437},   {26, 850},
        {27, 437},  {28, 863},    {29, 850},    {31, 852},   {34, 852},   {35, 852},   {36, 860},
        {37, 850},  {38, 866},    {55, 850},    {64, 852},   {77, 936},   {78, 949},   {79, 950},
        {80, 874},  {88, 1252},   {89, 1252},   {100, 852},  {101, 866},  {102, 865},  {103, 861},
        {104, 895}, {105, 620},   {106, 737},   {107, 857},  {108, 863},  {120, 950},  {121, 949},
        {122, 936}, {123, 932},   {124, 874},   {125, 1255}, {126, 1256}, {134, 737},  {135, 852},
        {136, 857}, {150, 10007}, {151, 10029}, {200, 1250}, {201, 1251}, {202, 1254}, {203, 1253},
        {204, 1257}};
    for (size_t i = 0; i < COUNT_OF(pages); i++)
        if (pages[i][0] == language)
            return pages[i][1];
    return 0;
}

/* iconv's name for a code page that it does not call CP and the number, or NULL. It lacks Mazovia
 * and Kamenicky, so only their ASCII half can be read. */
static const char *other_name_of(long page)
{
    static const struct {
        long page;
        const char *name;
    } names[] = {{620, "ASCII"},
                 {895, "ASCII"},
                 {10000, "MACINTOSH"},
                 {10029, "MAC-CENTRALEUROPE"},
                 {65001, "UTF-8"}};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i].page == page)
            return names[i].name;
    return NULL;
}

/* From the spellings of a .cpg, such as "1252", "ANSI 1251" and "88591", to iconv's. */
static void name_encoding(const char *declared, char name[ENCODING_ROOM])
{
    if (strncmp(declared, "\xef\xbb\xbf", 3) == 0)
        declared += 3;
    if (strncmp(declared, "ANSI ", 5) == 0 || strncmp(declared, "OEM ", 4) == 0)
        declared = strchr(declared, ' ') + 1;
    const bool language = strncmp(declared, "LDID/", 5) == 0;
    const long page = language ? code_page_of_language(strtol(declared + 5, NULL, 10))
                               : strtol(declared, NULL, 10);
    if (strncmp(declared, "8859", 4) == 0)
        (void)snprintf(name, ENCODING_ROOM, "ISO-8859-%s", declared + 4 + (declared[4] == '-'));
    else if (other_name_of(page))
        (void)snprintf(name, ENCODING_ROOM, "%s", other_name_of(page));
    else if (page)
        (void)snprintf(name, ENCODING_ROOM, "CP%ld", page);
    else
        (void)snprintf(name, ENCODING_ROOM, "%s", language ? "" : declared);
    for (size_t length = strlen(name); length && name[length - 1] == ' '; length--)
        name[length - 1] = '\0';
}

static bool add_decoder(dbf_table *table, const char *path, const char *encoding)
{
    iconv_t decoder = iconv_open("UTF-8", encoding);
    if ((intptr_t)decoder == -1)
        return failed_with(FAIL(
            HL_INVALID,
            "%s: the encoding '%s' is unknown; give the `encoding` option a name, as in 'iconv -l'",
            path, encoding));
    table->decoders[table->decoder_count++] = decoder;
    return true;
}

/* Adds the text with its terminator, which also brings out a letter that iconv holds back for an
 * accent. iconv lets codes beyond Unicode through, so its output is checked. */
static bool decode(const dbf_table *table, const char *text, buffer *out)
{
    const size_t size = strlen(text) + 1;
    for (size_t i = 0; i < table->decoder_count; i++) {
        size_t left = size, room = size * MAX_UTF8_BYTES;
        char *from = (char *)text, *to = buffer_room(out, room);
        if (!to)
            return out_of_memory();
        (void)iconv(table->decoders[i], NULL, NULL, NULL,
                    NULL); /* forgets the last field's shift */
        if (iconv(table->decoders[i], &from, &left, &to, &room) != (size_t)-1 &&
            to > out->data + out->size && to[-1] == '\0' && utf8_is_valid(out->data + out->size)) {
            out->size = (size_t)(to - out->data);
            return true;
        }
    }
    return failed_with(FAIL(
        HL_INVALID,
        "an attribute is not text in the encoding expected; give the `encoding` option a name"));
}

static void point_into(const buffer *text, const char **strings, size_t count)
{
    for (size_t i = 0, at = 0; i < count; at += strlen(strings[i++]) + 1)
        strings[i] = text->data + at;
}

static bool read_names(dbf_table *table)
{
    for (size_t i = 0; i < table->count; i++) {
        char name[ENCODING_ROOM] = "";
        DBFGetFieldInfo(table->handle, (int)i, name, NULL, NULL);
        if (!*name)
            (void)snprintf(name, sizeof name, "column%zu", i + 1);
        if (!decode(table, name, &table->name_text))
            return false;
    }
    point_into(&table->name_text, table->names, table->count);
    return true;
}

bool dbf_open(dbf_table *table, const char *path, SAHooks *hooks, const char *encoding)
{
    table->handle = DBFOpenLL(path, "rb", hooks);
    if (!table->handle)
        return failed_with(
            FAIL(HL_INVALID, "%s cannot be read as a dBASE table; copy it again", path));
    char declared[ENCODING_ROOM] = "";
    if (DBFGetCodePage(table->handle))
        name_encoding(DBFGetCodePage(table->handle), declared);
    if (!encoding && *declared)
        encoding = declared;
    if (!add_decoder(table, path, encoding ? encoding : "UTF-8") ||
        (!encoding && !add_decoder(table, path, "CP1252")))
        return false;
    table->count = (size_t)DBFGetFieldCount(table->handle);
    table->names = calloc(table->count + 1, sizeof(char *));
    table->values = calloc(table->count + 1, sizeof(char *));
    if (!table->names || !table->values)
        return out_of_memory();
    if (read_names(table))
        return true;
    failure_prefix("%s: ", path);
    return false;
}

bool dbf_read(dbf_table *table, int record)
{
    table->value_text.size = 0;
    for (int i = 0; (size_t)i < table->count; i++) {
        const char *text = DBFIsAttributeNULL(table->handle, record, i)
                               ? NULL
                               : DBFReadStringAttribute(table->handle, record, i);
        if (!decode(table, text ? text : "", &table->value_text))
            return false;
    }
    point_into(&table->value_text, table->values, table->count);
    return true;
}

void dbf_close(dbf_table *table)
{
    if (table->handle)
        DBFClose(table->handle);
    for (size_t i = 0; i < table->decoder_count; i++)
        iconv_close(table->decoders[i]);
    free(table->names);
    free(table->values);
    buffer_free(&table->name_text);
    buffer_free(&table->value_text);
}
