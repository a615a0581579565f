/* Keys for a JSON object whose names may repeat. Readers keep only one value of a repeated key. */
#ifndef FORMATS_WRITE_KEYS_H
#define FORMATS_WRITE_KEYS_H

#include "base/buffer.h"

/* keys holds one string after another, each of the form "NAME": with its quotes. The first of a
 * name keeps it, and the next become NAME_2, NAME_3 and so on, passing over names in the list.
 * Running out of memory sets keys->failed. */
void keys_make_distinct(buffer *keys);

#endif
