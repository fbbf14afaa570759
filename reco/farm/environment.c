#include "reco/farm/environment.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "reco/conditions/options.h"

static const char *value_of(const char *name)
{
    const char *value = getenv(name);
    return value ? value : "";
}

static bool has_option(const farm_plan *plan, const char *start)
{
    for (size_t i = 0; i < plan->options.count; i++)
        if (!strncmp(plan->options.items[i], start, strlen(start)))
            return true;
    return false;
}

/* The snapshot that was really opened is recorded, not the variable's text. That may be relative to the working folder,
 * or name a server, which we do not use, together with its password. */
static void record_snapshot(farm_plan *plan, const attribute_list *settings)
{
    char absolute[PATH_MAX];
    const char *snapshot = attributes_text(settings, "ccdb", "none");
    if (!has_option(plan, "--ccdb=") && strcmp(snapshot, "none") && realpath(snapshot, absolute))
        words_add(&plan->environment, "CCDB_CONNECTION=sqlite:///%s", absolute);
    else
        words_add(&plan->environment, "CCDB_CONNECTION=");
}

void environment_record(farm_plan *plan, const attribute_list *settings)
{
    words_free(&plan->environment);
    record_snapshot(plan, settings);
    /* The others are read only together with a YAML file. */
    for (const char *const *name = conditions_environment; *name && has_option(plan, "--yaml="); name++) {
        char absolute[PATH_MAX];
        struct stat status;
        const char *value = value_of(*name);
        const bool is_folder = stat(value, &status) == 0 && S_ISDIR(status.st_mode) && realpath(value, absolute);
        words_add(&plan->environment, "%s=%s", *name, is_folder ? absolute : value);
    }
}

bool environment_restore(const farm_plan *plan, bool keeps_present, dc_error *error)
{
    for (size_t i = 0; i < plan->environment.count; i++) {
        const char *entry = plan->environment.items[i], *value = strchr(entry, '=') + 1;
        char name[128];
        snprintf(name, sizeof name, "%.*s", (int)(value - 1 - entry), entry);
        if (keeps_present && *value_of(name))
            continue;
        if (*value ? setenv(name, value, 1) : unsetenv(name))
            return error_set(error, "cannot set the variable %s: %s", name, strerror(errno));
    }
    return true;
}
