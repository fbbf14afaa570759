/* This header has moved. */
#pragma once

#include "data/input/event_source.h"
