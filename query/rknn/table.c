#include "query/counting/counting.h"
#include "query/rknn/rknn.h"
#include "query/zone/arrangement.h"

const algorithm rknn_algorithms[] = {
    {"auto", .run = count_users},
    {"brute", .run = rknn_brute},
    {"slice", .run = rknn_slice, .planar = true},
    {"six", .run = rknn_six, .planar = true},
    {"tpl", .run = rknn_tpl, .planar = true, .largest_k = 1000},
    {"infzone", rknn_infzone, .planar = true, .largest_k = ZONE_LARGEST_K},
    {"finch", rknn_finch, .planar = true, .largest_k = ZONE_LARGEST_K},
    {"vr", rknn_vr, .planar = true, .vortrees = 2},
    {"csd", rknn_csd, .planar = true, .vortrees = 2},
    {0}};
