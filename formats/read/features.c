#include "formats/read/features.h"

#include "base/failure.h"
#include "base/memory.h"
#include "base/number.h"
#include "formats/read/surrogates.h"

#include <inttypes.h>
#include <stdio.h>
#include <yajl/yajl_parse.h>

enum { RECORD_SEPARATOR = 0x1e, TYPE_ROOM = 32 };

/* The role of a JSON value, which follows from its container and its key. */
typedef enum role {
    IGNORED,
    TOP,
    FEATURES,
    FEATURE,
    TYPE,
    ID,
    CRS,
    PROPERTIES,
    PROPERTY,
    GEOMETRY,
    GEOMETRY_TYPE,
    COORDINATES,
    NESTED /* inside an id, a crs or a property */
} role;

typedef enum token { NOTHING, LITERAL, NUMBER, STRING, OBJECT, ARRAY } token;

typedef struct coordinates {
    double first[2];
    size_t numbers, arrays, nulls, others;
} coordinates;

/* What has been seen of an object, whose members come in any order. */
typedef struct draft {
    uint64_t line;
    char type[TYPE_ROOM], geometry_type[TYPE_ROOM];
    bool has_geometry;
    const char *problem;
    coordinates place;
} draft;

typedef struct parser {
    yajl_handle yajl;
    bool (*take)(void *context, const feature *found);
    void *context;
    role open[MAX_JSON_DEPTH + 1], next; /* the containers from open[1], and the coming value */
    size_t depth, feature_depth;         /* the second is 0 outside features */
    bool in_collection;
    draft draft;
    buffer id, properties, digits, *crs, *kept; /* the last receives nested text */
    const char *piece;                          /* the text that yajl is parsing */
    size_t counted, quiet; /* bytes of it whose lines are counted; bytes since the last token */
    uint64_t line, taken;
} parser;

static void count_lines(parser *self, size_t end)
{
    for (; self->counted < end; self->counted++)
        self->line += self->piece[self->counted] == '\n';
}

static void begin_feature(parser *self)
{
    if (self->piece)
        count_lines(self, yajl_get_bytes_consumed(self->yajl));
    self->draft = (draft){.line = self->line};
    self->id.size = self->properties.size = 0;
    self->feature_depth = self->depth + 1;
}

static read_result judge(const draft *seen, char *problem, size_t room)
{
    const bool bare = !seen->has_geometry && *seen->type && strcmp(seen->type, "Feature") != 0;
    const char *type = bare ? seen->type : seen->geometry_type;
    const coordinates *place = &seen->place;
    const bool multiple = strcmp(type, "MultiPoint") == 0;
    if (seen->problem)
        (void)snprintf(problem, room, "%s", seen->problem);
    else if (!seen->has_geometry && !*seen->type)
        (void)snprintf(problem, room, "the object has no type and no geometry; is this GeoJSON?");
    else if (*type && !multiple && strcmp(type, "Point") != 0)
        (void)snprintf(problem, room, "it is a %s, not a Point; convert it to points", type);
    else if (place->numbers + place->others == 0)
        return READ_NO_COORDINATES;
    else if (!*type)
        (void)snprintf(problem, room, "the geometry has no type; add \"type\":\"Point\"");
    else if (multiple && place->arrays > 2)
        (void)snprintf(problem, room, "it is a MultiPoint of several points; split it");
    else if (place->others || place->nulls || place->numbers < 2 || place->arrays != 1U + multiple)
        (void)snprintf(problem, room, "the coordinates are not numbers such as %s",
                       multiple ? "[[13.4,52.5]]" : "[13.4,52.5]");
    else
        return READ_OK;
    return READ_BAD_ROW;
}

static bool end_feature(parser *self)
{
    char problem[128] = "";
    const feature found = {.line = self->draft.line,
                           .number = self->taken + 1,
                           .result = judge(&self->draft, problem, sizeof problem),
                           .problem = problem,
                           .x = self->draft.place.first[0],
                           .y = self->draft.place.first[1],
                           .id = buffer_string(&self->id),
                           .properties = &self->properties};
    if (self->id.failed || self->properties.failed)
        return out_of_memory();
    if (!self->take(self->context, &found))
        return false;
    self->taken++;
    self->feature_depth = 0;
    return true;
}

static void add_quoted(buffer *out, const char *text, size_t length)
{
    buffer_add_char(out, '"');
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)text[i] < ' ')
            buffer_format(out, "\\u%04x", (unsigned)text[i]);
        else if (text[i] == '"' || text[i] == '\\')
            buffer_format(out, "\\%c", text[i]);
        else
            buffer_add_char(out, text[i]);
    buffer_add_char(out, '"');
}

static void check_characters(parser *self, const char *text, size_t length)
{
    if (surrogates_found(text, length))
        self->draft.problem =
            "a text holds half of a surrogate pair (\\ud800 to \\udfff), which is "
            "no character; complete or remove it";
}

static void add_nested(parser *self, token kind, const char *text, size_t length)
{
    buffer *out = self->kept;
    check_characters(self, text, length);
    if (out->size && !strchr("[{:", out->data[out->size - 1]))
        buffer_add_char(out, ',');
    if (kind == STRING)
        add_quoted(out, text, length);
    else
        buffer_add(out, text, length);
}

static void add_plain(parser *self, buffer *out, const char *text, size_t length)
{
    check_characters(self, text, length);
    if (length && memchr(text, '\0', length))
        self->draft.problem = "a text holds \\u0000, which cannot be stored; remove it";
    else
        buffer_add(out, text, length);
}

static bool within_limit(const parser *self)
{
    return self->id.size + self->properties.size + self->crs->size <= (size_t)HL_MAX_ROW_BYTES ||
           failed_with(
               FAIL(HL_INVALID, "the properties take more than 16 MiB; leave out the large ones"));
}

static bool add_coordinate(parser *self, token kind, const char *text, size_t length)
{
    coordinates *seen = &self->draft.place;
    seen->arrays += kind == ARRAY;
    seen->nulls += kind == NOTHING && seen->numbers < 2; /* a null height is harmless */
    seen->others += kind != ARRAY && kind != NUMBER && kind != NOTHING;
    if (kind != NUMBER || seen->numbers++ >= 2)
        return true;
    self->digits.size = 0;
    buffer_add(&self->digits, text, length);
    const char *digits = buffer_string(&self->digits);
    if (self->digits.failed)
        return out_of_memory();
    seen->others += !number_parse(digits, length, &seen->first[seen->numbers - 1]);
    return true;
}

/* An id, a crs or a property. */
static void keep(parser *self, role what, token kind, const char *text, size_t length)
{
    self->kept = what == ID ? &self->id : what == CRS ? self->crs : &self->properties;
    if (what != PROPERTY)
        self->kept->size = 0;
    if (kind != NOTHING)
        add_plain(self, self->kept, text, length);
    if (what == PROPERTY && kind < OBJECT)
        buffer_add_char(self->kept, '\0');
}

/* Handles a scalar or the start of a container, and decides its role. */
static bool take_value(parser *self, role *what, token kind, const char *text, size_t length)
{
    switch (*what) {
    case TOP:
    case FEATURE:
        if (*what == TOP && kind == ARRAY) {
            *what = FEATURES;
            return true;
        }
        if (kind != OBJECT)
            return failed_with(FAIL(HL_INVALID, "a feature must be an object in { }"));
        begin_feature(self);
        return true;
    case FEATURES:
        self->in_collection = true;
        self->feature_depth = 0;
        return kind == ARRAY ||
               failed_with(FAIL(HL_INVALID, "\"features\" must be an array in [ ]"));
    case TYPE:
    case GEOMETRY_TYPE:
        check_characters(self, text, length);
        (void)snprintf(*what == TYPE ? self->draft.type : self->draft.geometry_type, TYPE_ROOM,
                       "%.*s", (int)length, text);
        return true;
    case GEOMETRY:
    case PROPERTIES:
        self->draft.has_geometry |= *what == GEOMETRY;
        if (*what == GEOMETRY && kind != OBJECT && kind != NOTHING)
            self->draft.problem = "the geometry is neither an object nor null";
        if (kind != OBJECT) /* PHP writes empty properties as [] */
            *what = IGNORED;
        return true;
    case COORDINATES:
        return add_coordinate(self, kind, text, length);
    case ID:
    case CRS:
    case PROPERTY:
        keep(self, *what, kind, text, length);
        return within_limit(self);
    case NESTED:
        add_nested(self, kind, text, length);
        return within_limit(self);
    default:
        return true;
    }
}

static role role_within(role container)
{
    if (container == ID || container == CRS || container == PROPERTY || container == NESTED)
        return NESTED;
    return container == FEATURES ? FEATURE : container == COORDINATES ? COORDINATES : IGNORED;
}

static void expect_next(parser *self)
{
    self->quiet = 0;
    self->next = self->depth ? role_within(self->open[self->depth]) : TOP;
}

static int on_value(parser *self, token kind, const char *text, size_t length)
{
    role what = self->next;
    if (!take_value(self, &what, kind, text, length))
        return false;
    if (kind >= OBJECT && self->depth == MAX_JSON_DEPTH)
        return failed_with(
            FAIL(HL_INVALID, "values are nested more than %d deep; flatten them", MAX_JSON_DEPTH));
    if (kind >= OBJECT)
        self->open[++self->depth] = what;
    expect_next(self);
    return true;
}

static int on_close(parser *self, char bracket)
{
    const role what = self->open[self->depth--];
    expect_next(self);
    if (role_within(what) == NESTED)
        buffer_add_char(self->kept, bracket);
    if (what == PROPERTY)
        buffer_add_char(self->kept, '\0');
    const bool is_feature = what == FEATURE || (what == TOP && !self->in_collection);
    if (self->depth == 0)
        self->in_collection = false;
    return !is_feature || end_feature(self);
}

static role role_of_member(role container, const char *key, size_t length)
{
    static const struct {
        role container, member;
        const char *key;
    } members[] = {{FEATURE, TYPE, "type"},
                   {FEATURE, GEOMETRY, "geometry"},
                   {FEATURE, PROPERTIES, "properties"},
                   {GEOMETRY, GEOMETRY_TYPE, "type"},
                   {GEOMETRY, COORDINATES, "coordinates"},
                   {FEATURE, ID, "id"},
                   {FEATURE, CRS, "crs"},
                   {GEOMETRY, CRS, "crs"},
                   {FEATURE, COORDINATES, "coordinates"},
                   {TOP, FEATURES, "features"}};
    for (size_t i = 0; i < COUNT_OF(members); i++)
        if ((members[i].container == container ||
             (container == TOP && members[i].container == FEATURE)) &&
            strlen(members[i].key) == length && memcmp(members[i].key, key, length) == 0)
            return members[i].member;
    return IGNORED;
}

static int on_key(void *context, const unsigned char *bytes, size_t length)
{
    parser *self = context;
    const char *key = (const char *)bytes;
    const role container = self->open[self->depth];
    self->quiet = 0;
    if (container == PROPERTIES) {
        add_plain(self, &self->properties, key, length);
        buffer_add_char(&self->properties, '\0');
        self->next = PROPERTY;
    } else if (role_within(container) == NESTED) {
        add_nested(self, STRING, key, length);
        buffer_add_char(self->kept, ':');
    } else {
        self->next = role_of_member(container, key, length);
        /* Only a bare geometry has coordinates of its own; in a Feature they are a foreign member.
         */
        if (self->next == COORDINATES && container != GEOMETRY && self->draft.has_geometry)
            self->next = IGNORED;
        if (self->next == GEOMETRY)
            self->draft.place = (coordinates){0};
    }
    return true;
}

static int on_null(void *self)
{
    return on_value(self, NOTHING, "null", strlen("null"));
}

static int on_boolean(void *self, int value)
{
    const char *text = value ? "true" : "false";
    return on_value(self, LITERAL, text, strlen(text));
}

static int on_number(void *self, const char *text, size_t length)
{
    return on_value(self, NUMBER, text, length);
}

static int on_string(void *self, const unsigned char *text, size_t length)
{
    return on_value(self, STRING, (const char *)text, length);
}

static int on_object(void *self)
{
    return on_value(self, OBJECT, "{", 1);
}

static int on_object_end(void *self)
{
    return on_close(self, '}');
}

static int on_array(void *self)
{
    return on_value(self, ARRAY, "[", 1);
}

static int on_array_end(void *self)
{
    return on_close(self, ']');
}

static bool accepted(const parser *self, yajl_status status)
{
    if (status != yajl_status_error)
        return status == yajl_status_ok;
    char *message = (char *)yajl_get_error(self->yajl, 0, NULL, 0);
    if (!message)
        return out_of_memory();
    const size_t length = strcspn(message, "\n");
    failed_with(FAIL(HL_INVALID, "this is not valid JSON (%.*s); mend or export the file again",
                     (int)(length - (length && message[length - 1] == '.')), message));
    yajl_free_error(self->yajl, (unsigned char *)message);
    return false;
}

/* Parses the window up to its end, an escape that may be cut, or a separator of RFC 8142. */
static bool parse_piece(parser *self, stream *in)
{
    char *separator = memchr(in->at, RECORD_SEPARATOR, (size_t)(in->end - in->at));
    const size_t size = surrogates_mark(
        in->at, (size_t)((separator ? separator : in->end) - in->at), separator || in->finished);
    self->piece = in->at;
    self->counted = 0;
    const bool parsed = accepted(self, yajl_parse(self->yajl, (unsigned char *)in->at, size));
    const size_t consumed = yajl_get_bytes_consumed(self->yajl);
    count_lines(self, parsed || consumed > size ? size : consumed);
    self->piece = NULL;
    in->at += size + (separator != NULL);
    if (!parsed)
        return false;
    if (separator && self->depth)
        return failed_with(FAIL(
            HL_INVALID, "the record is cut short by the next one; mend or export the file again"));
    /* yajl holds an unfinished token whole. */
    const size_t before = self->quiet;
    self->quiet += size;
    return before <= (size_t)HL_MAX_ROW_BYTES ||
           failed_with(
               FAIL(HL_INVALID, "a value is longer than 16 MiB; is a closing quote missing?"));
}

static bool fail_at_place(const parser *self, const stream *in)
{
    if (self->feature_depth > 1 || (self->feature_depth && self->taken))
        failure_prefix("in feature %" PRIu64 ", ", self->taken + 1);
    failure_at_line(in->name, self->line);
    return false;
}

static bool parse_all(parser *self, stream *in)
{
    while (in->at < in->end || !in->finished) {
        if (in->end - in->at < SURROGATE_PAIR_BYTES && !in->finished) {
            if (!stream_progress(in, "parsing", stream_share_read(in), self->taken) ||
                !stream_fill(in))
                return false;
        }
        if (!parse_piece(self, in))
            return fail_at_place(self, in);
    }
    const bool whole =
        self->depth == 0
            ? accepted(self, yajl_complete_parse(self->yajl))
            : failed_with(
                  FAIL(HL_INVALID, "the JSON is cut short; copy or download the file again"));
    return whole || fail_at_place(self, in);
}

bool features_read(stream *in, bool (*take)(void *context, const feature *found), void *context,
                   buffer *crs)
{
    static const yajl_callbacks callbacks = {.yajl_null = on_null,
                                             .yajl_boolean = on_boolean,
                                             .yajl_number = on_number,
                                             .yajl_string = on_string,
                                             .yajl_start_map = on_object,
                                             .yajl_map_key = on_key,
                                             .yajl_end_map = on_object_end,
                                             .yajl_start_array = on_array,
                                             .yajl_end_array = on_array_end};
    parser self = {.take = take, .context = context, .next = TOP, .crs = crs, .line = 1};
    self.yajl = yajl_alloc(&callbacks, NULL, &self);
    if (!self.yajl)
        return out_of_memory();
    yajl_config(self.yajl, yajl_allow_multiple_values, 1);
    const bool read = parse_all(&self, in) && (!crs->failed || out_of_memory());
    yajl_free(self.yajl);
    buffer_free(&self.id);
    buffer_free(&self.properties);
    buffer_free(&self.digits);
    return read;
}
