#ifndef FORMATS_TEMPORARY_H
#define FORMATS_TEMPORARY_H

#include <stdio.h>

/* A file in TMPDIR that has no name, and goes when it is closed. NULL, with errno set, on failure.
 */
FILE *temporary_open(void);

#endif
