/* What a column's name says of its contents. */
#ifndef FORMATS_READ_NAMES_H
#define FORMATS_READ_NAMES_H

#include <stdbool.h>

/* Each second axis follows its first. */
typedef enum axis { AXIS_NONE, AXIS_LONGITUDE, AXIS_LATITUDE, AXIS_X, AXIS_Y } axis;

typedef struct column_name {
    axis axis;
    bool longitude_first; /* the name has both, as "lon_lat", and in this order */
    bool id;              /* as "store_id" or "Customer ID" */
    char stem[48];        /* the other words in lower case: "pickup" of "pickupLat" */
} column_name;

column_name name_read(const char *name);

#endif
