// CGAL's Delaunay triangulation, in memory. Only cgal.cpp pays for CGAL's headers.
#pragma once

#include "bench/peers/bench.hpp"

// Work that triangulates the points anew each time; converting them is not part of it.
std::function<void()> cgal_triangulation(const Points &points);
