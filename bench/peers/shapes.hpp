// Points as real data has them: clustered, along lines and piled up. The coordinates are degrees
// with seven decimals, and serve the plane and the sphere alike.
#pragma once

#include "bench/peers/bench.hpp"

// Keys count from 1, in no order of place. A shape has the same towns and addresses at every size.
Points shape_facilities(const std::string &shape, size_t count);
Points shape_users(const std::string &shape, size_t count);

std::vector<std::string> shape_names(); // "even" is first

// Writes events for `monitor` and gives the file's path: 100 watches, then three ticks at which
// every user moves to another's place, so that the users keep their shape.
std::string write_events(const Folder &folder, const Points &users);

const char *metric_name(hl_metric metric);
