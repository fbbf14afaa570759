#include "data/hdf5/file_driver.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

struct file_driver {
    H5FD_t base; /* the library's part comes first */
    int descriptor;
    haddr_t allocated, written; /* the ends of the space that the library has handed out, and of the file */
    const void *held;
    postponed_write postponed;
};

int postponed_write_do(postponed_write write)
{
    for (size_t done = 0; done < write.size;) {
        const ssize_t count = pwrite(write.descriptor, (const char *)write.bytes + done, write.size - done,
                                     (off_t)(write.position + done));
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            return count ? errno : EIO;
    }
    return 0;
}

void file_driver_hold(file_driver *driver, const void *bytes)
{
    if (!driver)
        return;
    driver->held = bytes;
    driver->postponed = (postponed_write){0};
}

postponed_write file_driver_release(file_driver *driver)
{
    if (!driver)
        return (postponed_write){0};
    driver->held = NULL;
    return driver->postponed;
}

#if H5_VERSION_GE(1, 13, 0)

hid_t file_driver_create_file(const char *path, hid_t creation, hid_t access, file_driver **driver)
{
    *driver = NULL;
    return H5Fcreate(path, H5F_ACC_TRUNC, creation, access);
}

#else

/* Puts the system's words on the library's stack of errors, where h5_fail() finds them. */
static herr_t report(int error_number)
{
    if (error_number)
        H5Epush2(H5E_DEFAULT, "", "", 0, H5E_ERR_CLS, H5E_IO, H5E_WRITEERROR, "%s", strerror(error_number));
    return error_number ? -1 : 0;
}

/* The library opens a file twice: first as it is, to see whether it has it open already, and then to create it. */
static H5FD_t *open_file(const char *path, unsigned flags, hid_t access, haddr_t largest_address)
{
    (void)access, (void)largest_address;
    const int creation = (flags & H5F_ACC_CREAT ? O_CREAT : 0) | (flags & H5F_ACC_TRUNC ? O_TRUNC : 0);
    file_driver *file = calloc(1, sizeof *file);
    if (file && (file->descriptor = open(path, O_RDWR | O_CLOEXEC | creation, 0666)) >= 0)
        return &file->base;
    report(errno);
    free(file);
    return NULL;
}

static herr_t close_file(H5FD_t *base)
{
    const int cause = close(((file_driver *)base)->descriptor) == 0 ? 0 : errno;
    free(base);
    return report(cause);
}

/* Those of the library's own driver, so that the file is laid out in the same way. */
static herr_t list_features(const H5FD_t *base, unsigned long *features)
{
    (void)base;
    *features = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_ACCUMULATE_METADATA | H5FD_FEAT_AGGREGATE_SMALLDATA;
    return 0;
}

static haddr_t get_allocated(const H5FD_t *base, H5FD_mem_t kind)
{
    (void)kind;
    return ((const file_driver *)base)->allocated;
}

static herr_t set_allocated(H5FD_t *base, H5FD_mem_t kind, haddr_t end)
{
    (void)kind;
    ((file_driver *)base)->allocated = end;
    return 0;
}

static haddr_t get_written(const H5FD_t *base, H5FD_mem_t kind)
{
    (void)kind;
    return ((const file_driver *)base)->written;
}

static herr_t get_handle(H5FD_t *base, hid_t access, void **handle)
{
    (void)access;
    *handle = base;
    return 0;
}

/* What lies beyond the end of the file reads as zeros. */
static herr_t read_bytes(H5FD_t *base, H5FD_mem_t kind, hid_t transfer, haddr_t position, size_t size, void *bytes)
{
    (void)kind, (void)transfer;
    memset(bytes, 0, size);
    for (size_t done = 0; done < size;) {
        const ssize_t count =
            pread(((file_driver *)base)->descriptor, (char *)bytes + done, size - done, (off_t)(position + done));
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            return report(count ? errno : 0);
    }
    return 0;
}

static herr_t write_bytes(H5FD_t *base, H5FD_mem_t kind, hid_t transfer, haddr_t position, size_t size,
                          const void *bytes)
{
    (void)transfer;
    file_driver *file = (file_driver *)base;
    const postponed_write write = {.descriptor = file->descriptor, .bytes = bytes, .size = size, .position = position};
    file->written = MAX(file->written, position + size);
    if (kind != H5FD_MEM_DRAW || bytes != file->held)
        return report(postponed_write_do(write));
    file->postponed = write;
    file->held = NULL;
    return 0;
}

static herr_t truncate_file(H5FD_t *base, hid_t transfer, hbool_t is_closing)
{
    (void)transfer, (void)is_closing;
    file_driver *file = (file_driver *)base;
    if (file->written != file->allocated && ftruncate(file->descriptor, (off_t)file->allocated) != 0)
        return report(errno);
    file->written = file->allocated;
    return 0;
}

hid_t file_driver_create_file(const char *path, hid_t creation, hid_t access, file_driver **driver)
{
    static const H5FD_class_t calls = {
        .name = "dcreco",
        .maxaddr = INT64_MAX,
        .fc_degree = H5F_CLOSE_WEAK,
        .open = open_file,
        .close = close_file,
        .query = list_features,
        .get_eoa = get_allocated,
        .set_eoa = set_allocated,
        .get_eof = get_written,
        .get_handle = get_handle,
        .read = read_bytes,
        .write = write_bytes,
        .truncate = truncate_file,
        .fl_map = H5FD_FLMAP_DICHOTOMY,
    };
    /* The library keeps using the registration while it closes a file, so that is never withdrawn. */
    const hid_t registered = H5FDregister(&calls);
    if (registered < 0 || H5Pset_driver(access, registered, NULL) < 0)
        return H5I_INVALID_HID;
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, creation, access);
    void *handle = NULL;
    *driver = file >= 0 && H5Fget_vfd_handle(file, access, &handle) >= 0 ? handle : NULL;
    return file;
}

#endif
