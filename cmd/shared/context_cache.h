#pragma once

#include "cmd/shared/conditions.h"
#include "reco/conditions/context_cache.h"
