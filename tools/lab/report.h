/* A sweep as one self-contained page of plots. */
#ifndef TOOLS_LAB_REPORT_H
#define TOOLS_LAB_REPORT_H

#include "tools/lab/sweep.h"

bool report_write(const sweep *done, const char *path);

#endif
