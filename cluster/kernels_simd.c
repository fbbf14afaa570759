#include "cluster/kernels.h"

#include "cluster/crossing.h"
#include "cluster/mapping.h"
#include "cluster/splitting.h"

const cluster_kernels SIMD_NAME(cluster_kernels) = {.map = map_hits, .find = find_segments, .cross = find_crosses};
