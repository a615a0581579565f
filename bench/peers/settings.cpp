#include "bench/peers/settings.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <stdexcept>
#include <string>

static double setting(const char *name, double otherwise)
{
    const char *text = std::getenv(name);
    if (!text || !*text)
        return otherwise;
    char *end = nullptr;
    const double value = std::strtod(text, &end);
    if (*end || !(value > 0 && value <= 1e6))
        throw std::runtime_error(std::string(name) + " must be above 0 and at most 1000000");
    return value;
}

double scale()
{
    return setting("SCALE", 1);
}

double time_limit()
{
    return setting("LIMIT", 5 * std::max(scale(), 1.0));
}

size_t scaled(size_t count)
{
    return std::max<size_t>(100, std::llround(static_cast<double>(count) * scale()));
}
