/* Coordinates as people write them in a field. */
#ifndef FORMATS_READ_VALUES_H
#define FORMATS_READ_VALUES_H

#include "formats/read/records.h"

/* Empty, NA, NULL and the like. */
bool value_is_missing(const field *value);

typedef enum number_form {
    NUMBER_NONE,
    NUMBER_WHOLE,
    NUMBER_POINT,
    NUMBER_COMMA,
    NUMBER_POINT_OR_GROUP, /* 1.234 */
    NUMBER_COMMA_OR_GROUP  /* 1,234 */
} number_form;

/* Also takes a decimal comma, grouped thousands, a typographic minus and a degree sign. A lone
 * point or comma is read as the decimal mark. */
number_form value_number(const field *value, double *number);

typedef enum point_form {
    POINT_NONE,
    POINT_EMPTY,
    POINT_WKT,
    POINT_WKT_DEGREES,   /* with the SRID of a longitude and latitude system */
    POINT_WKT_PROJECTED, /* with another */
    POINT_PAIR           /* "(a, b)" at the end of the field, or "a, b" as all of it */
} point_form;

/* The numbers are in the order in which they are written. */
point_form value_point(const field *value, double numbers[2]);

#endif
