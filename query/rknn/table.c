#include "query/counting/counting.h"
#include "query/rknn/rknn.h"

const algorithm rknn_algorithms[] = {{"auto", count_users}, {"brute", rknn_brute}, {0}};
