// Each set of vector kernels, from the one in use down. A process chooses its set once, so each
// runs as the program, which reports the time that its queries took.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "bench/peers/comparison.hpp"

namespace
{
std::string contents(const std::string &path)
{
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    return text.str();
}

struct Outcome {
    double seconds;
    std::string output;
};

Outcome run_with(const std::string &kernels, std::vector<std::string> words)
{
    const Folder folder;
    words.insert(words.end(), {"--cache", "warm", "--stats", folder / "stats"});
    setenv("HINTERLAND_KERNELS", kernels.c_str(), 1);
    run_program(words, folder / "output");
    setenv("HINTERLAND_KERNELS", hl_kernels(), 1);
    const std::string stats = contents(folder / "stats"), field = "\"seconds\":";
    const size_t place = stats.find(field);
    require(place != std::string::npos, "--stats gave no time");
    return {std::stod(stats.substr(place + field.size())), contents(folder / "output")};
}

void compare(const Million &data, const std::vector<std::string> &sets, const std::string &command,
             uint64_t k)
{
    const Folder folder;
    const Points sites = sample(data.facilities, 300000 / k, 3);
    std::vector<std::string> words{command, data.db.path, "f"};
    if (command == "rknn")
        words.insert(words.end(), {"u", "--count"});
    words.insert(words.end(), {"-k", std::to_string(k), "--ids", folder.ids("ids", sites)});

    std::vector<double> best(sets.size(), INFINITY);
    std::string first_output;
    for (int round = 0; round < 2; round++)
        for (size_t i = 0; i < sets.size(); i++) {
            const Outcome outcome = run_with(sets[i], words);
            if (first_output.empty())
                first_output = outcome.output;
            require(outcome.output == first_output, "the kernels' answers differ");
            best[i] = std::min(best[i], outcome.seconds / static_cast<double>(sites.size()));
        }
    const double boost = fastest(data.boost, sites, k).seconds;
    for (size_t i = 0; i < sets.size(); i++)
        std::printf("%-5s %6ju %-9s %11.2f %10.2f %13.2f\n", command.c_str(),
                    static_cast<uintmax_t>(k), sets[i].c_str(), best[i] * 1e6, best[i] / best[0],
                    best[i] / boost);
}

void run()
{
    const Million &data = Million::get();
    std::vector<std::string> sets{"avx512", "avx2", "portable"};
    sets.erase(sets.begin(), std::find(sets.begin(), sets.end(), hl_kernels()));
    std::puts("10^6 + 10^6 points, warm pool, the program's own query time, best of 2 rounds");
    std::printf("%-5s %6s %-9s %11s %10s %13s\n", "work", "k", "kernels", "us a query", "to widest",
                "to Boost kNN");
    compare(data, sets, "knn", 10);
    for (uint64_t k : {10, 1000})
        compare(data, sets, "rknn", k);
}

const Section section("kernels", run);
} // namespace
