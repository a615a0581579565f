#include "formats/read/names.h"
#include "base/memory.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

/* Words end at punctuation, between letters and digits, and at the humps of camelCase. */
static size_t word_length(const unsigned char *word)
{
    size_t length = 1;
    for (; isalnum(word[length]) || word[length] >= 0x80; length++) {
        const unsigned char before = word[length - 1], here = word[length];
        if (!isdigit(before) != !isdigit(here) ||
            (isupper(here) && (islower(before) || islower(word[length + 1]))))
            break;
    }
    return length;
}

static bool is_word(const char *word, size_t length, const char *wanted)
{
    return strlen(wanted) == length && strncasecmp(word, wanted, length) == 0;
}

static void add_to_stem(column_name *name, const char *text, size_t length)
{
    for (size_t used = strlen(name->stem); length > 0 && used + 1 < sizeof name->stem; length--)
        name->stem[used++] = (char)tolower((unsigned char)*text++);
}

/* The axis that a word names; the rest of the word goes to the stem. */
static axis read_word(column_name *name, const char *word, size_t length)
{
    static const struct {
        const char *text;
        axis axis;
        bool joins; /* too long to end another word by chance */
    } words[] = {{"longitude", AXIS_LONGITUDE, true},
                 {"latitude", AXIS_LATITUDE, true},
                 {"longitud", AXIS_LONGITUDE, false},
                 {"latitud", AXIS_LATITUDE, false},
                 {"intptlon", AXIS_LONGITUDE, false},
                 {"intptlong", AXIS_LONGITUDE, false},
                 {"intptlat", AXIS_LATITUDE, false},
                 {"lon", AXIS_LONGITUDE, false},
                 {"lng", AXIS_LONGITUDE, false},
                 {"long", AXIS_LONGITUDE, false},
                 {"lat", AXIS_LATITUDE, false},
                 {"easting", AXIS_X, true},
                 {"northing", AXIS_Y, true},
                 {"eastings", AXIS_X, false},
                 {"northings", AXIS_Y, false},
                 {"xcoord", AXIS_X, true},
                 {"ycoord", AXIS_Y, true},
                 {"coordx", AXIS_X, true},
                 {"coordy", AXIS_Y, true},
                 {"xcoordinate", AXIS_X, true},
                 {"ycoordinate", AXIS_Y, true},
                 {"x", AXIS_X, false},
                 {"y", AXIS_Y, false}};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        const size_t own = strlen(words[i].text);
        const size_t before = words[i].joins && length > own ? length - own : 0;
        if (is_word(word + before, length - before, words[i].text)) {
            add_to_stem(name, word, before);
            return words[i].axis;
        }
    }
    add_to_stem(name, word, length);
    return AXIS_NONE;
}

column_name name_read(const char *name)
{
    column_name read = {0};
    bool seen[AXIS_Y + 1] = {false}, first = true;
    for (size_t length; *name; name += length) {
        length = 1;
        if (!isalnum((unsigned char)*name) && (unsigned char)*name < 0x80)
            continue;
        length = word_length((const unsigned char *)name);
        const axis named = read_word(&read, name, length);
        read.longitude_first |= named == AXIS_LATITUDE && seen[AXIS_LONGITUDE];
        seen[named] = true;
        const bool last = name[length] == '\0';
        read.id |= is_word(name, length, "id") && (first || last);
        read.id |= first && last &&
                   (is_word(name, length, "fid") || is_word(name, length, "objectid") ||
                    is_word(name, length, "uuid"));
        first = false;
    }
    if (seen[AXIS_LONGITUDE] != seen[AXIS_LATITUDE])
        read.axis = seen[AXIS_LONGITUDE] ? AXIS_LONGITUDE : AXIS_LATITUDE;
    else if (seen[AXIS_X] != seen[AXIS_Y])
        read.axis = seen[AXIS_X] ? AXIS_X : AXIS_Y;
    return read;
}
