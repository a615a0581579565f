#include "bench/peers/program.hpp"

#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fcntl.h>
#include <fstream>
#include <future>
#include <spawn.h>
#include <sstream>
#include <stdexcept>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "bench/peers/settings.hpp"

std::string our_program()
{
    const char *program = std::getenv("HINTERLAND");
    return program ? program : "build/hinterland";
}

std::string file_text(const std::string &path)
{
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    return text.str();
}

static pid_t spawn(Command command, const std::string &errors)
{
    std::vector<char *> arguments{command.program.data()};
    for (std::string &word : command.words)
        arguments.push_back(word.data());
    arguments.push_back(nullptr);
    const int anew = O_WRONLY | O_CREAT | O_TRUNC;
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, command.input.c_str(), O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, command.output.c_str(), anew, 0600);
    posix_spawn_file_actions_addopen(&files, STDERR_FILENO, errors.c_str(), anew, 0600);
    pid_t child = 0;
    const int error = posix_spawn(&child, arguments[0], &files, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&files);
    if (error != 0)
        throw std::runtime_error("cannot start " + command.program);
    return child;
}

static double seconds_within(const Command &command, double limit)
{
    const Folder folder;
    const double start = wall_seconds();
    const pid_t child = spawn(command, folder / "errors");
    // WNOWAIT keeps the child's id from being reused before the kill.
    auto end = std::async(std::launch::async, [child] {
        siginfo_t ending;
        waitid(P_PID, static_cast<id_t>(child), &ending, WEXITED | WNOWAIT);
        return wall_seconds();
    });
    const bool late = std::isfinite(limit) && end.wait_for(std::chrono::duration<double>(limit)) !=
                                                  std::future_status::ready;
    if (late)
        kill(child, SIGKILL);
    const double took = end.get() - start;
    int status = 0;
    require(waitpid(child, &status, 0) == child, "cannot wait for the program");
    if (late)
        return INFINITY;
    if (status == 0)
        return took;
    std::fprintf(stderr, "%s %s failed: %s\n", command.program.c_str(), command.words[0].c_str(),
                 file_text(folder / "errors").c_str());
    return NAN;
}

void run_program(std::vector<std::string> words, const std::string &output)
{
    require(!std::isnan(seconds_within({std::move(words), "/dev/null", output}, INFINITY)),
            "the benchmark cannot go on");
}

double process_seconds(const Command &command)
{
    return seconds_within(command, time_limit());
}

Trial trial(Command command)
{
    return [command = std::move(command)] { return process_seconds(command); };
}

std::vector<double> best_trials(const std::vector<Trial> &trials, int rounds, double budget)
{
    std::vector<double> best(trials.size(), INFINITY), spent(trials.size());
    for (int round = 0; round < rounds; round++)
        for (size_t i = 0; i < trials.size(); i++)
            if (spent[i] < budget) {
                const double took = trials[i]();
                spent[i] += took;
                if (std::isnan(took) || took < best[i])
                    best[i] = took;
            }
    return best;
}
