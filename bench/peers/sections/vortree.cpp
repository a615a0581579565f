// The VoR-tree: its load beside CGAL's triangulation, and its algorithms beside the R*-tree's.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>

#include "bench/peers/libraries/cgal.hpp"

static void compare_loads(const Points &points)
{
    const Folder folder;
    const std::string file = folder.csv("points.csv", points);
    int loads = 0;
    auto load = [&] {
        run_program({"load", folder / std::to_string(loads++), "f", file, "--index", "vortree"});
    };
    const std::vector<double> best = best_seconds({load, cgal_triangulation(points)}, 3);
    std::printf("load 10^6 points from CSV, synced: %.2f s; CGAL in memory: %.2f s; ratio %s\n\n",
                best[0], best[1], at_most(best[0] / best[1], 2).c_str());
}

static void compare_conic(const Database &db, const Points &points)
{
    Points middle;
    std::copy_if(points.begin(), points.end(), std::back_inserter(middle), [](const hl_point &p) {
        return std::fabs(p.x - 0.5) < 0.25 && std::fabs(p.y - 0.5) < 0.25;
    });
    std::puts("monochromatic, stored sites in the middle quarter; slice has six partitions");
    std::printf("%6s %-6s %6s %11s %10s %10s %14s %12s\n", "k", "algo", "sites", "candidates",
                "verified", "accessed", "6k+8.7sqrt(k)", "ms a query");
    for (uint64_t k : {10, 100, 1000, 10000})
        for (const std::string name : {"csd", "slice", "vr"}) {
            // One such query takes minutes. It verifies every one of csd's candidates.
            if (name == "vr" && k > 1000)
                continue;
            hl_query query = with_algorithm(rknn_count_query(db, k), name.c_str());
            query.users = nullptr;
            query.partitions = 6;
            const size_t most = name == "vr" ? 1000000 / k / k : 30000 / k;
            const Points sites = sample(middle, std::clamp<size_t>(most, 1, 500), 4);
            if (sites.size() > 3)
                db.run_all(query, sites);
            const hl_counters total = db.run_all(query, sites);
            const auto count = static_cast<double>(sites.size()), size = static_cast<double>(k);
            std::printf("%6.0f %-6s %6.0f %11.1f %10.1f %10.1f %14.1f %12.3f\n", size, name.c_str(),
                        count, static_cast<double>(total.candidates) / count,
                        static_cast<double>(total.verified) / count,
                        static_cast<double>(total.points_accessed) / count,
                        6 * size + 8.7 * std::sqrt(size), total.seconds * 1e3 / count);
        }
}

static void compare_rann(const Database &db, const Points &points, const char *data)
{
    const Points sites = sample(points, 300, 5);
    const auto count = static_cast<double>(sites.size());
    for (double factor : {1.1, 1.5, 4.0})
        for (const char *name : {"standard", "voronoi", "auto"}) {
            const hl_query query = with_algorithm(rann_count_query(db, factor), name);
            const hl_counters cold = db.run_all(query, sites, true);
            const double warm = best_seconds({[&] { db.run_all(query, sites); }}, 2)[0];
            std::printf("%-14s %4.1f %-9s %12.1f %11.1f\n", data, factor, name, warm * 1e6 / count,
                        static_cast<double>(cold.page_reads) / count);
        }
}

// The layer "plain" has the points of "f" and no Voronoi diagram.
static void compare_rann_without_diagram(const Database &db, const Points &points)
{
    const Points sites = sample(points, 5000, 5);
    const hl_query voronoi = with_algorithm(rann_count_query(db, 1.5), "voronoi");
    hl_query plain = rann_count_query(db, 1.5);
    plain.layer = db.layer("plain");
    for (const hl_point &site : sites)
        require(db.run(plain, site.key) == db.run(voronoi, site.key), "auto and voronoi differ");
    const std::vector<double> best = best_seconds(
        {[&] { db.run_all(plain, sites); }, [&] { db.run_all(voronoi, sites); }}, 3, false);
    const double micro = 1e6 / static_cast<double>(sites.size());
    std::printf("\nrann x=1.5: auto with no VoR-tree %.1f us; voronoi %.1f us; speed-up %s\n",
                best[0] * micro, best[1] * micro, at_least(best[1] / best[0], 1).c_str());
}

static void run()
{
    const Points facilities = uniform_points(1000000, 1);
    compare_loads(facilities);
    Database db;
    db.load("f", facilities, HL_VORTREE);
    db.load("u", uniform_points(1000000, 2));
    db.load("plain", facilities);
    compare_conic(db, facilities);
    compare_rann_without_diagram(db, facilities);

    std::printf("\n%-14s %4s %-9s %12s %11s\n", "RANN", "x", "algo", "us, warm", "cold reads");
    compare_rann(db, facilities, "uniform");
    const Points real = data_points(NA_FACILITIES);
    if (real.empty())
        return;
    Database america;
    america.load("f", real, HL_VORTREE);
    america.load("u", data_points(NA_USERS));
    compare_rann(america, real, "North America");
}

static const Section section("vortree", run);
