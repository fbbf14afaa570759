/* This header has moved. */
#include "kalman/vertex/approach.h"
