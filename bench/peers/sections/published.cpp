// RkNN by auto beside each published algorithm that runs on two R*-trees.
#include <algorithm>
#include <cmath>
#include <cstdio>

#include "bench/peers/comparison.hpp"

namespace
{
constexpr double round_seconds = 0.1, slowest_query_seconds = 1;

struct Rival {
    const char *name;
    double seconds = 0;  // a query, at the last k
    double expected = 0; // at the next k, which is ten times as large
};

std::vector<Rival> published_algorithms(const Database &db)
{
    std::vector<Rival> rivals;
    for (size_t i = 0; const char *name = hl_algorithm_name(HL_RKNN, i); i++) {
        if (name == std::string("auto") || name == std::string("brute"))
            continue;
        const hl_query query = with_algorithm(rknn_count_query(db, 1), name);
        hl_result result;
        const hl_status status = hl_run(db.reader, &query, &result);
        if (status == HL_UNSUPPORTED)
            continue;
        check(status);
        rivals.push_back({name});
    }
    return rivals;
}

// Returns as many of the sites as fit a round, or none if the first takes too long. It checks each
// answer against auto, which also warms the pool.
Points affordable_sites(const Database &db, const hl_query &query, const Points &sites)
{
    Points taken;
    double spent = 0;
    for (const hl_point &site : sites) {
        const uint64_t expected = db.run(with_algorithm(query, "auto"), site.key);
        spent += seconds([&] { require(db.run(query, site.key) == expected, "answers differ"); });
        if (taken.empty() && spent > slowest_query_seconds)
            break;
        taken.push_back(site);
        if (spent > (taken.size() < 3 ? slowest_query_seconds : round_seconds))
            break;
    }
    return taken;
}

// Seconds a query, or infinity if the rival is left out.
double time_rival(const Database &db, uint64_t k, Rival &rival, const Points &all_sites)
{
    std::printf("%6ju %-8s ", static_cast<uintmax_t>(k), rival.name);
    // A query cannot be interrupted, so a slow rival's time is predicted from the smaller k.
    if (rival.expected > slowest_query_seconds) {
        std::puts("left out: its growth points to over a second a query");
        return INFINITY;
    }
    const hl_query query = with_algorithm(rknn_count_query(db, k), rival.name);
    const Points sites = affordable_sites(db, query, all_sites);
    if (sites.empty()) {
        std::puts("left out: its first query took over a second");
        rival.expected = INFINITY;
        return INFINITY;
    }
    const int rounds = sites.size() > 3 ? 2 : 1;
    const double each = best_seconds({[&] { db.run_all(query, sites); }}, rounds, false)[0] /
                        static_cast<double>(sites.size());
    rival.expected = rival.seconds > 0 ? each * each / rival.seconds : each;
    rival.seconds = each;
    std::printf("%6zu %12.1f\n", sites.size(), each * 1e6);
    return each;
}

void compare_times(const Million &data, uint64_t k, std::vector<Rival> &rivals, double target)
{
    // Timed on all the sites: on a rival's few, auto would find its pages in the processor's cache.
    const Points sites = data.sites(k);
    const hl_query query = rknn_count_query(data.db, k);
    const double ours = best_seconds({[&] { data.db.run_all(query, sites); }}, 2)[0] /
                        static_cast<double>(sites.size());
    std::printf("%6ju %-8s %6zu %12.1f\n", static_cast<uintmax_t>(k), "auto", sites.size(),
                ours * 1e6);
    std::pair<double, const char *> best{INFINITY, "none"};
    for (Rival &rival : rivals) {
        const double each = time_rival(data.db, k, rival, sites);
        if (each < best.first)
            best = {each, rival.name};
    }
    std::printf("%6ju speed-up over %s: %s\n", static_cast<uintmax_t>(k), best.second,
                at_least(best.first / ours, target).c_str());
}

void compare_cold_reads(const Million &data, uint64_t k)
{
    const Points sites = sample(data.facilities, std::clamp<size_t>(3000 / k, 3, 500), 3);
    auto reads = [&](const char *name) {
        const hl_query query = with_algorithm(rknn_count_query(data.db, k), name);
        return static_cast<double>(data.db.run_all(query, sites, true).page_reads) /
               static_cast<double>(sites.size());
    };
    const double ours = reads("auto"), theirs = reads("infzone");
    std::printf("%6ju %6zu %9.1f %9.1f  %s\n", static_cast<uintmax_t>(k), sites.size(), ours,
                theirs, at_most(ours / theirs, 1.25).c_str());
}

void run()
{
    const Million &data = Million::get();
    const std::pair<uint64_t, double> targets[] = {{1, 1}, {10, 3}, {100, 1}, {1000, 10}};
    std::vector<Rival> rivals = published_algorithms(data.db);
    std::puts("10^6 + 10^6 points, counting, warm pool, random stored facilities");
    std::printf("%6s %-8s %6s %12s\n", "k", "algo", "sites", "us a query");
    for (const auto &[k, target] : targets)
        compare_times(data, k, rivals, target);
    std::printf("\npage reads a query, on an empty pool\n%6s %6s %9s %9s  %s\n", "k", "sites",
                "auto", "infzone", "ratio");
    for (const auto &row : targets)
        compare_cold_reads(data, row.first);
}

const Section section("published", run);
} // namespace
