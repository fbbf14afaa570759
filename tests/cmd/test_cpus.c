#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cmd/shared/cpus.h"
#include "tests/support/files.h"

static void make_folder(const char *name)
{
    assert_int_equal(mkdir(scratch_path(name), 0700), 0);
}

static void version_2_takes_the_tightest_quota_on_the_way_up(void **state)
{
    (void)state;
    make_folder("v2");
    make_folder("v2/job");
    make_folder("v2/job/step");
    const char *membership = scratch_text("v2.cgroup", "0::/job/step\n");
    scratch_text("v2/job/step/cpu.max", "max 100000\n");
    assert_int_equal(cgroup_cpus(membership, scratch_path("v2")), INT_MAX);
    scratch_text("v2/cpu.max", "800000 100000\n");
    assert_int_equal(cgroup_cpus(membership, scratch_path("v2")), 8);
    scratch_text("v2/job/cpu.max", "250000 100000\n");
    assert_int_equal(cgroup_cpus(membership, scratch_path("v2")), 3);
}

static void version_1_reads_the_cpu_controller_alone(void **state)
{
    (void)state;
    make_folder("v1");
    make_folder("v1/cpu");
    make_folder("v1/cpu/job");
    scratch_text("v1/cpu/cpu.cfs_quota_us", "-1\n");
    scratch_text("v1/cpu/cpu.cfs_period_us", "100000\n");
    scratch_text("v1/cpu/job/cpu.cfs_quota_us", "200000\n");
    scratch_text("v1/cpu/job/cpu.cfs_period_us", "50000\n");
    assert_int_equal(cgroup_cpus(scratch_text("a", "junk\n3:cpu,cpuacct:/job\n"), scratch_path("v1")), 4);
    assert_int_equal(cgroup_cpus(scratch_text("b", "2:cpuset:/job\n3:cpu:/\n"), scratch_path("v1")), INT_MAX);
    assert_int_equal(cgroup_cpus(scratch_path("missing"), scratch_path("v1")), INT_MAX);
}

static void slurm_can_only_lower_the_count(void **state)
{
    (void)state;
    unsetenv("SLURM_CPUS_PER_TASK");
    const int cpus = usable_cpus();
    const char *const ignored[] = {"100000", "0", "", "2(x3)"};
    for (size_t i = 0; i < sizeof ignored / sizeof *ignored; i++) {
        setenv("SLURM_CPUS_PER_TASK", ignored[i], 1);
        assert_int_equal(usable_cpus(), cpus);
    }
    setenv("SLURM_CPUS_PER_TASK", "1", 1);
    assert_int_equal(usable_cpus(), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_2_takes_the_tightest_quota_on_the_way_up),
        cmocka_unit_test(version_1_reads_the_cpu_controller_alone),
        cmocka_unit_test(slurm_can_only_lower_the_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
