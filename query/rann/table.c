#include "query/counting/counting.h"
#include "query/rann/rann.h"

const algorithm rann_algorithms[] = {{"auto", .run = count_users},
                                     {"brute", .run = rann_brute},
                                     {"standard", .run = rann_standard, .planar = true},
                                     {"irq", .run = rann_irq, .planar = true},
                                     {"voronoi", rann_voronoi, .planar = true, .vortrees = 1},
                                     {0}};
