/* How many CPUs this job may use. */
#pragma once

/* The least of the affinity mask, the cgroup's quota and SLURM_CPUS_PER_TASK; at least 1. */
int usable_cpus(void);

/* The tightest quota of the cgroups that the file `membership` lists and of their parents, in CPUs, rounded up. `root`
 * is where cgroups are mounted; versions 1 and 2 are read. INT_MAX if there is none. */
int cgroup_cpus(const char *membership, const char *root);
