// Whole processes on each shape: beside even data, and beside a tenth of the points.
#include "bench/peers/shapes.hpp"

#include <array>
#include <cmath>
#include <cstdio>

#include "bench/peers/program.hpp"
#include "bench/peers/settings.hpp"
#include "bench/peers/table.hpp"

namespace
{
constexpr std::array<size_t, 3> SIZES{10000, 100000, 1000000};
constexpr std::array<hl_metric, 2> METRICS{HL_PLANE, HL_SPHERE};
constexpr double TO_EVEN = 5;

struct Work {
    const char *title;
    std::vector<std::string> words; // the database goes after the first
    size_t sizes;                   // how many of SIZES
    double growth;
    bool beside_even;
};

using Times = std::vector<double>;                                 // by size
using ShapeTimes = std::array<std::vector<Times>, METRICS.size()>; // by metric, then work

Trial work_trial(const Work &work, const Database &db, const std::string &events)
{
    Command command{work.words};
    command.words.insert(command.words.begin() + 1, db.path);
    if (work.words[0] == "monitor")
        command.input = events;
    return trial(command);
}

ShapeTimes measure(const std::string &shape, const std::vector<Work> &works)
{
    ShapeTimes all;
    all.fill(std::vector<Times>(works.size()));
    for (size_t size = 0; size < SIZES.size(); size++) {
        const Points facilities = shape_facilities(shape, scaled(SIZES[size]));
        const Points users = shape_users(shape, facilities.size());
        const Folder folder;
        // Only influence runs at the last size.
        const std::string events = size + 1 < SIZES.size() ? write_events(folder, users) : "";
        for (size_t metric = 0; metric < METRICS.size(); metric++) {
            Database db;
            db.load("f", facilities, HL_RSTAR, METRICS[metric]);
            db.load("u", users, HL_RSTAR, METRICS[metric]);
            for (size_t i = 0; i < works.size(); i++) {
                Times &times = all[metric][i];
                if (size >= works[i].sizes)
                    continue;
                const bool hopeless = size > 0 && std::isinf(times.back());
                times.push_back(hopeless
                                    ? INFINITY
                                    : best_trials({work_trial(works[i], db, events)}, 3, 0.2)[0]);
            }
        }
    }
    return all;
}

// The ratios are the worst over the sizes.
void add_cells(Cells &row, const Work &work, const Times &times, const Times &even)
{
    auto worse = [](double ratio, double worst) { return std::isnan(ratio) || ratio > worst; };
    size_t slowest = 0, steepest = 1;
    for (size_t size = 1; size < times.size() && std::isfinite(times[size - 1]); size++) {
        if (worse(times[size] / even[size], times[slowest] / even[slowest]))
            slowest = size;
        if (worse(times[size] / times[size - 1], times[steepest] / times[steepest - 1]))
            steepest = size;
    }
    row.push_back(time_cell(times.back()));
    if (work.beside_even)
        row.push_back(ratio_at_most(times[slowest], even[slowest], TO_EVEN));
    row.push_back(ratio_at_most(times[steepest], times[steepest - 1], work.growth));
}

Cells heading(const Work &work)
{
    Cells cells{"shape"};
    for (hl_metric metric : METRICS) {
        cells.push_back(metric_name(metric) + std::string(", s"));
        if (work.beside_even)
            cells.push_back("to even (target " + figure_cell(TO_EVEN) + ")");
        cells.push_back("growth (target " + figure_cell(work.growth) + ")");
    }
    return cells;
}

void run()
{
    const std::vector<Work> works{
        {"influence -k 10", {"influence", "f", "u", "-k", "10"}, 3, 15, true},
        {"monitor -k 8", {"monitor", "f", "-k", "8"}, 2, 15, true},
        {"zone --all -k 1", {"zone", "f", "--all", "-k", "1"}, 2, 15, true},
        {"influence --factor 1.5", {"influence", "f", "u", "--factor", "1.5"}, 2, 40, false},
        {"influence --factor 100", {"influence", "f", "u", "--factor", "100"}, 2, 40, false},
    };
    const std::vector<std::string> shapes = shape_names();
    std::vector<ShapeTimes> measured;
    for (size_t i = 0; i < works.size(); i++) {
        std::printf("\n`%s`, with seconds at %s points a layer:\n", works[i].title,
                    count_cell(scaled(SIZES[works[i].sizes - 1])).c_str());
        print_heading(heading(works[i]));
        for (size_t shape = 0; shape < shapes.size(); shape++) {
            if (i == 0) // each database is made once, for all the tables
                measured.push_back(measure(shapes[shape], works));
            Cells row{shapes[shape]};
            for (size_t metric = 0; metric < METRICS.size(); metric++)
                add_cells(row, works[i], measured[shape][metric][i], measured[0][metric][i]);
            print_row(row);
        }
    }
}

const Section section("shapes", run);
} // namespace
