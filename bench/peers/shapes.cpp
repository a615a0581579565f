#include "bench/peers/shapes.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <random>
#include <stdexcept>

namespace
{
// The sources of chance for one layer.
struct Dice {
    Dice(size_t count, uint64_t seed) : count(count), random(seed)
    {
    }
    double unit()
    {
        return std::uniform_real_distribution<double>()(random);
    }
    hl_vertex around(hl_vertex centre, double deviation)
    {
        return {centre.x + deviation * normal(random), centre.y + deviation * normal(random)};
    }
    // Zipf's law: the i-th of the places is chosen in proportion to 1 / i.
    size_t popular(size_t places)
    {
        if (zipf.max() + 1 != places)
            zipf = {places, 0.5, static_cast<double>(places) + 0.5, [](double i) { return 1 / i; }};
        return zipf(random);
    }

    size_t count, drawn = 0;
    std::mt19937_64 random;
    std::normal_distribution<double> normal;
    std::discrete_distribution<size_t> zipf;
};

// From the unit square to about the United States.
hl_vertex in_country(double x, double y)
{
    return {-120 + 45 * x, 28 + 20 * y};
}

hl_vertex landmark(size_t position)
{
    static const Points places = uniform_points(1000, 7);
    return in_country(places[position].x, places[position].y);
}

hl_vertex even(Dice &dice)
{
    const double x = dice.unit();
    return in_country(x, dice.unit());
}

hl_vertex city(Dice &dice)
{
    return dice.around({-87.6, 41.8}, 0.1);
}

hl_vertex towns(Dice &dice)
{
    static const Points spreads = uniform_points(300, 8);
    const size_t town = dice.popular(spreads.size());
    return dice.around(landmark(town), std::pow(10, -2.5 + 2.2 * spreads[town].x));
}

hl_vertex road(Dice &dice)
{
    const double along = dice.unit();
    return in_country(along, along);
}

hl_vertex on_curve(Dice &dice, double swell)
{
    const double turn = 2 * M_PI * dice.unit(), radius = 5 + swell * std::sin(5 * turn);
    return {-98 + radius * std::cos(turn), 38 + radius * std::sin(turn)};
}

hl_vertex shore(Dice &dice)
{
    return on_curve(dice, 1);
}

hl_vertex ring(Dice &dice)
{
    return on_curve(dice, 0);
}

hl_vertex addresses(Dice &dice)
{
    return landmark(dice.popular(1000));
}

hl_vertex zeros(Dice &dice)
{
    return dice.unit() < 0.05 ? hl_vertex{0, 0} : even(dice);
}

// The step is a power of two, so that equal distances tie exactly on the plane.
hl_vertex lattice(Dice &dice)
{
    const double side = std::ceil(std::sqrt(static_cast<double>(dice.count)));
    const double step = std::exp2(std::floor(std::log2(20 / side)));
    const auto position = static_cast<double>(dice.drawn);
    return {-120 + step * std::fmod(position, side), 28 + step * std::floor(position / side)};
}

hl_vertex pile(Dice &)
{
    return landmark(0);
}

hl_vertex islands(Dice &dice)
{
    return dice.around(dice.drawn % 2 ? hl_vertex{-157.9, 21.4} : hl_vertex{57.5, -20.2}, 0.05);
}

using Draw = hl_vertex (*)(Dice &);

const struct Shape {
    const char *name;
    Draw facility, user;
} SHAPES[] = {
    {"even", even, even},
    {"city", city, even},
    {"towns", towns, even},
    {"road", road, even},
    {"shore", shore, even},
    {"addresses", addresses, even},
    {"postcodes", addresses, addresses},
    {"zeros", zeros, zeros},
    {"lattice", lattice, lattice},
    {"pile", pile, even},
    {"ring", ring, even},
    {"islands", islands, islands},
};

const Shape &find_shape(const std::string &name)
{
    for (const Shape &shape : SHAPES)
        if (name == shape.name)
            return shape;
    throw std::runtime_error("no shape " + name);
}

Points draw_points(Draw draw, size_t count, uint64_t seed)
{
    Points points(count);
    Dice dice(count, seed);
    for (; dice.drawn < count; dice.drawn++) {
        const hl_vertex place = draw(dice);
        points[dice.drawn] = {0, std::round(place.x * 1e7) / 1e7, std::round(place.y * 1e7) / 1e7};
    }
    std::shuffle(points.begin(), points.end(), dice.random);
    int64_t key = 0;
    for (hl_point &point : points)
        point.key = ++key;
    return points;
}
} // namespace

Points shape_facilities(const std::string &shape, size_t count)
{
    return draw_points(find_shape(shape).facility, count, 1);
}

Points shape_users(const std::string &shape, size_t count)
{
    return draw_points(find_shape(shape).user, count, 2);
}

std::vector<std::string> shape_names()
{
    std::vector<std::string> names;
    for (const Shape &shape : SHAPES)
        names.emplace_back(shape.name);
    return names;
}

std::string write_events(const Folder &folder, const Points &users)
{
    std::string path = folder / "events";
    std::ofstream out(path);
    out.precision(10);
    for (int key = 1; key <= 100; key++)
        out << "watch," << key << '\n';
    for (size_t tick = 0; tick < 3; tick++) {
        for (size_t i = 0; i < users.size(); i++) {
            const hl_point &place = users[(i + tick) % users.size()];
            out << "move," << users[i].key << ',' << place.x << ',' << place.y << '\n';
        }
        out << "tick\n";
    }
    require(out.flush().good(), "cannot write the events");
    return path;
}

const char *metric_name(hl_metric metric)
{
    return metric == HL_PLANE ? "plane" : "sphere";
}
