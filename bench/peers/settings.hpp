// Settings from the environment. One that is not a positive number throws.
#pragma once

#include <cstddef>

double scale();      // SCALE, or 1
double time_limit(); // LIMIT, or 5 seconds for each unit of a SCALE above 1

// A number of points times SCALE, and at least 100.
size_t scaled(size_t count);
