// Answers of a million users each: counting must not read the pages that are wholly inside.
#include <algorithm>
#include <cstdio>

#include "bench/peers/bench.hpp"

static void run()
{
    const uint64_t k = 10, users = 10000000;
    const Points facilities = uniform_points(100, 1);
    Database db;
    db.load("f", facilities);
    db.load("u", uniform_points(users, 2));
    const hl_query query = rknn_count_query(db, k);
    const auto pages = static_cast<double>(hl_layer_describe(query.users).tree_pages);

    uint64_t reads = 0, most = 0, counted = 0;
    for (const hl_point &site : facilities) {
        const uint64_t read = db.run_all(query, {site}, true).reads_by_role[HL_ROLE_USERS];
        reads += read;
        most = std::max(most, read);
        counted += db.run(query, site.key);
    }
    require(counted == k * users, "the answers do not hold each user k times");
    const double warm = best_seconds({[&] { db.run_all(query, facilities); }}, 2)[0];

    const auto count = static_cast<double>(facilities.size());
    const double mean = static_cast<double>(reads) / count;
    std::printf(
        "100 facilities, 10^7 users in %.0f tree pages, k=10, counting from every facility\n"
        "users' pages read on an empty pool: mean %.1f, most %ju; %.2f ms a query when warm\n"
        "per cent of the users' pages: mean %s, most %.2f\n",
        pages, mean, static_cast<uintmax_t>(most), warm * 1e3 / count,
        at_most(100 * mean / pages, 2).c_str(), 100 * static_cast<double>(most) / pages);
}

static const Section section("few-facilities", run);
