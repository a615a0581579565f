#include "query/counting/counting.h"
#include "query/rknn/rknn.h"

const algorithm rknn_algorithms[] = {
    {"auto", .run = count_users}, {"brute", .run = rknn_brute}, {0}};
