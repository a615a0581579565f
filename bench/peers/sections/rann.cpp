// RANN's `auto` beside the faster of the named algorithms, with the facilities in a VoR-tree.
#include <algorithm>
#include <cstdio>

#include "bench/peers/program.hpp"
#include "bench/peers/settings.hpp"
#include "bench/peers/table.hpp"

static void compare(const char *data, const Points &facilities, const Points &users)
{
    Database db;
    db.load("f", facilities, HL_VORTREE);
    db.load("u", users);
    const Points shuffled = sample(facilities, scaled(1000), 5);
    for (double factor : {1.1, 1.5, 2.0, 4.0, 10.0}) {
        // An answer grows with the square of the factor.
        const double count = std::max(20.0, static_cast<double>(shuffled.size()) / factor / factor);
        const Points sites(shuffled.begin(), shuffled.begin() + static_cast<ptrdiff_t>(count));
        std::vector<Trial> trials;
        for (const char *name : {"auto", "voronoi", "standard"}) {
            const hl_query query = with_algorithm(rann_count_query(db, factor), name);
            trials.emplace_back([&, query] { return seconds([&] { db.run_all(query, sites); }); });
        }
        // The first round warms the pool. Only an algorithm that takes long gets no other.
        const std::vector<double> best = best_trials(trials, 7, 0.4);
        const double micro = 1e6 / static_cast<double>(sites.size());
        print_row({data, figure_cell(factor), time_cell(best[0], micro), time_cell(best[1], micro),
                   time_cell(best[2], micro),
                   ratio_at_most(best[0], std::min(best[1], best[2]), 1.2)});
    }
}

static void run()
{
    print_heading(
        {"µs a query", "x", "`auto`", "`voronoi`", "`standard`", "to the faster (target 1.2)"});
    compare("uniform", uniform_points(scaled(1000000), 1), uniform_points(scaled(1000000), 2));
    const Points facilities = data_points(NA_FACILITIES), users = data_points(NA_USERS);
    if (facilities.empty() || users.empty())
        std::puts("\nNorth America is skipped: DATA does not have it");
    else
        compare("North America", facilities, users);
}

static const Section section("rann", run);
