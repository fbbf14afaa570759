/* Keeps the few reconstruction contexts that were used last, and builds another only for a new detector or field. */
#pragma once

#include "reco/conditions/conditions.h"
#include "reco/pipeline/pipeline.h"

typedef struct context_cache context_cache;

/* `source` must outlive the cache; the settings are copied. NULL on failure. */
context_cache *context_cache_create(conditions *source, const reco_settings *settings, dc_error *error);
void context_cache_destroy(context_cache *cache); /* NULL is allowed */

context_provider context_cache_provider(context_cache *cache);
