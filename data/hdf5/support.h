/* What the HDF5 writer and reader share: the library's set-up, its errors, types and attributes. */
#pragma once

#include <hdf5.h>

#include "data/attributes.h"
#include "data/error.h"
#include "data/tables/results.h"

/* Stops the library from printing errors on this thread. Call it before any other HDF5 call. */
void h5_quiet(void);

/* Properties for opening a file: HDF5 1.8's format, no file locks, and a metadata cache of fixed size. */
hid_t h5_file_access(void);

/* Properties for creating an object without a time of creation, which would make two runs differ. */
hid_t h5_timeless(hid_t property_class);

/* Sets "NAME: WHAT: CAUSE" from the library's latest error on this thread. Returns false. */
bool h5_fail(dc_error *error, const char *name, const char *what);

/* Releases an id of any kind, and keeps the latest error. Does nothing for a negative one. */
void h5_release(hid_t id);

/* The type of a column's values, to be released. */
hid_t h5_type_of(column_type type);

bool h5_write_text(hid_t object, const char *name, const char *text);
bool h5_write_attributes(hid_t object, const attribute_list *list);

/* Adds the object's attributes to `list`, except those of kinds that we never write. */
bool h5_read_attributes(hid_t object, attribute_list *list);
