/* This header has moved. */
#include "kalman/vertex/results.h"
