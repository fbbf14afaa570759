/* What the libFuzzer targets share. Each fuzz_NAME.c feeds one parser, and aborts where it breaks a promise. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: broken\n", __FILE__, __LINE__), abort()))

/* The parsers take paths, so the input becomes a file in memory. */
static inline const char *input_as_file(const uint8_t *bytes, size_t size)
{
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("input", 0);
        snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    REQUIRE(pwrite(descriptor, bytes, size, 0) == (ssize_t)size && ftruncate(descriptor, (off_t)size) == 0);
    return path;
}

/* The same with `word` in place of the first @, so that seeds need not know the names that a parser takes. */
static inline const char *input_with_word(const uint8_t *bytes, size_t size, const char *word)
{
    const uint8_t *mark = memchr(bytes, '@', size);
    if (!mark)
        return input_as_file(bytes, size);
    const size_t before = (size_t)(mark - bytes), length = strlen(word);
    uint8_t *joined = malloc(size + length);
    REQUIRE(joined);
    memcpy(mempcpy(mempcpy(joined, bytes, before), word, length), mark + 1, size - before - 1);
    const char *path = input_as_file(joined, size + length - 1);
    free(joined);
    return path;
}
