/* A sweep as one self-contained page of plots. */
#ifndef TOOLS_BENCH_REPORT_H
#define TOOLS_BENCH_REPORT_H

#include "tools/bench/sweep.h"

bool report_write(const sweep *done, const char *path);

#endif
