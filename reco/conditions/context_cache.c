#include "reco/conditions/context_cache.h"

#include <pthread.h>
#include <stdlib.h>

#include "bfield/built_in.h"

/* Contexts beyond this many stay only while a thread is using them. */
enum { KEPT_CONTEXTS = 3 };

typedef struct cache_entry {
    pipeline_context context; /* first, so that a context leads back to its entry */
    struct cache_entry *next;
    conditions_key key;
    int users;
} cache_entry;

struct context_cache {
    conditions *source;
    reco_settings settings;
    pthread_mutex_t lock;
    cache_entry *entries; /* the latest used first */
};

context_cache *context_cache_create(conditions *source, const reco_settings *settings, dc_error *error)
{
    context_cache *cache = malloc(sizeof *cache);
    if (cache)
        *cache = (context_cache){source, *settings, PTHREAD_MUTEX_INITIALIZER, NULL};
    else
        error_set(error, "out of memory");
    return cache;
}

static void destroy_entry(cache_entry *entry)
{
    if (entry->context.reco)
        reco_context_destroy((reco_context *)entry->context.reco);
    if (entry->context.dc)
        detector_destroy((detector *)entry->context.dc);
    free(entry);
}

static void drop_unused(context_cache *cache, int kept)
{
    for (cache_entry **link = &cache->entries; *link;) {
        cache_entry *entry = *link;
        if (kept-- > 0 || entry->users) {
            link = &entry->next;
        } else {
            *link = entry->next;
            destroy_entry(entry);
        }
    }
}

void context_cache_destroy(context_cache *cache)
{
    if (cache)
        drop_unused(cache, 0);
    free(cache);
}

static cache_entry *build_entry(context_cache *cache, const conditions_key *key, dc_error *error)
{
    drop_unused(cache, KEPT_CONTEXTS - 1);
    cache_entry *entry = calloc(1, sizeof *entry);
    if (!entry) {
        error_set(error, "out of memory");
        return NULL;
    }
    entry->key = *key;
    pipeline_context *context = &entry->context;
    context->dc = conditions_build(cache->source, key, &context->field, error);
    context->reco = context->dc ? reco_context_create(context->dc, &context->field, &cache->settings, error) : NULL;
    /* The engines read only the grid that was made from the maps. */
    built_in_release_pages();
    if (context->reco)
        return entry;
    destroy_entry(entry);
    return NULL;
}

static cache_entry *unlink_entry(context_cache *cache, const conditions_key *key)
{
    cache_entry **link = &cache->entries;
    while (*link && !conditions_same(&(*link)->key, key))
        link = &(*link)->next;
    cache_entry *entry = *link;
    if (entry)
        *link = entry->next;
    return entry;
}

static read_status acquire(void *state, const dc_event *event, const pipeline_context **context, dc_error *error)
{
    context_cache *cache = state;
    conditions_key key;
    if (!conditions_find(cache->source, event->run, event->torus, event->solenoid, &key, error)) {
        /* If the run can be found with the magnets off, then only this event's field scales are at fault. */
        dc_error other;
        return conditions_find(cache->source, event->run, 0, 0, &key, &other) ? READ_LOSS : READ_FAILED;
    }
    /* Built under the lock: the threads that wait meanwhile nearly always want this same context. */
    pthread_mutex_lock(&cache->lock);
    cache_entry *entry = unlink_entry(cache, &key);
    if (!entry)
        entry = build_entry(cache, &key, error);
    if (entry) {
        entry->users++;
        entry->next = cache->entries;
        cache->entries = entry;
        *context = &entry->context;
    }
    pthread_mutex_unlock(&cache->lock);
    return entry ? READ_OK : READ_FAILED;
}

static void release(void *state, const pipeline_context *context)
{
    context_cache *cache = state;
    pthread_mutex_lock(&cache->lock);
    ((cache_entry *)context)->users--;
    pthread_mutex_unlock(&cache->lock);
}

context_provider context_cache_provider(context_cache *cache)
{
    return (context_provider){cache, acquire, release};
}
