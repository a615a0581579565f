// Commands that read from the device, beside the same from the system's cache, and beside fio.
#include <cmath>
#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <unistd.h>

#include "bench/peers/program.hpp"
#include "bench/peers/settings.hpp"
#include "bench/peers/table.hpp"

namespace
{
constexpr double page_bytes = 4096;

// A database with the layers "f" and "u".
struct Layers {
    Layers(size_t facilities, size_t users) : users(users)
    {
        require(!std::isnan(load_uniform(db, "f", facilities, 1).seconds) &&
                    !std::isnan(load_uniform(db, "u", users, 2).seconds),
                "a load failed");
    }
    void fill_cache() const
    {
        std::ifstream file(pages);
        std::vector<char> block(1 << 20);
        while (file.read(block.data(), static_cast<std::streamsize>(block.size())))
            continue;
    }
    void empty_cache() const
    {
        const int file = open(pages.c_str(), O_RDONLY);
        const bool emptied = posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED) == 0;
        close(file);
        require(emptied, "cannot drop the pages from the system's cache");
    }

    const size_t users;
    const Folder folder;
    const std::string db = folder / "db", pages = db + "/pages";
};

// Prints a row, and gives the bytes a second.
double run_fio(const Layers &data, const char *title, const std::string &pattern,
               const std::string &size, const std::string &depth)
{
    Command fio{{"--name=device", "--filename=" + data.pages, "--readonly", "--direct=1",
                 "--invalidate=0", "--ioengine=libaio", "--rw=" + pattern, "--bs=" + size,
                 "--iodepth=" + depth, "--time_based", "--runtime=2", "--minimal"},
                "/dev/null",
                data.folder / "fio",
                "fio"};
    require(!std::isnan(process_usage(fio).seconds), "fio failed");
    std::istringstream fields(file_text(fio.output));
    std::string kibibytes;
    for (int field = 0; field < 7; field++) // the seventh is the rate of reading
        std::getline(fields, kibibytes, ';');
    const double rate = std::stod(kibibytes) * 1024;
    print_row({title, figure_cell(rate / 1e6), figure_cell(rate / page_bytes)});
    return rate;
}

struct Device {
    explicit Device(const Layers &data)
    {
        print_heading({"fio, direct", "MB/s", "pages a second"});
        sequential = run_fio(data, "sequential, 1 MiB at depth 4", "read", "1M", "4");
        shallow = run_fio(data, "random, 4 KiB at depth 1", "randread", "4k", "1");
        deep = run_fio(data, "random, 4 KiB at depth 32", "randread", "4k", "32");
    }

    double sequential, shallow, deep;
};

bool takes_direct(const std::string &command)
{
    const Folder folder;
    run_program({command, "--help"}, folder / "help");
    return file_text(folder / "help").find("--direct") != std::string::npos;
}

struct Work {
    std::string title;
    std::vector<std::string> words;
    double target = 0; // none
};

void compare(const Layers &data, const Device &device, const Work &work)
{
    auto run_once = [&](const Command &command) {
        const Usage usage = process_usage(command);
        std::filesystem::remove_all(data.folder / "copy");
        return usage;
    };
    Command command{work.words};
    data.fill_cache();
    const Usage warm = run_once(command);
    const bool direct = takes_direct(work.words[0]);
    if (direct)
        command.words.emplace_back("--direct");
    data.empty_cache();
    const Usage cold = run_once(command);
    print_row({work.title + (direct ? "" : " (cache emptied)"), count_cell(data.users),
               time_cell(warm.seconds), time_cell(cold.seconds),
               work.target ? ratio_at_most(cold.seconds, warm.seconds, work.target)
                           : ratio_cell(cold.seconds, warm.seconds),
               work.target ? figure_cell(work.target) : "", time_cell(cold.peak_mib),
               time_cell(cold.read_bytes / 1e6),
               time_cell(cold.read_bytes / device.sequential) + " / " +
                   time_cell(cold.read_bytes / device.deep) + " / " +
                   time_cell(cold.read_bytes / device.shallow)});
}

void run()
{
    const size_t facilities = scaled(1000000);
    const Layers large(facilities, scaled(20000000)), small(scaled(200000), scaled(4000000));
    const Points sites = sample(uniform_points(facilities, 1), scaled(20000), 3);
    const std::string ids = large.folder.ids("ids", sites);
    const Device device(large);
    print_heading({"command", "users", "cached, s", "cold, s", "ratio", "target", "peak MiB",
                   "MB read", "fio's seconds: sequential / depth 32 / depth 1"});
    compare(large, device, {"`influence`", {"influence", large.db, "f", "u", "-k", "1"}, 1.5});
    compare(large, device,
            {count_cell(sites.size()) + " `rknn`, 8M pool",
             {"rknn", large.db, "f", "u", "-k", "10", "--count", "--ids", ids, "--buffer", "8M"},
             3});
    const Work scans[] = {
        {"`knn --each`", {"knn", small.db, "f", "--each", "u", "-k", "1", "--count"}},
        {"`dump`", {"dump", small.db, "u"}},
        {"`check`", {"check", small.db}},
        {"`backup`", {"backup", small.db, small.folder / "copy"}}};
    for (const Work &scan : scans)
        compare(small, device, scan);
}

const Section section("cold", run);
} // namespace
