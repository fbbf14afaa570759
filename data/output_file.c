#include "data/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "data/file_kind.h"

struct output_file {
    char path[PATH_MAX];      /* as the user gave it */
    char target[PATH_MAX];    /* with links followed, so that a link to an output stays a link */
    char temporary[PATH_MAX]; /* empty for a device or pipe */
    FILE *stream;
    bool force;
};

static bool refuse_existing(const char *path, dc_error *error)
{
    return error_set(error, "%s: the output already exists; --force replaces it", path);
}

static bool is_an_input(const char *path, const char *const *inputs, int n_inputs)
{
    for (int i = 0; i < n_inputs; i++)
        if (inputs[i] && file_is_same(path, inputs[i]))
            return true;
    return false;
}

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Not mkstemp(), whose files ignore the user's umask and the folder's default permissions. */
static bool open_temporary(output_file *output, dc_error *error)
{
    const int folder = folder_length(output->target);
    errno = EEXIST;
    for (int attempt = 0; !output->stream && errno == EEXIST && attempt < 1000; attempt++) {
        if (snprintf(output->temporary, PATH_MAX, "%.*s.%.200s.%ld-%d.tmp", folder, output->target,
                     output->target + folder, (long)getpid(), attempt) >= PATH_MAX)
            return output_file_fail(output, ENAMETOOLONG, error);
        output->stream = fopen(output->temporary, "wbxe");
    }
    if (!output->stream && errno == ENOENT)
        return error_set(error, "%s: cannot be written: its folder does not exist", output->path);
    return output->stream || output_file_fail(output, errno, error);
}

static bool open_output(output_file *output, const char *const *inputs, int n_inputs, dc_error *error)
{
    const char *path = output->path;
    struct stat existing;
    if (stat(path, &existing) != 0)
        return errno == ENOENT ? open_temporary(output, error) : output_file_fail(output, errno, error);
    if (S_ISDIR(existing.st_mode))
        return error_set(error, "%s: is a folder; the output needs a file name", path);
    if (is_an_input(path, inputs, n_inputs))
        return error_set(error, "%s: the output is also an input", path);
    if (!S_ISREG(existing.st_mode) || !strcmp(path, "/dev/stdout")) {
        output->stream = fopen(path, S_ISREG(existing.st_mode) ? "abe" : "wbe");
        return output->stream || output_file_fail(output, errno, error);
    }
    if (!output->force)
        return refuse_existing(path, error);
    if (access(path, W_OK) != 0 || !realpath(path, output->target))
        return output_file_fail(output, errno, error);
    return open_temporary(output, error);
}

output_file *output_file_create(const char *path, bool force, const char *const *inputs, int n_inputs, dc_error *error)
{
    if (!*path || strlen(path) >= PATH_MAX) {
        error_set(error, "the output's name is %s", *path ? "too long" : "empty");
        return NULL;
    }
    if (!strcmp(path, "-"))
        path = "/dev/stdout";
    output_file *output = calloc(1, sizeof *output);
    if (!output) {
        error_set(error, "%s: out of memory", path);
        return NULL;
    }
    snprintf(output->path, PATH_MAX, "%s", path);
    snprintf(output->target, PATH_MAX, "%s", path);
    output->force = force;
    if (open_output(output, inputs, n_inputs, error))
        return output;
    free(output);
    return NULL;
}

const char *output_file_path(const output_file *output)
{
    return output->path;
}

const char *output_file_temporary_path(const output_file *output)
{
    return *output->temporary ? output->temporary : output->path;
}

FILE *output_file_stream(output_file *output)
{
    return output->stream;
}

bool output_file_fail(const output_file *output, int error_number, dc_error *error)
{
    return error_set(error, "%s: cannot be written: %s%s", output->path, strerror(error_number ? error_number : EIO),
                     error_number == ENOSPC ? " (the disk is full)" : "");
}

/* A stream remembers that a write failed, but not why. The file is lost anyway, so one more write may ask again. */
static int cause_of_earlier_failure(FILE *stream)
{
    static const char zeros[1 << 16];
    for (int attempt = 0; attempt < 2; attempt++)
        if (write(fileno(stream), zeros, sizeof zeros) < 0)
            return errno;
    return EIO;
}

static bool close_stream(output_file *output, dc_error *error)
{
    FILE *stream = output->stream;
    const bool is_file = *output->temporary;
    int cause = fflush(stream) != 0 ? errno : 0;
    if (!cause && ferror(stream))
        cause = is_file ? cause_of_earlier_failure(stream) : EIO;
    if (!cause && is_file && fsync(fileno(stream)) != 0 && errno != EINVAL)
        cause = errno;
    if (fclose(stream) != 0 && !cause)
        cause = errno;
    output->stream = NULL;
    return !cause || output_file_fail(output, cause, error);
}

/* Another job may have made the target since it was checked. */
static int rename_without_replacing(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return 0;
    /* Network file systems lack that flag. */
    if (errno != EEXIST && access(to, F_OK) != 0)
        return rename(from, to);
    errno = EEXIST;
    return -1;
}

static bool give_name(output_file *output, dc_error *error)
{
    if ((output->force ? rename : rename_without_replacing)(output->temporary, output->target) != 0)
        return errno == EEXIST ? refuse_existing(output->path, error) : output_file_fail(output, errno, error);
    *output->temporary = '\0';
    return true;
}

bool output_file_commit(output_file *output, dc_error *error)
{
    const bool done = close_stream(output, error) && (!*output->temporary || give_name(output, error));
    output_file_discard(output);
    return done;
}

void output_file_discard(output_file *output)
{
    if (!output)
        return;
    if (output->stream)
        fclose(output->stream);
    if (*output->temporary)
        unlink(output->temporary);
    free(output);
}
