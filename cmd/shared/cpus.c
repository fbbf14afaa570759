#include "cmd/shared/cpus.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cmd/shared/options.h"

/* The number that is word `index` of a file; 0 if there is none. */
static double number_in(const char *folder, const char *name, int index)
{
    char path[2 * PATH_MAX], words[2][32] = {"", ""};
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "r");
    if (!file)
        return 0;
    const int count = fscanf(file, "%31s %31s", words[0], words[1]);
    fclose(file);
    return count > index ? strtod(words[index], NULL) : 0;
}

static double quota_of(const char *folder, bool is_version_2)
{
    const double quota = number_in(folder, is_version_2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
    const double period = is_version_2 ? number_in(folder, "cpu.max", 1) : number_in(folder, "cpu.cfs_period_us", 0);
    return quota > 0 && period > 0 ? ceil(quota / period) : INT_MAX;
}

/* A line reads "ID:CONTROLLERS:PATH", with no controllers in version 2. */
static double quota_of_line(char *line, const char *root)
{
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":"), *group = strsep(&line, "\n");
    if (!group)
        return INT_MAX;
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, ",%s,", controllers);
    if (*controllers && !strstr(folder, ",cpu,"))
        return INT_MAX;
    snprintf(folder, sizeof folder, "%s%s%s", root, *controllers ? "/cpu" : "", group);
    double least = INT_MAX;
    for (char *end = strchr(folder, '\0'); end && end >= folder + strlen(root); end = strrchr(folder, '/')) {
        *end = '\0';
        least = fmin(least, quota_of(folder, !*controllers));
    }
    return least;
}

int cgroup_cpus(const char *membership, const char *root)
{
    FILE *file = fopen(membership, "r");
    if (!file)
        return INT_MAX;
    double least = INT_MAX;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);)
        least = fmin(least, quota_of_line(line, root));
    fclose(file);
    return (int)least;
}

int usable_cpus(void)
{
    cpu_set_t mask;
    int64_t cpus = sched_getaffinity(0, sizeof mask, &mask) == 0 ? CPU_COUNT(&mask) : sysconf(_SC_NPROCESSORS_ONLN);
    const int quota = cgroup_cpus("/proc/self/cgroup", "/sys/fs/cgroup");
    if (quota < cpus)
        cpus = quota;
    const char *slurm = getenv("SLURM_CPUS_PER_TASK");
    int64_t allotted = 0;
    if (slurm && option_integer(slurm, &allotted) && allotted > 0 && allotted < cpus)
        cpus = allotted;
    return cpus > 1 ? (int)cpus : 1;
}
