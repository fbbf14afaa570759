#include <dirent.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "data/output_file.h"
#include "tests/support/files.h"

static void assert_holds(const char *path, const char *expected)
{
    char *text = read_whole_file(path, NULL);
    assert_string_equal(text, expected);
    free(text);
}

static int no_temporary_is_left(void **state)
{
    (void)state;
    DIR *folder = opendir(scratch_path("."));
    int count = 0;
    for (struct dirent *entry = NULL; folder && (entry = readdir(folder));)
        count += strstr(entry->d_name, ".tmp") != NULL;
    return folder && closedir(folder) == 0 ? count : -1;
}

static output_file *start(const char *path, bool force, const char *text)
{
    dc_error error;
    output_file *output = output_file_create(path, force, NULL, 0, &error);
    assert_non_null(output);
    fputs(text, output_file_stream(output));
    return output;
}

static void the_name_appears_with_the_commit(void **state)
{
    (void)state;
    dc_error error;
    const char *path = scratch_path("new");
    umask(022);
    output_file *output = start(path, false, "one");
    assert_int_not_equal(access(path, F_OK), 0);
    assert_true(output_file_commit(output, &error));
    assert_holds(path, "one");
    struct stat status;
    assert_true(stat(path, &status) == 0 && (status.st_mode & 0777) == 0644);
    output_file_discard(start(path, true, "two"));
    assert_holds(path, "one");
    assert_int_equal(symlink(path, scratch_path("link")), 0);
    assert_true(output_file_commit(start(scratch_path("link"), true, "three"), &error));
    assert_holds(path, "three");
}

static void bad_targets_are_refused_at_once(void **state)
{
    (void)state;
    dc_error error;
    const char *input = scratch_text("input", "old");
    assert_null(output_file_create(input, false, NULL, 0, &error));
    assert_contains(error.message, "--force");
    assert_null(output_file_create(scratch_path("./input"), true, &input, 1, &error));
    assert_contains(error.message, "also an input");
    assert_null(output_file_create(scratch_path("no/such"), true, NULL, 0, &error));
    assert_contains(error.message, "folder does not exist");
    assert_null(output_file_create(scratch_path("."), true, NULL, 0, &error));
    assert_contains(error.message, "is a folder");
}

static void a_file_made_meanwhile_is_not_replaced(void **state)
{
    (void)state;
    dc_error error;
    output_file *output = start(scratch_path("raced"), false, "ours");
    const char *path = scratch_text("raced", "theirs");
    assert_false(output_file_commit(output, &error));
    assert_holds(path, "theirs");
}

/* A limit on the size of files stands in for a full disk. */
static void a_failed_write_keeps_the_older_output(void **state)
{
    (void)state;
    static const char block[1 << 16];
    dc_error error;
    const char *path = scratch_text("full", "old");
    output_file *output = start(path, true, "");
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, before.rlim_max});
    fwrite(block, 1, sizeof block, output_file_stream(output));
    const bool committed = output_file_commit(output, &error);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_false(committed);
    assert_contains(error.message, "full: cannot be written: File too large");
    assert_holds(path, "old");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(the_name_appears_with_the_commit, no_temporary_is_left),
        cmocka_unit_test_teardown(bad_targets_are_refused_at_once, no_temporary_is_left),
        cmocka_unit_test_teardown(a_file_made_meanwhile_is_not_replaced, no_temporary_is_left),
        cmocka_unit_test_teardown(a_failed_write_keeps_the_older_output, no_temporary_is_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
