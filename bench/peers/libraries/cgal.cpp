#include "bench/peers/libraries/cgal.hpp"

#include <stdexcept>

#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;

std::function<void()> cgal_triangulation(const Points &points)
{
    std::vector<Kernel::Point_2> places;
    places.reserve(points.size());
    for (const hl_point &point : points)
        places.emplace_back(point.x, point.y);
    return [places] {
        // Given a range, it sorts the points spatially first.
        const CGAL::Delaunay_triangulation_2<Kernel> mesh(places.begin(), places.end());
        if (mesh.number_of_vertices() != places.size())
            throw std::runtime_error("CGAL lost points");
    };
}
