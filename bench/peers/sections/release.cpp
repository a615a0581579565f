// RkNN beside the released program, which the environment variable RELEASE names.
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <unistd.h>

#include "bench/peers/program.hpp"
#include "bench/peers/settings.hpp"
#include "bench/peers/table.hpp"

namespace
{
// Each program reads a database that it wrote itself.
struct Side {
    std::string program;
    Folder folder{};

    void load(const char *layer, const std::string &file) const
    {
        Command command{{"load", folder / "db", layer, file, "--replace"}};
        command.program = program;
        require(std::isfinite(process_seconds(command)),
                "a load failed, or took over LIMIT seconds");
    }
    Command rknn(size_t k, const std::string &ids) const
    {
        Command command{{"rknn", folder / "db", "f", "u", "-k", std::to_string(k), "--count",
                         "--cache", "warm", "--ids", ids}};
        command.program = program;
        return command;
    }
    // Leaves the answers in the file "answers". Not timed, since statistics cost time.
    double candidates(size_t k, const std::string &ids) const
    {
        Command command = rknn(k, ids);
        command.words.insert(command.words.end(), {"--stats", folder / "stats"});
        command.output = folder / "answers";
        require(std::isfinite(process_seconds(command)), "rknn failed, or took over LIMIT seconds");
        return statistic(folder / "stats", "candidates");
    }
};

using Sides = std::array<Side, 2>; // ours, then the release

void load(const Sides &sides, const Points &facilities, const Points &users)
{
    const Folder folder;
    const std::string f = folder.csv("f.csv", facilities), u = folder.csv("u.csv", users);
    for (const Side &side : sides) {
        side.load("f", f);
        side.load("u", u);
    }
}

void compare(const Sides &sides, const char *data, size_t k, const Points &sites, double target)
{
    const Folder folder;
    const std::string all = folder.ids("all", sites), one = folder.ids("one", {sites[0]});
    const std::vector<double> best =
        best_trials({trial(sides[0].rknn(k, all)), trial(sides[1].rknn(k, all)),
                     trial(sides[0].rknn(k, one)), trial(sides[1].rknn(k, one))},
                    5, 4);
    // A run with one query measures starting, and filling the pool.
    const double ours = best[0] - best[2], theirs = best[1] - best[3];
    const auto count = static_cast<double>(sites.size());
    print_row({data, count_cell(k), time_cell(ours, 1e6 / (count - 1)),
               time_cell(theirs, 1e6 / (count - 1)), ratio_at_most(ours, theirs, target),
               figure_cell(target), figure_cell(sides[0].candidates(k, all) / count),
               figure_cell(sides[1].candidates(k, all) / count)});
    require(file_text(sides[0].folder / "answers") == file_text(sides[1].folder / "answers"),
            "the release's answers are not ours");
}

void run()
{
    const char *release = std::getenv("RELEASE");
    if (!release || access(release, X_OK) != 0) {
        std::puts("skipped: run make bench in a clone with its history, or set RELEASE to the "
                  "released program");
        return;
    }
    const Sides sides{Side{our_program()}, Side{release}};
    print_heading(
        {"rknn", "k", "ours, µs", "release, µs", "ratio", "target", "candidates, ours", "release"});
    const Points uniform = uniform_points(scaled(1000000), 1);
    load(sides, uniform, uniform_points(uniform.size(), 2));
    compare(sides, "uniform", 10, sample(uniform, scaled(80000), 3), 0.8);
    compare(sides, "uniform", 1000, sample(uniform, scaled(1500), 3), 0.8);

    const Points facilities = data_points(NA_FACILITIES), users = data_points(NA_USERS);
    if (facilities.empty() || users.empty()) {
        std::puts("\nNorth America is skipped: DATA does not have it");
        return;
    }
    load(sides, facilities, users);
    compare(sides, "North America", 10, sample(facilities, scaled(40000), 3), 0.65);
    compare(sides, "North America", 100, sample(facilities, scaled(8000), 3), 0.65);
}

const Section section("release", run);
} // namespace
