/* The North America points in the folder DATA. Without them the test is skipped. */
#ifndef TESTS_SUPPORT_NORTH_AMERICA_H
#define TESTS_SUPPORT_NORTH_AMERICA_H

#include "tests/support/shapes.h"

/* In the files' order and with their ids. Free the points with free(). */
point_set north_america_facilities(void);
point_set north_america_users(void);

#endif
