#include "query/rann/rann.h"

const algorithm rann_algorithms[] = {{"auto", .run = rann_auto},
                                     {"brute", .run = rann_brute},
                                     {"standard", .run = rann_standard, .planar = true},
                                     {"irq", .run = rann_irq, .planar = true},
                                     {"voronoi", rann_voronoi, .planar = true, .vortrees = 1},
                                     {0}};
