/* The values of options, by kind. */
#include "base/buffer.h"
#include "base/number.h"
#include "tools/cli/command.h"
#include "tools/cli/failure.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

static bool parse_choice(option_value *value)
{
    const char *const *choices = value->option->choices;
    for (value->integer = 0; choices[value->integer]; value->integer++)
        if (strcasecmp(choices[value->integer], value->text) == 0)
            return true;
    buffer list = {0};
    for (; *choices; choices++)
        buffer_add_listed(&list, *choices);
    failure_record(EXIT_USAGE, "%s takes one of %s, not '%s'", value->option->name,
                   buffer_string(&list), value->text);
    buffer_free(&list);
    return false;
}

static bool parse_integer(option_value *value)
{
    const option *entry = value->option;
    char *end;
    errno = 0;
    value->integer = strtoull(value->text, &end, 10);
    if (isdigit((unsigned char)*value->text) && !*end && !errno && value->integer >= entry->least &&
        (!entry->most || value->integer <= entry->most))
        return true;
    if (entry->most)
        return REFUSE_USAGE("%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                            entry->name, entry->least, entry->most, value->text);
    return REFUSE_USAGE("%s takes a whole number of at least %" PRIu64 ", not '%s'", entry->name,
                        entry->least, value->text);
}

static bool read_numbers(const char *text, size_t count, double *numbers)
{
    for (size_t i = 0; i < count; i++) {
        text += strspn(text, " ");
        const size_t length = strcspn(text, ", ");
        if (!number_parse(text, length, &numbers[i]) || !isfinite(numbers[i]))
            return false;
        text += length + strspn(text + length, " ");
        if (*text++ != (i + 1 < count ? ',' : '\0'))
            return false;
    }
    return true;
}

static bool parse_coordinates(option_value *value, size_t count)
{
    bool valid = read_numbers(value->text, count, value->numbers);
    for (size_t i = 0; i < count; i++)
        valid = valid && fabs(value->numbers[i]) <= HL_MAX_COORDINATE;
    return valid ||
           REFUSE_USAGE("%s takes %s, %zu numbers of at most 1e30 in magnitude, not '%s'",
                        value->option->name, value->option->placeholder, count, value->text);
}

/* The bytes in a unit such as "", "B", "M", "MB" or "MiB"; 0 if it is none. */
static double unit_bytes(const char *unit)
{
    static const char prefixes[] = "KMGT";
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    unit += prefix != NULL;
    if (*unit && strcasecmp(unit, "B") != 0 && !(prefix && strcasecmp(unit, "iB") == 0))
        return 0;
    return prefix ? ldexp(1024, 10 * (int)(prefix - prefixes)) : 1;
}

static bool parse_size(option_value *value)
{
    const option *entry = value->option;
    const bool pool = entry->kind == OPTION_POOL_SIZE;
    const size_t length = strspn(value->text, "0123456789.");
    value->in_pages = pool && strcasecmp(value->text + length, "p") == 0;
    const double unit = value->in_pages ? 1 : unit_bytes(value->text + length);
    double amount;
    if (unit == 0 || !number_parse(value->text, length, &amount) || amount * unit >= 0x1p63 ||
        (unit == 1 && amount != floor(amount)))
        return REFUSE_USAGE("%s takes a size such as 64K, 16M or 2G%s, not '%s'", entry->name,
                            pool ? ", or pages such as 10p" : "", value->text);
    value->integer = (uint64_t)(amount * unit);
    return value->integer >= entry->least ||
           REFUSE_USAGE("%s must be at least %" PRIu64 "K, not '%s'", entry->name,
                        entry->least / 1024, value->text);
}

bool option_value_parse(option_value *value)
{
    switch (value->option->kind) {
    case OPTION_CHOICE:
        return parse_choice(value);
    case OPTION_INTEGER:
        return parse_integer(value);
    case OPTION_DISTANCE:
        return (read_numbers(value->text, 1, value->numbers) && value->numbers[0] >= 0) ||
               REFUSE_USAGE("%s takes a number that is not negative, not '%s'", value->option->name,
                            value->text);
    case OPTION_FACTOR:
        return (read_numbers(value->text, 1, value->numbers) && value->numbers[0] >= 1 &&
                value->numbers[0] <= HL_MAX_FACTOR) ||
               REFUSE_USAGE("%s takes a number from 1 to 1e15, not '%s'", value->option->name,
                            value->text);
    case OPTION_POINT:
        return parse_coordinates(value, 2);
    case OPTION_BOX:
        return parse_coordinates(value, 4);
    case OPTION_SIZE:
    case OPTION_POOL_SIZE:
        return parse_size(value);
    default:
        return *value->text || REFUSE_USAGE("the value of %s is empty", value->option->name);
    }
}

bool option_list_parse(const option_value *value, option_list *list)
{
    *list = (option_list){0};
    if (!value->given)
        return true;
    const char *name = value->option->name;
    const size_t length = strlen(value->text);
    if (length >= sizeof list->text)
        return REFUSE_USAGE("the list of %s is over %d bytes long", name, MAX_LIST_BYTES - 1);
    memcpy(list->text, value->text, length);
    for (char *rest = list->text; rest;) {
        if (list->count == MAX_LIST_ITEMS)
            return REFUSE_USAGE("%s takes at most %d values", name, MAX_LIST_ITEMS);
        option_value *item = &list->items[list->count++];
        rest += strspn(rest, " ");
        *item = (option_value){.option = value->option, .given = true, .text = strsep(&rest, ",")};
        if (!option_value_parse(item))
            return false;
    }
    return true;
}
