/* An HDF5 file driver that lets its caller write the chunks. The library serves one thread at a time, and most of a
 * turn would go into copying the chunk to the operating system. With this driver, the library only finds the chunk a
 * place, and the thread writes it there after its turn. The file is an ordinary one, which any reader opens.
 *
 * The interface of drivers changed with HDF5 1.13. From there on, the library's own driver writes everything. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>

typedef struct file_driver file_driver;

/* A write that the library has left to the caller. A size of 0 means that nothing is left to do. */
typedef struct {
    int descriptor;
    const void *bytes;
    size_t size;
    haddr_t position;
} postponed_write;

/* Like H5Fcreate(), which truncates the file. `driver` lasts until the file is closed, and may be NULL. */
hid_t file_driver_create_file(const char *path, hid_t creation, hid_t access, file_driver **driver);

/* Between these two calls, a write of this very buffer is postponed. Both belong to the turn in the library. */
void file_driver_hold(file_driver *driver, const void *bytes);
postponed_write file_driver_release(file_driver *driver);

/* Any thread may call this, until the file is flushed or closed. Returns 0 or an errno. */
int postponed_write_do(postponed_write write);
