#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <random>
#include <stdexcept>

#include "base/clock.h"
#include "bench/peers/bench.hpp"

Points uniform_points(size_t count, uint64_t seed)
{
    std::mt19937_64 random(seed);
    std::uniform_real_distribution<double> unit;
    Points points(count);
    int64_t key = 0;
    for (hl_point &point : points)
        point = {++key, unit(random), unit(random)};
    return points;
}

Points sample(const Points &points, size_t count, uint64_t seed)
{
    Points chosen = points;
    std::shuffle(chosen.begin(), chosen.end(), std::mt19937_64(seed));
    chosen.resize(std::min(count, chosen.size()));
    return chosen;
}

Points data_points(const char *name)
{
    hl_point *read = nullptr;
    size_t count = 0;
    const hl_status status = dataset_read(name, &read, &count);
    if (status != HL_NOT_FOUND)
        check(status);
    const std::unique_ptr<hl_point, void (*)(void *)> owner(read, std::free);
    return {read, read + count};
}

double seconds(const std::function<void()> &work)
{
    const double start = wall_seconds();
    work();
    return wall_seconds() - start;
}

std::vector<double> best_seconds(const std::vector<std::function<void()>> &contenders, int rounds,
                                 bool warm_up)
{
    if (warm_up)
        for (const auto &contender : contenders)
            contender();
    std::vector<double> best(contenders.size(), INFINITY);
    for (int round = 0; round < rounds; round++)
        for (size_t i = 0; i < contenders.size(); i++)
            best[i] = std::min(best[i], seconds(contenders[i]));
    return best;
}

static std::string verdict(double figure, const char *side, double target, bool met)
{
    char text[80];
    std::snprintf(text, sizeof text, "%.2f (target at %s %g: %s)", figure, side, target,
                  met ? "met" : "MISSED");
    return text;
}

std::string at_most(double figure, double target)
{
    return verdict(figure, "most", target, figure <= target);
}

std::string at_least(double figure, double target)
{
    return verdict(figure, "least", target, figure >= target);
}

void require(bool condition, const char *complaint)
{
    if (!condition)
        throw std::runtime_error(complaint);
}
