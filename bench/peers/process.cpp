// Temporary files, and the program as a user runs it.
#include <cinttypes>
#include <cstdlib>
#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <spawn.h>
#include <stdexcept>
#include <sys/wait.h>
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

void run_program(std::vector<std::string> words, const std::string &output)
{
    const char *program = std::getenv("HINTERLAND");
    words.insert(words.begin(), program ? program : "build/hinterland");
    std::vector<char *> arguments(words.size() + 1);
    for (size_t i = 0; i < words.size(); i++)
        arguments[i] = words[i].data();
    posix_spawn_file_actions_t quiet;
    posix_spawn_file_actions_init(&quiet);
    posix_spawn_file_actions_addopen(&quiet, STDOUT_FILENO, output.c_str(),
                                     O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_addopen(&quiet, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child = 0;
    int status = posix_spawn(&child, arguments[0], &quiet, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&quiet);
    if (status != 0 || waitpid(child, &status, 0) != child || status != 0)
        throw std::runtime_error(words[0] + " " + words[1] + " failed");
}
