// The program as a user runs it, and work that may meet a cliff. A time is infinite if the work was
// stopped at the time limit, and NaN if it failed.
#pragma once

#include <cmath>

#include "bench/peers/bench.hpp"

std::string our_program(); // HINTERLAND in the environment

struct Command {
    std::vector<std::string> words;
    std::string input = "/dev/null", output = "/dev/null";
    std::string program = our_program();
};

// A failure is reported on standard error, and the benchmark goes on.
double process_seconds(const Command &command);

struct Usage {
    double seconds = NAN, peak_mib = NAN;
    double read_bytes = NAN; // from the device, as the kernel counts them
};

// The same for long work, with no time limit.
Usage process_usage(Command command);

// Loads generated points with consecutive ids through a pipe. The usage is that of the load.
Usage load_uniform(const std::string &db, const char *layer, size_t count, unsigned seed,
                   const std::vector<std::string> &options = {});

// A total from the file that --stats wrote.
double statistic(const std::string &path, const std::string &name);

using Trial = std::function<double()>; // does the work once and gives its time
Trial trial(Command command);

// The best time of each. They take turns for up to this many rounds. One drops out when it has used
// the budget in seconds, was stopped, or failed.
std::vector<double> best_trials(const std::vector<Trial> &trials, int rounds, double budget);

std::string file_text(const std::string &path);
