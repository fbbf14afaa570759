/* The attributes of a HIPO output: its settings, conditions and losses. They are the note in the file's trailer, as
 * the lines of data/attributes_text.h. The trailer is written last, so a file that has them is complete. */
#pragma once

#include "data/attributes.h"
#include "data/hipo/writer.h"

/* Takes the place of hipo_writer_finish(). */
bool hipo_write_attributes(hipo_writer *writer, const attribute_list *attributes, dc_error *error);

/* Adds a file's attributes to the list, and reads only its header and its trailer. Fails for a file that is cut off or
 * has none, such as one from another program or from release 1.0.0. The caller frees the list in either case. */
bool hipo_read_attributes(const char *path, attribute_list *attributes, dc_error *error);
