// Temporary files.
#include <cinttypes>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <unistd.h>

#include "bench/peers/bench.hpp"

Folder::Folder() : path(std::filesystem::temp_directory_path() / "hinterland-bench-XXXXXX")
{
    if (!mkdtemp(path.data()))
        throw std::runtime_error("cannot make " + path);
}

Folder::~Folder()
{
    remove_tree(path.c_str());
}

std::string Folder::operator/(const std::string &name) const
{
    return path + "/" + name;
}

std::string Folder::csv(const std::string &name, const Points &points) const
{
    std::string file = *this / name;
    std::FILE *out = std::fopen(file.c_str(), "w");
    if (!out)
        throw std::runtime_error("cannot write " + file);
    std::fputs("id,x,y\n", out);
    for (const hl_point &point : points)
        std::fprintf(out, "%" PRId64 ",%.17g,%.17g\n", point.key, point.x, point.y);
    // Synced, so that writing it back does not slow what is timed next.
    const bool written = std::fflush(out) == 0 && fsync(fileno(out)) == 0;
    if (std::fclose(out) != 0 || !written)
        throw std::runtime_error("cannot write " + file);
    return file;
}

std::string Folder::ids(const std::string &name, const Points &points) const
{
    std::string file = *this / name;
    std::ofstream out(file);
    for (const hl_point &point : points)
        out << point.key << '\n';
    if (!out.flush())
        throw std::runtime_error("cannot write " + file);
    return file;
}
