// Tables in Markdown, as docs/benchmarks.md has them.
#pragma once

#include <string>
#include <vector>

using Cells = std::vector<std::string>;

// The first `labels` columns are aligned left, and the others right.
void print_heading(const Cells &cells, size_t labels = 1);
void print_row(const Cells &cells);

std::string count_cell(size_t count);   // "10,000"
std::string figure_cell(double figure); // three digits or more

// A time in seconds, as program.hpp gives it, printed in units of which a second has per_second.
std::string time_cell(double seconds, double per_second = 1);

// The ratio of two such times. With one over the limit it is a bound, as "over 12".
std::string ratio_cell(double above, double below);

// The same, marked unless it is known to meet the target.
std::string ratio_at_most(double above, double below, double target);
std::string ratio_at_least(double above, double below, double target);
