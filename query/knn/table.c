#include "query/knn/knn.h"

const algorithm knn_algorithms[] = {{"auto", .run = knn_auto},
                                    {"brute", .run = knn_brute},
                                    {"vr", knn_vr, .planar = true, .vortrees = 1},
                                    {0}};
