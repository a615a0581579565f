#include "query/knn/knn.h"

const algorithm knn_algorithms[] = {{"auto", knn_auto}, {"brute", knn_brute}, {0}};
