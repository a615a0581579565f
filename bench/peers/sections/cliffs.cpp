// Single cases in which a plain method is far slower than usual.
#include <algorithm>
#include <cmath>
#include <cstdio>

#include "bench/peers/program.hpp"
#include "bench/peers/settings.hpp"
#include "bench/peers/shapes.hpp"
#include "bench/peers/table.hpp"

namespace
{
// A zone's time is its best of up to three, so that the slowest is not an interrupt's. The time
// limit may leave some of the zones out. A target of 0 is none.
void print_slowest_zone(const char *shape, size_t points, hl_metric metric, uint64_t k,
                        size_t zones, double target)
{
    const Points facilities = shape_facilities(shape, points), sites = sample(facilities, zones, 3);
    Database db;
    db.load("f", facilities, HL_RSTAR, metric);
    hl_zone_query query{};
    query.layer = db.layer("f");
    query.site.kind = HL_SITE_KEY;
    query.k = k;
    const Trial draw = [&] {
        hl_zone_result zone;
        hl_status status = HL_OK;
        const double took = seconds([&] { status = hl_zone(db.reader, &query, &zone); });
        if (status != HL_OK)
            std::fprintf(stderr, "a zone was refused: %s\n", hl_last_error());
        return status == HL_OK ? took : NAN;
    };
    double slowest = 0, spent = 0;
    size_t drawn = 0;
    for (; drawn < sites.size() && spent < time_limit(); drawn++) {
        query.site.key = sites[drawn].key;
        const double took = best_trials({draw}, 3, 0.1)[0];
        slowest = std::max(took, slowest); // in this order a refusal's NaN is kept
        spent += took;
    }
    const bool met = drawn == sites.size() && slowest <= target;
    print_row({shape, metric_name(metric), count_cell(points), count_cell(k), count_cell(drawn),
               time_cell(slowest, 1e3),
               target > 0 ? time_cell(target, 1e3) + (met ? "" : ", **missed**") : ""});
}

void time_zones()
{
    print_heading({"shape", "metric", "points", "k", "zones", "slowest, ms", "target"}, 2);
    for (hl_metric metric : {HL_PLANE, HL_SPHERE})
        print_slowest_zone("shore", scaled(200000), metric, 1, 300, 0.005);
    for (hl_metric metric : {HL_PLANE, HL_SPHERE})
        print_slowest_zone("even", scaled(100000), metric, 1000, 5, 0);
}

Trial ordered_insert(const Folder &folder, size_t count)
{
    const Points start = shape_facilities("even", 1000);
    Points road = shape_facilities("road", count);
    std::sort(road.begin(), road.end(),
              [](const hl_point &a, const hl_point &b) { return a.x < b.x; });
    int64_t key = start.back().key;
    for (hl_point &point : road)
        point.key = ++key;
    return [start, file = folder.csv(std::to_string(count) + ".csv", road)] {
        Database db;
        db.load("f", start, HL_VORTREE);
        return process_seconds({{"insert", db.path, "f", file}});
    };
}

void time_ordered_inserts()
{
    const Folder folder;
    const size_t few = scaled(10000), many = 10 * few;
    const std::vector<double> best =
        best_trials({ordered_insert(folder, few), ordered_insert(folder, many)}, 3, 1);
    print_heading({"insert", count_cell(few) + " points, s", count_cell(many) + " points, s",
                   "growth (target 15)"});
    print_row({"a road in order, into a VoR-tree", time_cell(best[0]), time_cell(best[1]),
               ratio_at_most(best[1], best[0], 15)});
}

void time_safe_zones()
{
    const Points facilities = shape_facilities("even", scaled(100000));
    Database db;
    db.load("rstar", facilities);
    db.load("vortree", facilities, HL_VORTREE);
    const std::string events = write_events(db.folder, shape_users("even", facilities.size()));
    auto monitor = [&](const char *layer, const char *algorithm) {
        return trial(
            {{"monitor", db.path, layer, "--factor", "1.5", "--safe-zones", "--algo", algorithm},
             events});
    };
    const std::vector<double> best = best_trials(
        {monitor("rstar", "auto"), monitor("vortree", "auto"), monitor("vortree", "voronoi")}, 3,
        3);
    print_heading({"`monitor --safe-zones`", "`auto`, s", "`voronoi` on a VoR-tree, s",
                   "ratio (target 1.2)"});
    for (size_t i = 0; i < 2; i++)
        print_row({i == 0 ? "R\\*-tree" : "VoR-tree", time_cell(best[i]), time_cell(best[2]),
                   ratio_at_most(best[i], best[2], 1.2)});
}

void run()
{
    time_zones();
    time_ordered_inserts();
    time_safe_zones();
}

const Section section("cliffs", run);
} // namespace
