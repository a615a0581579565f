#include "tools/lab/plot.h"

#include "base/memory.h"
#include "formats/write/escape.h"

#include <math.h>
#include <stdio.h>

enum { WIDTH = 640, LEFT = 78, RIGHT = 616, TOP = 40, BOTTOM = 300, INSET = 16 };
enum { LEGEND_TOP = 364, LEGEND_ROW = 18, LEGEND_COLUMN = 300, NAME_CHARACTERS = 42 };
enum { TITLE_CHARACTERS = 80, MOST_TICKS = 16, DIGIT_WIDTH = 7 };

/* Okabe and Ito's colours. Seven of them and six marks give 42 styles. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};
static const char *const marks[] = {"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
                                    "m-3.5-3.5h7v7h-7z",
                                    "m0-5 4.5 8h-9z",
                                    "m0-5 5 5-5 5-5-5z",
                                    "m0 5 4.5-8h-9z",
                                    "m-4-4h8l-8 8h8z"};

/* low and high are logarithms on a log scale. */
typedef struct scale {
    bool log;
    double low, high, from, to;
} scale;

const char *plot_number(char text[PLOT_NUMBER_ROOM], double value)
{
    if (isnan(value))
        return "–";
    if (fabs(value) < 999.5 || fabs(value) >= 1e15) {
        (void)snprintf(text, PLOT_NUMBER_ROOM, "%.3g", value);
        return text;
    }
    char digits[PLOT_NUMBER_ROOM], *end = text;
    const int length = snprintf(digits, sizeof digits, "%.0f", value);
    for (int i = 0; i <= length; i++) {
        if (i > (value < 0) && i < length && (length - i) % 3 == 0)
            *end++ = ',';
        *end++ = digits[i];
    }
    return text;
}

static bool is_shown(const scale *axis, double value)
{
    return isfinite(value) && (!axis->log || value > 0);
}

static void widen(scale *axis, double value)
{
    if (is_shown(axis, value)) {
        axis->low = fmin(axis->low, axis->log ? log10(value) : value);
        axis->high = fmax(axis->high, axis->log ? log10(value) : value);
    }
}

static double to_pixel(const scale *axis, double value)
{
    const double span = axis->high - axis->low;
    const double share = span > 0 ? ((axis->log ? log10(value) : value) - axis->low) / span : 0.5;
    return axis->from + share * (axis->to - axis->from);
}

static double x_value(const plot *figure, size_t i)
{
    return figure->x ? figure->x[i] : (double)i;
}

static void add_text(buffer *out, double x, double y, const char *attributes, const char *text,
                     size_t most)
{
    buffer_format(out, "<text x='%.1f' y='%.1f' %s>", x, y, attributes);
    write_xml_text(out, text ? text : "", most);
    buffer_add_text(out, "</text>\n");
}

/* Puts a tick at each measured value, unless its label would overlap another. */
static scale draw_x_axis(buffer *out, const plot *figure)
{
    scale axis = {figure->x && figure->x_axis.log, INFINITY, -INFINITY, LEFT + INSET,
                  RIGHT - INSET};
    for (size_t i = 0; i < figure->count; i++)
        widen(&axis, x_value(figure, i));
    double free_from = 0;
    for (size_t i = 0; i < figure->count; i++) {
        if (!is_shown(&axis, x_value(figure, i)))
            continue;
        char number[PLOT_NUMBER_ROOM];
        const char *label = figure->x ? plot_number(number, figure->x[i]) : figure->categories[i];
        const double x = to_pixel(&axis, x_value(figure, i));
        const double half = (double)strlen(label) * DIGIT_WIDTH / 2;
        if (figure->x && x - half < free_from)
            continue;
        free_from = x + half + DIGIT_WIDTH;
        buffer_format(out, "<path d='M%.1f %dv5' stroke='#555'/>", x, BOTTOM);
        add_text(out, x, BOTTOM + 19, "text-anchor='middle'", label, NAME_CHARACTERS);
    }
    add_text(out, (LEFT + RIGHT) / 2.0, BOTTOM + 40, "text-anchor='middle'", figure->x_axis.label,
             TITLE_CHARACTERS);
    return axis;
}

static double round_step(double least)
{
    const double power = pow(10, floor(log10(least))), digit = least / power;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

static void draw_y_tick(buffer *out, const scale *axis, double value)
{
    const double y = to_pixel(axis, value);
    char number[PLOT_NUMBER_ROOM];
    buffer_format(out, "<path d='M%d %.1fH%d' stroke='#ddd'/>", LEFT, y, RIGHT);
    add_text(out, LEFT - 6, y + 4, "text-anchor='end'", plot_number(number, value),
             NAME_CHARACTERS);
}

/* The logarithm of the i-th of ... 0.5, 1, 2, 5, 10 ..., where the 0th is 1. */
static double log_third(int i)
{
    static const double digits[] = {1, 2, 5};
    return floor(i / 3.0) + log10(digits[(i % 3 + 3) % 3]);
}

/* This and draw_steps widen the axis so that it ends on ticks. */
static void draw_thirds(buffer *out, scale *axis)
{
    int first = 3 * (int)ceil(axis->low);
    while (log_third(first) > axis->low)
        first--;
    int last = first + 1;
    while (log_third(last) < axis->high)
        last++;
    axis->low = log_third(first);
    axis->high = log_third(last);
    for (int i = first; i <= last; i++)
        draw_y_tick(out, axis, pow(10, log_third(i)));
}

static void draw_steps(buffer *out, scale *axis)
{
    const double span = axis->high > axis->low ? axis->high - axis->low : 1;
    const double step = axis->log ? ceil(span / 8) : round_step(span / 6);
    axis->high = ceil((axis->low + span) / step) * step;
    axis->low = floor(axis->low / step) * step;
    for (int i = 0; i < MOST_TICKS && axis->low + (i - 0.5) * step < axis->high; i++)
        draw_y_tick(out, axis, axis->log ? pow(10, axis->low + i * step) : axis->low + i * step);
}

static scale draw_y_axis(buffer *out, const plot *figure)
{
    scale axis = {figure->y_axis.log, INFINITY, -INFINITY, BOTTOM, TOP};
    widen(&axis, 0);
    for (size_t s = 0; s < figure->series_count; s++)
        for (size_t i = 0; i < figure->count; i++)
            widen(&axis, figure->series[s].y[i]);
    if (!isfinite(axis.low))
        axis.low = axis.high = 0;
    if (axis.log && axis.high - axis.low < 3)
        draw_thirds(out, &axis);
    else
        draw_steps(out, &axis);
    add_text(out, -(TOP + BOTTOM) / 2.0, 15, "text-anchor='middle' transform='rotate(-90)'",
             figure->y_axis.label, TITLE_CHARACTERS);
    return axis;
}

static const char *colour_of(const plot_series *series)
{
    return colours[series->style % COUNT_OF(colours)];
}

static void open_line(buffer *out, const plot_series *series)
{
    buffer_format(out, "<path fill='none' stroke='%s' stroke-width='1.8'%s d='", colour_of(series),
                  series->model ? " stroke-dasharray='6 4'" : "");
}

static void add_mark(buffer *out, const plot_series *series, double x, double y)
{
    if (!series->model)
        buffer_format(out, "<path fill='%s' d='M%.1f %.1f%s'/>\n", colour_of(series), x, y,
                      marks[series->style % COUNT_OF(marks)]);
}

static void draw_series(buffer *out, const plot *figure, const plot_series *series,
                        const scale *across, const scale *up)
{
    buffer marked = {0};
    bool joined = false;
    open_line(out, series);
    for (size_t i = 0; i < figure->count; i++) {
        const bool shown = is_shown(across, x_value(figure, i)) && is_shown(up, series->y[i]);
        if (shown) {
            const double x = to_pixel(across, x_value(figure, i)), y = to_pixel(up, series->y[i]);
            /* The short stroke shows a model's lone value. */
            if (joined)
                buffer_format(out, "L%.1f %.1f", x, y);
            else
                buffer_format(out, "M%.1f %.1fh3", x - 3, y);
            add_mark(&marked, series, x, y);
        }
        joined = shown;
    }
    buffer_format(out, "'/>\n%s", buffer_string(&marked));
    out->failed |= marked.failed;
    buffer_free(&marked);
}

static void draw_legend_entry(buffer *out, const plot_series *series, size_t position)
{
    const size_t row = position / 2, column = position % 2;
    const double x = 30 + (double)column * LEGEND_COLUMN, y = LEGEND_TOP + (double)row * LEGEND_ROW;
    open_line(out, series);
    buffer_format(out, "M%.0f %.0fh26'/>", x, y);
    add_mark(out, series, x + 13, y);
    add_text(out, x + 32, y + 4, "", series->name, NAME_CHARACTERS);
}

void plot_svg(buffer *out, const plot *figure)
{
    const size_t height = LEGEND_TOP + (figure->series_count + 1) / 2 * LEGEND_ROW + 4;
    buffer_format(out,
                  "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%zu' "
                  "viewBox='0 0 %d %zu' font-family='sans-serif' font-size='12' fill='#222'>\n"
                  "<rect width='100%%' height='100%%' fill='#fff'/>\n",
                  WIDTH, height, WIDTH, height);
    add_text(out, WIDTH / 2.0, 22, "text-anchor='middle' font-size='13' font-weight='bold'",
             figure->title, TITLE_CHARACTERS);
    const scale up = draw_y_axis(out, figure), across = draw_x_axis(out, figure);
    buffer_format(out, "<path d='M%d %dV%dH%d' fill='none' stroke='#555'/>\n", LEFT, TOP, BOTTOM,
                  RIGHT);
    for (size_t s = 0; s < figure->series_count; s++) {
        draw_series(out, figure, &figure->series[s], &across, &up);
        draw_legend_entry(out, &figure->series[s], s);
    }
    buffer_add_text(out, "</svg>\n");
}
