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
#include <sys/stat.h>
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
    const int error =
        posix_spawnp(&child, arguments[0], &files, nullptr, arguments.data(), environ);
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

Usage process_usage(Command command)
{
    // A child of this process would report our own peak, if that were greater.
    const Folder folder;
    command.words.insert(command.words.begin(),
                         {"-f", "%M %I", "-o", folder / "usage", command.program});
    command.program = "time";
    const double took = seconds_within(command, INFINITY);
    double kibibytes = 0, sectors = 0;
    if (std::isnan(took) || !(std::ifstream(folder / "usage") >> kibibytes >> sectors))
        return {};
    return {took, kibibytes / 1024, sectors * 512};
}

Usage load_uniform(const std::string &db, const char *layer, size_t count, unsigned seed,
                   const std::vector<std::string> &options)
{
    const Folder folder;
    const std::string pipe = folder / "pipe";
    require(mkfifo(pipe.c_str(), 0600) == 0, "cannot make a pipe");
    const Command generate{
        {"generate", "uniform", "-n", std::to_string(count), "--seed", std::to_string(seed)},
        "/dev/null",
        pipe};
    Command load{{"load", db, layer, "-"}, pipe};
    load.words.insert(load.words.end(), options.begin(), options.end());
    // Opening one end of the pipe waits for the other.
    auto generated = std::async(std::launch::async, seconds_within, generate, INFINITY);
    const Usage usage = process_usage(load);
    return std::isnan(generated.get()) ? Usage{} : usage;
}

double statistic(const std::string &path, const std::string &name)
{
    const std::string stats = file_text(path), label = '"' + name + "\":";
    const size_t total = stats.find(label); // the phases come after it
    require(total != std::string::npos, "the statistics lack a counter");
    return std::stod(stats.substr(total + label.size()));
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
