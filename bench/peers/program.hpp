// The program as a user runs it, and work that may meet a cliff. A time is infinite if the work was
// stopped at the time limit, and NaN if it failed.
#pragma once

#include "bench/peers/bench.hpp"

std::string our_program(); // HINTERLAND in the environment

struct Command {
    std::vector<std::string> words;
    std::string input = "/dev/null", output = "/dev/null";
    std::string program = our_program();
};

// A failure is reported on standard error, and the benchmark goes on.
double process_seconds(const Command &command);

using Trial = std::function<double()>; // does the work once and gives its time
Trial trial(Command command);

// The best time of each. They take turns for up to this many rounds. One drops out when it has used
// the budget in seconds, was stopped, or failed.
std::vector<double> best_trials(const std::vector<Trial> &trials, int rounds, double budget);

std::string file_text(const std::string &path);
