#include "tools/monitor/request.h"

#include "base/number.h"
#include "formats/read/lines.h"
#include "tools/cli/failure.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { VERB, NAME, X, Y, MAX_FIELDS };

typedef struct field {
    char *text;
    size_t length;
} field;

static const struct {
    const char *word;
    size_t fields, other_fields; /* the counts that it allows */
    const char *form;
} verbs[] = {
    [VERB_MOVE] = {"move", 4, 4, "move,USER,X,Y"},
    [VERB_TICK] = {"tick", 1, 1, "tick"},
    [VERB_REMOVE] = {"remove", 2, 2, "remove,USER"},
    [VERB_WATCH] = {"watch", 2, 4, "watch,ID or watch,NAME,X,Y"},
    [VERB_UNWATCH] = {"unwatch", 2, 2, "unwatch,ID"},
};

/* These two leave *cursor at the comma or terminator after the field. */
static bool take_quoted(char **cursor, field *taken)
{
    char *at = *cursor + 1;
    *taken = (field){at, 0};
    for (; *at != '"' || at[1] == '"'; at++) {
        if (!*at)
            return REFUSE("a quote is not closed; an event is one line");
        at += *at == '"';
        taken->text[taken->length++] = *at;
    }
    do
        at++;
    while (is_line_blank(*at));
    *cursor = at;
    return *at == ',' || !*at || REFUSE("text follows a closing quote; write a quote as \"\"");
}

static void take_bare(char **cursor, field *taken)
{
    char *const start = *cursor, *end = strchrnul(start, ',');
    *cursor = end;
    while (end > start && is_line_blank(end[-1]))
        end--;
    *taken = (field){start, (size_t)(end - start)};
}

/* Empty fields at the end do not count, as spreadsheets pad short rows with them. */
static bool split(char *at, field *fields, size_t *count)
{
    *count = 0;
    for (size_t position = 0;; position++, at++) {
        field taken;
        while (is_line_blank(*at))
            at++;
        if (*at != '"')
            take_bare(&at, &taken);
        else if (!take_quoted(&at, &taken))
            return false;
        const bool last = !*at;
        taken.text[taken.length] = '\0';
        if (position < MAX_FIELDS)
            fields[position] = taken;
        if (taken.length > 0)
            *count = position + 1;
        if (last)
            return true;
    }
}

static bool read_coordinate(field given, const char *axis, double *value)
{
    return (number_parse(given.text, given.length, value) && fabs(*value) <= HL_MAX_COORDINATE) ||
           REFUSE("%s is '%.40s', not a number of at most 1e30 in magnitude", axis, given.text);
}

bool request_parse(char *line, request *parsed)
{
    field fields[MAX_FIELDS];
    size_t count, verb = 0;
    *parsed = (request){.verb = VERB_NONE};
    if (!split(line, fields, &count))
        return false;
    if (count == 0)
        return true;
    while (verb < VERB_NONE && strcasecmp(fields[VERB].text, verbs[verb].word) != 0)
        verb++;
    if (verb == VERB_NONE)
        return REFUSE(
            "unknown event '%.40s'; use watch, unwatch, move, remove or tick, with commas "
            "between the fields",
            fields[VERB].text);
    if (count != verbs[verb].fields && count != verbs[verb].other_fields)
        return REFUSE("%zu field%s; write %s", count, count == 1 ? "" : "s", verbs[verb].form);
    if (count > NAME && fields[NAME].length == 0)
        return REFUSE("the name is empty; write %s", verbs[verb].form);
    parsed->verb = (request_verb)verb;
    parsed->name = count > NAME ? fields[NAME].text : NULL;
    parsed->has_place = count > Y;
    return !parsed->has_place || (read_coordinate(fields[X], "x", &parsed->x) &&
                                  read_coordinate(fields[Y], "y", &parsed->y));
}
