#include "bench/peers/table.hpp"

#include <cmath>
#include <cstdio>

#include "bench/peers/settings.hpp"

void print_row(const Cells &cells)
{
    for (const std::string &cell : cells)
        std::printf("| %s ", cell.c_str());
    std::puts("|");
}

void print_heading(const Cells &cells, size_t labels)
{
    std::puts("");
    print_row(cells);
    for (size_t i = 0; i < cells.size(); i++)
        std::fputs(i < labels ? "|---" : "|--:", stdout);
    std::puts("|");
}

std::string count_cell(size_t count)
{
    std::string text = std::to_string(count);
    for (size_t end = text.size(); end > 3; end -= 3)
        text.insert(end - 3, ",");
    return text;
}

std::string figure_cell(double figure)
{
    if (figure >= 100)
        return count_cell(std::llround(figure));
    char text[32];
    std::snprintf(text, sizeof text, "%.3g", figure);
    return text;
}

std::string time_cell(double seconds, double per_second)
{
    if (std::isnan(seconds))
        return "failed";
    return std::isinf(seconds) ? "over " + figure_cell(time_limit()) + " s"
                               : figure_cell(seconds * per_second);
}

std::string ratio_cell(double above, double below)
{
    if (std::isnan(above) || std::isnan(below))
        return "failed";
    if (std::isinf(above) && std::isinf(below))
        return "unknown";
    if (std::isinf(above))
        return "over " + figure_cell(time_limit() / below);
    if (std::isinf(below))
        return "under " + figure_cell(above / time_limit());
    return figure_cell(above / below);
}

static std::string marked(double above, double below, bool within)
{
    const bool met = within && std::isfinite(above) && std::isfinite(below);
    return ratio_cell(above, below) + (met ? "" : ", **missed**");
}

std::string ratio_at_most(double above, double below, double target)
{
    return marked(above, below, above <= target * below);
}

std::string ratio_at_least(double above, double below, double target)
{
    return marked(above, below, above >= target * below);
}
