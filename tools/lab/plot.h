/* Line plots as SVG. All texts are plain, and are escaped here. */
#ifndef TOOLS_LAB_PLOT_H
#define TOOLS_LAB_PLOT_H

#include "base/buffer.h"

typedef struct plot_axis {
    const char *label; /* with its unit, as "CPU time (ms)" */
    bool log;          /* a linear y axis includes 0 */
} plot_axis;

typedef struct plot_series {
    const char *name;
    const double *y; /* one for each x. NAN, or 0 on a log scale, leaves a gap */
    bool model;      /* dashed and unmarked */
    size_t style;    /* chooses colour and mark: give a model that of what it predicts */
} plot_series;

typedef struct plot {
    const char *title;
    plot_axis x_axis, y_axis;
    size_t count;                  /* of x values */
    const double *x;               /* ascending; or NULL and */
    const char *const *categories; /* names, evenly spaced */
    const plot_series *series;
    size_t series_count;
} plot;

/* Adds an <svg> element, which is also a whole file. */
void plot_svg(buffer *out, const plot *figure);

/* A figure for reading: three significant digits or all whole ones, as "0.0123" and "12,345".
 * Returns text. NAN gives a dash. */
enum { PLOT_NUMBER_ROOM = 32 };
const char *plot_number(char text[PLOT_NUMBER_ROOM], double value);

#endif
