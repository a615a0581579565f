#include "formats/read/formats.h"

#include "base/buffer.h"
#include "base/failure.h"
#include "base/number.h"

#include <stdlib.h>
#include <strings.h>

bool refuse_text_options(const row_source *source, const row_options *options, const char *kind)
{
    return !(options->x || options->y || options->geometry || options->delimiter) ||
           failed_by_usage(
               FAIL(HL_INVALID,
                    "%s is %s, which has its own coordinates; leave out the options for "
                    "coordinate columns and the delimiter",
                    source->in.name, kind));
}

size_t position_of_name(const char *const *names, size_t count, const char *wanted)
{
    for (int exact = 1; exact >= 0; exact--)
        for (size_t i = 0; i < count; i++)
            if ((exact ? strcmp : strcasecmp)(names[i], wanted) == 0)
                return i;
    return NO_POSITION;
}

bool find_id_column(const row_source *source, const char *const *names, size_t count,
                    const char *wanted, size_t *position)
{
    *position = position_of_name(names, count, wanted);
    if (*position != NO_POSITION)
        return true;
    const uint64_t number = number_is_plain_integer(wanted) ? strtoull(wanted, NULL, 10) : 0;
    if (number >= 1 && number <= count) {
        *position = number - 1;
        return true;
    }
    buffer list = {0};
    for (size_t i = 0; i < count; i++)
        buffer_add_listed(&list, names[i]);
    failed_with(FAIL(HL_INVALID, "%s has no column '%s' for the ids; it has %s", source->in.name,
                     wanted, count ? buffer_string(&list) : "only coordinates"));
    buffer_free(&list);
    return false;
}
