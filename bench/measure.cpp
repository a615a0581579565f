#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <stdexcept>
#include <zlib.h>

#include "bench/bench.hpp"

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

Points data_points(const std::string &name)
{
    Points points;
    const char *folder = std::getenv("DATA");
    gzFile file = folder ? gzopen((folder + ("/" + name)).c_str(), "rb") : nullptr;
    if (!file)
        return points;
    char line[256];
    while (char *next = gzgets(file, line, sizeof line))
        points.push_back(
            {std::strtoll(next, &next, 10), std::strtod(next, &next), std::strtod(next, &next)});
    gzclose(file);
    return points;
}

double seconds(const std::function<void()> &work)
{
    auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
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
