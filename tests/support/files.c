#include "tests/support/files.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct kept_path {
    struct kept_path *next;
    char text[];
} kept_path;

/* A test that fails or skips jumps out of its function, so the program's end is the one safe place to clean up. */
static kept_path *kept_paths;
static const char *scratch_folder;
static pid_t scratch_owner;

static char *join(const char *folder, const char *name)
{
    const size_t size = strlen(folder) + strlen(name) + 2;
    kept_path *path = malloc(sizeof *path + size);
    if (!path)
        abort();
    snprintf(path->text, size, "%s/%s", folder, name);
    path->next = kept_paths;
    kept_paths = path;
    return path->text;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

__attribute__((destructor)) static void clean_up(void)
{
    if (scratch_folder && scratch_owner == getpid())
        nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    while (kept_paths) {
        kept_path *next = kept_paths->next;
        free(kept_paths);
        kept_paths = next;
    }
}

const char *reference_path(const char *relative)
{
    const char *folder = getenv("DCRECO_REFERENCE_DATA");
    if (folder && *folder)
        return join(folder, relative);
    print_message("DCRECO_REFERENCE_DATA is not set\n");
    skip();
    return "";
}

const char *scratch_path(const char *name)
{
    if (!scratch_folder) {
        const char *parent = getenv("TMPDIR");
        scratch_folder = mkdtemp(join(parent && *parent ? parent : "/tmp", "dcreco-test-XXXXXX"));
        scratch_owner = getpid();
        if (!scratch_folder)
            abort();
    }
    return join(scratch_folder, name);
}

const char *scratch_bytes(const char *name, const void *bytes, size_t size)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return path;
}

const char *scratch_text(const char *name, const char *text)
{
    return scratch_bytes(name, text, strlen(text));
}

void *read_whole_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    assert_int_equal(fseek(file, 0, SEEK_END), 0);
    const size_t length = (size_t)ftell(file);
    rewind(file);
    char *bytes = calloc(length + 1, 1);
    assert_non_null(bytes);
    assert_int_equal(fread(bytes, 1, length, file), length);
    fclose(file);
    if (size)
        *size = length;
    return bytes;
}

void assert_contains_at(const char *text, const char *part, const char *file, int line)
{
    if (strstr(text, part))
        return;
    print_error("\"%s\" does not hold \"%s\"\n", text, part);
    _fail(file, line);
}
