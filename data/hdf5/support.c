#include "data/hdf5/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The cache counts bytes on disk, and a node of a chunk index takes eight times that in memory. */
enum { METADATA_CACHE_BYTES = 1 << 19, MAX_ATTRIBUTE_TEXTS = 1 << 24 };

/* File locks are turned off: farm file systems often have none, and a file is complete before it gets its name. The
 * call for this came with HDF5 1.10.7 and 1.12.1. Older versions can only be told through the environment. */
#define CAN_SET_FILE_LOCKING (H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10))

#if !CAN_SET_FILE_LOCKING
/* This runs before main(), because the environment cannot be changed safely once there are threads. */
__attribute__((constructor)) static void turn_file_locks_off(void)
{
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
}
#endif

void h5_quiet(void)
{
    /* The library's exit handler crashes on a file that a full disk kept it from closing. */
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

hid_t h5_file_access(void)
{
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
#if CAN_SET_FILE_LOCKING
    H5Pset_file_locking(access, false, true);
#endif
    H5AC_cache_config_t cache = {.version = H5AC__CURR_CACHE_CONFIG_VERSION};
    H5Pget_mdc_config(access, &cache);
    cache.set_initial_size = true;
    cache.initial_size = cache.min_size = cache.max_size = METADATA_CACHE_BYTES;
    H5Pset_mdc_config(access, &cache);
    return access;
}

hid_t h5_timeless(hid_t property_class)
{
    const hid_t properties = H5Pcreate(property_class);
    H5Pset_obj_track_times(properties, false);
    return properties;
}

/* The innermost error comes first. For a failed system call it quotes the system's words among much else. */
static herr_t take_cause(unsigned depth, const H5E_error2_t *entry, void *cause)
{
    if (depth > 0 || !entry->desc)
        return 0;
    static const char marker[] = "error message = '";
    const char *quoted = strstr(entry->desc, marker);
    const char *text = quoted ? quoted + strlen(marker) : entry->desc;
    error_set(cause, "%.*s", (int)strcspn(text, quoted ? "'" : "\n"), text);
    return 0;
}

bool h5_fail(dc_error *error, const char *name, const char *what)
{
    error_set(error, "out of memory");
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_cause, error);
    /* The library does not free the errors of a thread that ends. */
    H5Eclear2(H5E_DEFAULT);
    return error_prefix(error, "%s: %s", name, what);
}

void h5_release(hid_t id)
{
    if (id < 0)
        return;
    /* Every call clears the error stack, and a failure is usually described after tidying up. */
    const hid_t errors = H5Eget_num(H5E_DEFAULT) > 0 ? H5Eget_current_stack() : H5I_INVALID_HID;
    H5Idec_ref(id);
    if (errors >= 0)
        H5Eset_current_stack(errors);
}

static hid_t text_type(size_t size)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

hid_t h5_type_of(column_type type)
{
    const hid_t numbers[] = {
        [COLUMN_INT8] = H5T_NATIVE_INT8,     [COLUMN_INT16] = H5T_NATIVE_INT16, [COLUMN_INT32] = H5T_NATIVE_INT32,
        [COLUMN_UINT32] = H5T_NATIVE_UINT32, [COLUMN_INT64] = H5T_NATIVE_INT64, [COLUMN_FLOAT] = H5T_NATIVE_FLOAT,
        [COLUMN_DOUBLE] = H5T_NATIVE_DOUBLE,
    };
    return type == COLUMN_TEXT ? text_type(COLUMN_TEXT_SIZE) : H5Tcopy(numbers[type]);
}

static bool write_attribute(hid_t object, const attribute *item)
{
    const hsize_t count = item->n_texts;
    const hid_t space = item->kind == ATTRIBUTE_TEXTS ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR);
    const void *value = (const void *)item->texts;
    hid_t type = H5I_INVALID_HID;
    if (item->kind == ATTRIBUTE_INTEGER) {
        type = h5_type_of(COLUMN_INT64);
        value = &item->integer;
    } else if (item->kind == ATTRIBUTE_NUMBER) {
        type = h5_type_of(COLUMN_DOUBLE);
        value = &item->number;
    } else {
        type = text_type(H5T_VARIABLE);
    }
    const hid_t stored = H5Acreate2(object, item->name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool ok = stored >= 0 && (!value || H5Awrite(stored, type, value) >= 0);
    h5_release(stored);
    h5_release(type);
    h5_release(space);
    return ok;
}

bool h5_write_text(hid_t object, const char *name, const char *text)
{
    const attribute item = {(char *)name, ATTRIBUTE_TEXT, .texts = (char **)&text, .n_texts = 1};
    return write_attribute(object, &item);
}

bool h5_write_attributes(hid_t object, const attribute_list *list)
{
    bool ok = !list->out_of_memory;
    for (size_t i = 0; ok && i < list->count; i++)
        ok = write_attribute(object, &list->items[i]);
    return ok;
}

static bool read_texts(hid_t stored, hid_t type, hid_t space, const char *name, attribute_list *list)
{
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    const bool scalar = H5Sget_simple_extent_type(space) == H5S_SCALAR;
    char **texts = count >= 0 && count < MAX_ATTRIBUTE_TEXTS ? (char **)calloc((size_t)count + 1, sizeof *texts) : NULL;
    const bool ok = texts && (!count || H5Aread(stored, type, (void *)texts) >= 0);
    attributes_set_list(list, name);
    for (hssize_t i = 0; ok && i < count; i++) {
        (scalar ? attributes_set_text : attributes_append)(list, name, texts[i] ? texts[i] : "");
        H5free_memory(texts[i]);
    }
    free((void *)texts);
    return ok;
}

static herr_t read_attribute(hid_t object, const char *name, const H5A_info_t *info, void *list)
{
    (void)info;
    const hid_t stored = H5Aopen(object, name, H5P_DEFAULT);
    if (stored < 0)
        return -1;
    const hid_t type = H5Aget_type(stored), space = H5Aget_space(stored);
    const bool single = H5Sget_simple_extent_npoints(space) == 1;
    bool ok = true;
    if (H5Tis_variable_str(type) > 0) {
        ok = read_texts(stored, type, space, name, list);
    } else if (single && H5Tget_class(type) == H5T_INTEGER) {
        int64_t value = 0;
        ok = H5Aread(stored, H5T_NATIVE_INT64, &value) >= 0;
        attributes_set_integer(list, name, value);
    } else if (single && H5Tget_class(type) == H5T_FLOAT) {
        double value = 0;
        ok = H5Aread(stored, H5T_NATIVE_DOUBLE, &value) >= 0;
        attributes_set_number(list, name, value);
    }
    h5_release(space);
    h5_release(type);
    h5_release(stored);
    return ok ? 0 : -1;
}

bool h5_read_attributes(hid_t object, attribute_list *list)
{
    return H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, NULL, read_attribute, list) >= 0 && !list->out_of_memory;
}
