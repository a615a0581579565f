// What text ids and columns cost: to load, to store, to print and to dump.
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <random>

#include "bench/peers/program.hpp"
#include "bench/peers/settings.hpp"
#include "bench/peers/table.hpp"

namespace
{
std::string uuid(std::mt19937_64 &random)
{
    std::string text = "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx";
    uint64_t bits = 0;
    for (size_t i = 0; i < text.size(); i++, bits >>= 4) {
        if (i % 16 == 0)
            bits = random();
        if (text[i] == 'x')
            text[i] = "0123456789abcdef"[bits & 15];
    }
    return text;
}

// Odd columns are one of 1,000 labels, and even ones are numbers below a million.
void write_rows(const std::string &path, size_t count, bool uuids, int columns)
{
    std::ofstream out(path);
    std::mt19937_64 random(count);
    std::string line = "id,x,y";
    for (int column = 1; column <= columns; column++)
        line += ",c" + std::to_string(column);
    out << line << '\n';
    for (const hl_point &point : uniform_points(count, 1)) {
        line = uuids ? uuid(random) : std::to_string(point.key);
        for (const double coordinate : {point.x, point.y})
            line += ",0." + std::to_string(1000000000 + int(coordinate * 1e9)).substr(1);
        for (int column = 1; column <= columns; column++)
            line += column % 2 ? ",label" + std::to_string(random() % 1000)
                               : "," + std::to_string(random() % 1000000);
        out << line << '\n';
    }
    require(out.flush().good(), "cannot write the rows");
}

// A database with the one layer "f". Making it prints a row of the first table.
struct Layer {
    Layer(const char *title, size_t count, bool uuids, int columns)
    {
        const std::string rows = folder / "rows.csv";
        write_rows(rows, count, uuids, columns);
        const double load = process_usage({{"load", db, "f", rows}}).seconds;
        require(!std::isnan(load), "a load failed");
        std::filesystem::remove(rows);
        const auto points = static_cast<double>(count);
        double bytes = 0;
        for (const auto &file : std::filesystem::directory_iterator(db))
            bytes += static_cast<double>(file.file_size());
        dump = process_usage({{"dump", db, "f"}}).seconds / points;
        print_row({title, count_cell(count), time_cell(load), time_cell(dump, 1e9),
                   uuids ? figure_cell(bytes / points) : ratio_at_most(bytes, points, 30),
                   uuids ? "" : "30"});
    }

    Command knn(size_t k, const std::string &sites, const char *columns = nullptr) const
    {
        Command command{{"knn", db, "f", "-k", std::to_string(k), "--points", sites}};
        if (columns)
            command.words.insert(command.words.end(), {"--with", columns});
        return command;
    }

    const Folder folder;
    const std::string db = folder / "db";
    double dump = 0; // seconds a point
};

void compare_printing(const Layer &integers, const Layer &uuids, const Layer &wide)
{
    print_heading({"rows of `knn`", "k", "seconds", "ratio to integer ids", "target"});
    const char *const titles[] = {"UUIDs", "UUIDs, layer with 20 columns",
                                  "UUIDs and 2 of the 20 columns"};
    const double targets[] = {3, 3, 4};
    for (const size_t k : {10, 100, 1000}) {
        const Folder folder;
        const std::string sites = folder.csv("sites.csv", uniform_points(scaled(1000000 / k), 3));
        const std::vector<double> best =
            best_trials({trial(integers.knn(k, sites)), trial(uuids.knn(k, sites)),
                         trial(wide.knn(k, sites)), trial(wide.knn(k, sites, "c1,c2"))},
                        3, 1.5);
        print_row({"integer ids", count_cell(k), time_cell(best[0]), "", ""});
        for (size_t i = 0; i < std::size(titles); i++)
            print_row({titles[i], count_cell(k), time_cell(best[i + 1]),
                       ratio_at_most(best[i + 1], best[0], targets[i]), figure_cell(targets[i])});
    }
}

void count_cold_pages(const Layer &wide)
{
    print_heading({"rows of a cold query", "tree pages", "record pages, UUIDs", "with 2 columns"},
                  0);
    constexpr size_t queries = 20;
    const Folder folder;
    const std::string sites = folder.csv("sites.csv", uniform_points(queries, 4));
    const std::string stats = folder / "stats";
    auto pages = [&](const char *role) { return figure_cell(statistic(stats, role) / queries); };
    auto run_cold = [&](Command command) {
        command.words.insert(command.words.end(), {"--cache", "cold", "--stats", stats});
        run_program(command.words);
    };
    for (const size_t k : {10, 100, 1000, 10000}) {
        run_cold(wide.knn(k, sites));
        Cells row{count_cell(k), pages("facilities"), pages("attributes")};
        run_cold(wide.knn(k, sites, "c1,c2"));
        row.push_back(pages("attributes"));
        print_row(row);
    }
}

void run()
{
    const size_t count = scaled(1000000);
    print_heading(
        {"layer", "points", "`load`, s", "`dump`, ns a point", "bytes a point", "target"});
    const Layer integers("consecutive ids", count, false, 0);
    const Layer uuids("UUIDs", count, true, 0);
    const double larger_dump = Layer("UUIDs", 4 * count, true, 0).dump;
    const Layer wide("UUIDs and 20 columns", count, true, 20);
    std::printf(
        "\nWith four times the points, `dump` takes %s times as long a point (linear is 1).\n",
        ratio_cell(larger_dump, uuids.dump).c_str());
    compare_printing(integers, uuids, wide);
    count_cold_pages(wide);
}

const Section section("records", run);
} // namespace
